"""A job as lists, events and webhooks show it: its row, without the spec and the best point."""

from typing import Any

from pydantic_core import from_json
from sqlalchemy import Row

_FIELDS = (
    *("id", "status", "name", "algorithm", "function", "external", "dimension", "budget", "seed", "goal"),
    "objectives",
    *("experiment", "parent", "evaluations", "invalid_evaluations", "elapsed_seconds", "best_value", "feasible"),
    *("verdict", "bound", "gap", "warnings", "stop_reason", "error", "created_at", "started_at", "finished_at"),
)


def summary(job: Row[Any]) -> dict[str, Any]:
    columns = dict(zip(job._fields, job, strict=True))
    code, warnings = columns["error_code"], columns["warnings"]
    columns["error"] = code and {"code": code, "message": columns["error_message"]}
    columns["warnings"] = from_json(warnings) if warnings else []
    return {field: columns[field] for field in _FIELDS}
