"""The page that draws a plan."""
