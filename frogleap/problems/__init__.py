"""What is optimized: the search space, benchmark functions and constraint handling."""
