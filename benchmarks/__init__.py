"""Timings of kepfair beside kep_solver and the paper's method. Run `python -m benchmarks`."""
