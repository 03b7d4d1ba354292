"""The course as a static site. See docs/book.md."""
