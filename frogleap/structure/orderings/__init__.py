"""Reads tours, layouts and flow shops off a model's graph, however their formulas were written."""
