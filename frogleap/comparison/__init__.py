"""Statistics, convergence curves and tables for the runs of an experiment."""
