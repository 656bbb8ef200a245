"""What can be read from a model, once: its slopes, sparsity and form."""
