"""The parts of the least-squares engine: descents, starts from the data, and the exploration that joins them."""
