"""How a client command ends."""

from enum import IntEnum


class Exit(IntEnum):
    OK = 0
    FAILED = 1  # the job, or the server
    BAD_INPUT = 2
    UNAVAILABLE = 3
    CANCELLED = 4
    INFEASIBLE = 5
    NOT_FOUND = 6
    DENIED = 7
    INTERRUPTED = 130
