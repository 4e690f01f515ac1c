"""The plans that are allowed: the graph, its exchanges and their values, the formulation."""
