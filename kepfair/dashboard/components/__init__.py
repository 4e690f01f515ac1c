"""What several pages show: the frame, text, tables, charts and progress."""
