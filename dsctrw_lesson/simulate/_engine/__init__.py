"""How a sampler is run: in blocks, between walls, and by which shortcut."""
