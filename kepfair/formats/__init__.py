"""Private: one module per file format, in and out."""
