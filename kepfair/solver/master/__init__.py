"""The masters: the best probabilities for the plans that are known."""
