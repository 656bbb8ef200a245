"""How a client command ends."""

from dataclasses import asdict
from enum import IntEnum
from typing import Any

from frogleap.errors import FieldError, SpecError


class Exit(IntEnum):
    OK = 0
    FAILED = 1  # the job, or the server
    BAD_INPUT = 2
    UNAVAILABLE = 3
    CANCELLED = 4
    INFEASIBLE = 5
    NOT_FOUND = 6
    DENIED = 7
    UNBOUNDED = 8
    INTERRUPTED = 130


def local_problem(*errors: FieldError) -> dict[str, Any]:
    """A refusal that the command makes itself, in the form of a server's, so that a script need know only one."""
    problem = {"title": "Unprocessable Content", "status": 422, "code": "invalid_request"}
    return problem | {"detail": str(SpecError(*errors)), "errors": [asdict(error) for error in errors]}
