"""The four algorithms that the paper compares GC-SFLA with."""
