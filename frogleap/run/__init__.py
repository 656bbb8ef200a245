"""A run: one spec's computation, to be advanced, read, saved and resumed."""

from frogleap.run.run import Best, Run
from frogleap.run.warming import warm_up

__all__ = ["Best", "Run", "warm_up"]
