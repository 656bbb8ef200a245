"""What every room may use. Loads no Numba."""
