"""Work in the background. Nothing here draws on a page."""
