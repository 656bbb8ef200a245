"""Prometheus metrics. Those of the queue and the work are read from the database, so they cover every worker."""

import threading
from collections import Counter as Tally
from datetime import timedelta

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from sqlalchemy import Connection

from app.store.tables import UNFINISHED, Status, now
from app.store.usage import read_queue, tally_work

_REQUEST_SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60)
# A job's end is stamped by its worker's clock, and before the commit.
_LATEST_ARRIVAL = timedelta(minutes=1)


class Metrics:
    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.request_seconds = Histogram(
            "frogleap_request_seconds",
            "Time until an answer starts. A request that is held by ?wait= has held=true",
            ("method", "route", "status", "held"),
            buckets=_REQUEST_SECONDS,
            registry=registry,
        )
        self.database_up = Gauge("frogleap_database_up", "1 if the database answered this scrape", registry=registry)
        self._depth = Gauge("frogleap_queue_depth", "Jobs that wait for a worker", registry=registry)
        self._age = Gauge("frogleap_queue_age_seconds", "Longest wait of a job yet to start", registry=registry)
        self._running = Gauge("frogleap_running_jobs", "Jobs that workers hold", registry=registry)
        self._evaluations = Counter("frogleap_evaluations", "Evaluations stored by all jobs", registry=registry)
        self._ended = Counter("frogleap_ended_jobs", "Jobs that have ended", ("status",), registry=registry)
        self._since = now() - _LATEST_ARRIVAL
        self._counted: Tally[str] | None = None
        self._reading = threading.Lock()

    def refresh(self, connection: Connection) -> None:
        queue = read_queue(connection)
        self._depth.set(queue.waiting)
        self._age.set(max(0, (now() - queue.oldest_unstarted).total_seconds()) if queue.oldest_unstarted else 0)
        self._running.set(queue.held_by_workers)
        if self._reading.acquire(blocking=False):  # or else another scrape is counting the same work
            try:
                self._count_new_work(connection)
            finally:
                self._reading.release()

    def _count_new_work(self, connection: Connection) -> None:
        """The counters grow by what the recent jobs have gained since the last scrape. No worker pays for them."""
        since = max(self._since, now() - _LATEST_ARRIVAL)
        tally, next_tally = tally_work(connection, self._since, since)
        gained = tally - (tally if self._counted is None else self._counted)
        self._since, self._counted = since, next_tally
        self._evaluations.inc(gained["evaluations"])
        for status in Status:
            if status not in UNFINISHED:
                self._ended.labels(status).inc(gained[status])
