"""Several objectives: the search for their trade-off, and its account."""
