"""The course as a static site. See docs/browser.md."""
