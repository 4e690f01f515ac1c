"""From an incumbent to a checked solution with its notes."""
