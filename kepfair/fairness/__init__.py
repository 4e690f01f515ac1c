"""Private: policies and the fairness concepts."""
