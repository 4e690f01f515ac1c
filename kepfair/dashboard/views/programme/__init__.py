"""The Programme rules page: the facts that no choice of policy changes."""
