"""Paper tests, printed from the review problems."""
