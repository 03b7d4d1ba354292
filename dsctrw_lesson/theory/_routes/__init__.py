"""The routes by which an exact answer is computed, and the choice between them."""
