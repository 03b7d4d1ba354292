"""The browser edition: the book and a JupyterLite with the same notebooks, as one static site."""
