"""Lists, newest first, read a page at a time. A cursor names the last row seen, so new rows shift nothing."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

from sqlalchemy import BigInteger, Connection, Row, Select, Table, literal, tuple_

from app.store.tables import Moment

CURSOR_PATTERN = r"^[0-9]{1,17}-[0-9]{1,18}$"
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


def with_id_prefix(query: Select[Any], table: Table, prefix: str | None) -> Select[Any]:
    """An id is 32 hexadecimal digits, so this is a range in the index of ids."""
    return query.where(table.c.id.between(prefix.ljust(32, "0"), prefix.ljust(32, "f"))) if prefix else query


def read_page(
    connection: Connection, table: Table, query: Select[Any], limit: int, cursor: str | None
) -> tuple[Sequence[Row[Any]], str | None]:
    """A page of the query, which must select `created_at` and `number`, and the next page's cursor."""
    if cursor:
        microseconds, number = map(int, cursor.split("-"))
        last_seen = tuple_(literal(_EPOCH + microseconds * _MICROSECOND, Moment), literal(number, BigInteger))
        query = query.where(tuple_(table.c.created_at, table.c.number) < last_seen)
    rows = connection.execute(query.order_by(table.c.created_at.desc(), table.c.number.desc()).limit(limit + 1)).all()
    if len(rows) <= limit:
        return rows, None
    last = rows[limit - 1]
    return rows[:limit], f"{(last.created_at - _EPOCH) // _MICROSECOND}-{last.number}"
