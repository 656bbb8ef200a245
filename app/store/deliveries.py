"""The calls of webhooks that are owed. One is stored by the transaction that ends its job, so no crash can lose it."""

from collections.abc import Collection, Sequence
from typing import Any, Literal

from pydantic_core import to_json
from sqlalchemy import Connection, Row, delete, insert, select, update

from app.settings.addresses import origin_of
from app.store.database import Database, clock, signal
from app.store.keys import secret_of
from app.store.listing import summary
from app.store.signals import Channel
from app.store.tables import deliveries, jobs

# The subject of the signal that a call is owed.
CALLS_OWED = "deliveries"

Delivery = Row[Any]
DeliveryStatus = Literal["waiting", "pending", "delivered", "abandoned"]

_OWE = insert(deliveries).values(due=clock())


def owe_calls(connection: Connection, ended: Sequence[Row[Any]]) -> None:
    """For those of these jobs that have a webhook."""
    rows = [
        {
            "job": job.id,
            "owner": job.owner,
            "url": job.webhook,
            "origin": origin_of(job.webhook) or "",
            "body": to_json({"type": "job.ended", "data": summary(job)}, inf_nan_mode="null").decode(),
        }
        for job in ended
        if job.webhook
    ]
    if rows:
        connection.execute(_OWE, rows)
        signal(connection, Channel.CHANGE, CALLS_OWED)


def take_due(
    database: Database, most: int, busy_origins: Collection[str], seconds: float
) -> list[tuple[Delivery, str | None]]:
    """Some that are due, each with its key's secret. Unless they are settled, they fall due again after `seconds`."""
    is_due = (deliveries.c.due <= clock(), deliveries.c.origin.not_in(busy_origins))
    due = select(deliveries.c.number).where(*is_due).order_by(deliveries.c.due).limit(most)
    with database.read() as connection:
        if connection.execute(due).first() is None:
            return []
    with database.write(durable=False) as connection:
        numbers = connection.execute(due.with_for_update(skip_locked=True)).scalars().all()
        taking = update(deliveries).where(deliveries.c.number.in_(numbers)).returning(deliveries)
        taken = connection.execute(taking.values(due=clock() + seconds, attempts=deliveries.c.attempts + 1)).all()
        secrets = {owner: secret_of(connection, owner) for owner in {delivery.owner for delivery in taken}}
    return [(delivery, secrets[delivery.owner]) for delivery in taken]


def settle(database: Database, delivery: Delivery, error: str | None, retry_seconds: float | None) -> None:
    """Record an attempt. If a crash undoes this, the call is only made once more."""
    this_one = deliveries.c.number == delivery.number
    status: DeliveryStatus
    with database.write(durable=False) as connection:
        if error and retry_seconds is not None:
            status = "pending"
            latest = deliveries.c.attempts == delivery.attempts
            changed = connection.execute(update(deliveries).where(this_one, latest).values(due=clock() + retry_seconds))
        else:
            status = "abandoned" if error else "delivered"
            changed = connection.execute(delete(deliveries).where(this_one))
        if changed.rowcount:
            standing = to_json({"status": status, "attempts": delivery.attempts, "last_error": error}).decode()
            connection.execute(update(jobs).where(jobs.c.id == delivery.job).values(delivery=standing))
