"""Who may give to whom, by the lists and matrices in the tables."""
