"""What external jobs were told, kept as one packed row for each tell."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from sqlalchemy import Connection, Row, select

from app.store.tables import observations
from frogleap.problems.told import Told

Packed = tuple[int, bytes]  # the points of one tell: how many, and their numbers

# Beyond this many coordinates a job's later points are not kept: such an objective is cheap, and they would be legion.
MOST_KEPT_COORDINATES = 2_000_000


def pack(told: Told, step: int, digest: str | None) -> dict[str, Any]:
    table = np.hstack(told).astype("<f8")
    return {"step": step, "digest": digest, "count": len(table), "numbers": table.tobytes()}


def read_packed(connection: Connection, job: int) -> list[Packed]:
    query = select(observations.c.count, observations.c.numbers).where(observations.c.job == job)
    return list(map(tuple, connection.execute(query.order_by(observations.c.step))))


def unpack(rows: Iterable[Packed], dimension: int, objectives: int) -> list[Told]:
    tables = (np.frombuffer(numbers, "<f8").reshape(count, -1) for count, numbers in rows)
    return [Told(*np.hsplit(table, [dimension, dimension + objectives])) for table in tables]


def was_told(connection: Connection, job: Row[Any], digest: str) -> bool:
    query = select(observations.c.step).where(observations.c.job == job.number, observations.c.digest == digest)
    return connection.execute(query.limit(1)).first() is not None
