"""The strong solvers, and `search`, which runs them under one budget."""
