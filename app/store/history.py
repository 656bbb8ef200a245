"""A job's history, kept as one packed chunk for each checkpoint rather than a row for each point."""

import json
import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from pydantic_core import to_json
from sqlalchemy import Connection, Executable, bindparam, select

from app.store.database import insert_for
from app.store.tables import history_chunks
from frogleap.common.arrays import Records
from frogleap.history import FrontHistoryPoint, HistoryPoint

# This layout is stored data: it must not change.
POINT = np.dtype(
    [("evaluations", "<i8"), ("best_value", "<f8"), ("feasible", "?"), ("elapsed_seconds", "<f8"), ("solver", "u1")]
)

_CHUNKS_AFTER = (
    select(history_chunks.c.solvers, history_chunks.c.points, history_chunks.c.hypervolumes)
    .where(history_chunks.c.job == bindparam("job"), history_chunks.c.last_evaluations > bindparam("after"))
    .order_by(history_chunks.c.last_evaluations)
)


def pack(points: Sequence[HistoryPoint]) -> dict[str, Any] | None:
    """The columns of a chunk that holds these points, if there are any."""
    if not points:
        return None
    *columns, solvers = zip(*points, strict=True)
    names = list(dict.fromkeys(solvers))
    records = np.empty(len(points), POINT)
    for field, column in zip(HistoryPoint._fields, [*columns, list(map(names.index, solvers))], strict=True):
        records[field] = column
    chunk = {"last_evaluations": points[-1].evaluations, "solvers": json.dumps(names), "points": records.tobytes()}
    if any(isinstance(point, FrontHistoryPoint) for point in points):
        chunk["hypervolumes"] = np.array([getattr(point, "hypervolume", None) for point in points], "<f8").tobytes()
    return chunk


def unpack(points: bytes) -> Records:
    return np.frombuffer(points, POINT)


@cache
def _append(dialect: str) -> Executable:
    # The chunk is there already if a commit went through but its answer was lost.
    return insert_for(dialect, history_chunks).on_conflict_do_nothing()


def append_chunk(connection: Connection, job: int, chunk: dict[str, Any] | None) -> None:
    if chunk:
        connection.execute(_append(connection.dialect.name), {"job": job, **chunk})


def read_history(connection: Connection, job: int, after: int = 0) -> list[HistoryPoint]:
    """The points of the job with this number that lie beyond `after` evaluations."""
    points: list[HistoryPoint] = []
    for solvers, packed, hypervolumes in connection.execute(_CHUNKS_AFTER, {"job": job, "after": after}):
        names = json.loads(solvers)
        chunk = [HistoryPoint._make((*numbers, names[solver])) for *numbers, solver in unpack(packed).tolist()]
        if hypervolumes:
            volumes = (None if math.isnan(volume) else volume for volume in np.frombuffer(hypervolumes, "<f8").tolist())
            chunk = [FrontHistoryPoint(*point, volume) for point, volume in zip(chunk, volumes, strict=True)]
        points += (point for point in chunk if point.evaluations > after)
    return points


def read_history_as_json(connection: Connection, job: int, after: int) -> bytes:
    """The same. Writing a column at a time is several times quicker than a point at a time."""
    points: list[bytes] = []
    for solvers, packed, hypervolumes in connection.execute(_CHUNKS_AFTER, {"job": job, "after": after}):
        records, names = unpack(packed), list(map(to_json, json.loads(solvers)))
        later = records["evaluations"] > after
        columns = {field: _as_json(records[field][later]) for field in HistoryPoint._fields[:-1]}
        columns["solver"] = list(map(names.__getitem__, records["solver"][later].tolist()))
        if hypervolumes:
            columns["hypervolume"] = _as_json(np.frombuffer(hypervolumes, "<f8")[later])
        template = ("{" + ",".join(f'"{field}":%b' for field in columns) + "}").encode()
        points += map(template.__mod__, zip(*columns.values(), strict=True))
    return b"[%b]" % b",".join(points)


def _as_json(column: Any) -> list[bytes]:
    return to_json(column.tolist(), inf_nan_mode="null")[1:-1].split(b",")
