"""The workshop's slides: `python -m tools.slides`."""
