"""Errors as RFC 9457 problem documents."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.routing import iter_route_contexts
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import Match

from app.store.database import UNAVAILABLE, cause
from app.store.idempotency import KeyReused
from frogleap.errors import FieldError, SpecError

log = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"
_MOST_ERRORS = 20


class FieldProblem(BaseModel):
    field: str
    message: str = Field(description="The rule, what was received and the remedy")
    line: int | None = Field(None, description="Where a formula went wrong, counted from 1")
    column: int | None = None


class ProblemDocument(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    code: str = Field(description="A stable name for this kind of error")
    detail: str
    errors: list[FieldProblem] | None = None


class ApiError(Exception):
    """Raise this anywhere in a request to answer with a problem document."""

    def __init__(
        self,
        status: int,
        code: str,
        detail: str,
        errors: Sequence[FieldError] = (),
        headers: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(detail)
        self.status, self.code, self.detail, self.errors, self.headers = status, code, detail, errors, headers

    def __reduce__(self) -> tuple[Any, ...]:
        return ApiError, (self.status, self.code, self.detail, self.errors, self.headers)

    def response(self) -> Response:
        errors = [
            FieldProblem(**asdict(error) | {"field": _sendable(error.field), "message": _sendable(error.message)})
            for error in self.errors
        ]
        document = ProblemDocument(
            title=HTTPStatus(self.status).phrase,
            status=self.status,
            code=self.code,
            detail=_sendable(self.detail),
            errors=errors or None,
        )
        return Response(document.model_dump_json(exclude_none=True), self.status, self.headers, MEDIA_TYPE)


def _sendable(text: str) -> str:
    """A message may quote input that UTF-8 cannot carry."""
    return text.encode(errors="backslashreplace").decode()


def invalid(*errors: FieldError, code: str = "invalid_request") -> ApiError:
    errors = errors[:_MOST_ERRORS]
    return ApiError(422, code, str(SpecError(*errors)), errors)


def not_found(kind: str) -> ApiError:
    return ApiError(404, "not_found", f"There is no {kind} with this id. GET /{kind}s lists yours.")


def problems(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """For a route's `responses`: the errors that it may answer with."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemDocument"}}}
    return {status: {"description": HTTPStatus(status).phrase, "content": content} for status in statuses}


# Uvicorn answers in plain text before any route is reached.
MALFORMED = problems(400)
MALFORMED[400]["description"] = "The request is cut short, is not valid HTTP, or has an address of over 64 KiB"
MALFORMED[400]["content"]["text/plain"] = {"schema": {"type": "string"}}


def _parameter_error(error: Mapping[str, Any]) -> FieldError:
    rule = error["msg"].removeprefix("Value error, ")
    received = "" if error["type"] == "missing" else f"; received {str(error.get('input'))[:60]!r}"
    return FieldError(str(error["loc"][-1]), f"{rule}{received}.")


def _methods_of(request: Request) -> str:
    """Starlette would name only those of the first route with this path."""
    routes = iter_route_contexts(request.app.routes)
    matching = [route for route in routes if route.matches(request.scope)[0] is not Match.NONE]
    return ", ".join(sorted({method for route in matching for method in route.methods or ("GET", "HEAD")}))


def _as_api_error(request: Request, error: Exception) -> ApiError:
    match error:
        case ApiError():
            return error
        case SpecError():
            return invalid(*error.errors)
        case RequestValidationError():
            return invalid(*map(_parameter_error, error.errors()))
        case KeyReused():
            message = "This key was used before, with another body. Send the same body, or a new key."
            return invalid(FieldError("Idempotency-Key", message), code="idempotency_key_reused")
        case HTTPException():
            code = HTTPStatus(error.status_code).name.lower()
            detail = f"{error.detail}: {request.method} {request.url.path[:200]}. The routes are described at /docs."
            headers = {"Allow": _methods_of(request)} if error.status_code == 405 else error.headers
            return ApiError(error.status_code, code, detail, headers=headers)
        case ClientDisconnect():
            return ApiError(400, "incomplete_body", "The connection closed before the whole body had arrived.")
        case _ if isinstance(error, UNAVAILABLE):
            log.warning("The database is unavailable: %s", cause(error))
            detail = "The database is down, full or overloaded. Stored jobs are safe: try again shortly."
            return ApiError(503, "database_unavailable", detail, headers={"Retry-After": "2"})
    return ApiError(500, "internal_error", "This is a fault in Frogleap. The server's log has the details.")


async def _answer(request: Request, error: Exception) -> Response:
    return _as_api_error(request, error).response()


def answer_errors_with_problems(app: FastAPI) -> None:
    known = (ApiError, SpecError, RequestValidationError, KeyReused, HTTPException, ClientDisconnect, *UNAVAILABLE)
    for kind in (*known, Exception):
        app.add_exception_handler(kind, _answer)
