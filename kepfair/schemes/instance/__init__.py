"""A pool under one set of caps and rules: who is matchable, and which rules conflict."""
