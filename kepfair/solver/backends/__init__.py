"""The outside solvers: HiGHS, CVXPY for MOSEK and Clarabel, and PuLP for CBC."""
