"""The Pareto front of f1 and f2, and the NSWP's rectangle on it."""
