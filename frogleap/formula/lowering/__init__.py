"""Tree -> graph."""
