"""Private: the sections from which the pages are put together."""
