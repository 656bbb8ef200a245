"""Real parts for tests and benchmarks: databases, Redis, servers and workers, all scratch and all on loopback."""
