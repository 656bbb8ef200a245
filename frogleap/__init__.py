"""Frogleap's engine: a plain library, with no web, queue or database imports."""
