"""The service's processes, and what keeps them working together."""
