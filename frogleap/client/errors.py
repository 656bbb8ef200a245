"""What can go wrong between a client and a server."""

from typing import Any

from frogleap.client.models import Job
from frogleap.errors import FieldError, SpecError


class ClientError(Exception):
    """The base of every error that the client raises."""


class Unreachable(ClientError):
    """No Frogleap server answered, even after retries."""


class ApiError(ClientError):
    """The server refused a request. `problem` is its RFC 9457 problem document."""

    def __init__(self, problem: dict[str, Any]) -> None:
        self.args = (problem,)  # so that it can be pickled, and cross a process pool
        self.problem = problem
        self.status: int = problem["status"]
        self.code: str = problem["code"]
        self.detail: str = problem["detail"]
        self.errors = [
            FieldError(error["field"], error["message"], error.get("line"), error.get("column"))
            for error in problem.get("errors") or ()
        ]

    def __str__(self) -> str:
        return self.detail


class InvalidRequest(ApiError, SpecError):
    """422. It is a SpecError too, like the one that `frogleap.minimize` raises for the same input."""


class Unauthorized(ApiError):
    """401: the API key is missing, wrong or revoked."""


class NotFound(ApiError):
    """404: nothing of yours has this id."""


class Conflict(ApiError):
    """409: a tell for a batch that is not open, or an ask for a job that is not external."""


class JobFailed(ClientError):
    """The job behind `Client.minimize` failed on the server."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.job = job

    def __str__(self) -> str:
        return f"Job {self.job.id} failed: {self.job.error.message if self.job.error else 'no reason was given'}"


_BY_STATUS = {401: Unauthorized, 404: NotFound, 409: Conflict, 422: InvalidRequest}


def error_of(problem: dict[str, Any]) -> ApiError:
    return _BY_STATUS.get(problem["status"], ApiError)(problem)


def not_found(detail: str) -> ApiError:
    return error_of({"title": "Not Found", "status": 404, "code": "not_found", "detail": detail})
