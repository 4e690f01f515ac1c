"""Private: the reference point, the schemes and the Pareto front."""
