"""Listing, claiming and reading history with 100,000 stored jobs, against the same with 1,000.

python -m benchmarks.stored_jobs [--database sqlite|postgresql]

The store is called directly: the constant cost of HTTP would flatter the ratios.
"""

import argparse
import random
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import timedelta
from pathlib import Path

from sqlalchemy import insert, select

from app.jobs.resume import resume
from app.routes.caller import OPEN_OWNER
from app.settings import Settings
from app.store.database import Database
from app.store.history import read_history
from app.store.jobs import find_job, list_jobs, new_id
from app.store.migrations import migrate
from app.store.progress import Progress, save_progress
from app.store.queue import claim_job
from app.store.tables import Lane, Status, best_points, history_chunks, jobs, specs
from benchmarks.report import print_table
from benchmarks.timing import median_seconds
from tests.support.backends import scratch_database
from tests.support.jobs import SMALL
from tests.support.store import queue_job

FEW, MANY = 1_000, 100_000
ROUNDS, PAGE = 150, 20
# One job in five waits. The rare filters match the 30 oldest jobs alone, which a scan would reach last.
WAITING_EVERY, RARE = 5, 30
RARE_COLUMNS = {"status": Status.FAILED.value, "algorithm": "sfla", "function": "sphere", "name": "rare"}


def fill(database: Database, count: int) -> list[str]:
    """Run one real job, store copies of it, and return the ids of those that have ended."""
    queue_job(database, SMALL | {"budget": 100})
    claim = claim_job(database, "the benchmark", 600)
    assert claim
    run = resume(database, claim)
    run.advance()
    save_progress(database, claim, Progress.take(run))
    with database.read() as connection:
        job, spec, best, chunk = (
            connection.execute(select(table)).one()._asdict() for table in (jobs, specs, best_points, history_chunks)
        )
    ended_ids = []
    for start in range(2, count + 1, 5000):
        rows = []
        for number in range(start, min(start + 5000, count + 1)):
            row = job | {"number": number, "spec": number, "id": new_id()}
            row["created_at"] += timedelta(seconds=number)
            if number <= RARE + 1:
                row |= RARE_COLUMNS
            elif number % WAITING_EVERY == 0:
                row |= {"status": Status.QUEUED.value, "finished_at": None, "lane": Lane.NEW.value, "turn": number}
            rows.append(row)
        ended = [row for row in rows if row["finished_at"]]
        ended_ids += [row["id"] for row in ended]
        with database.write() as connection:
            connection.execute(insert(specs), [spec | {"number": row["number"]} for row in rows])
            connection.execute(insert(jobs), rows)
            for table, part in ((best_points, best), (history_chunks, chunk)):
                connection.execute(insert(table), [part | {"job": row["number"]} for row in ended])
    if database.engine.dialect.name == "postgresql":
        with database.read() as connection:
            connection.exec_driver_sql("VACUUM ANALYZE")  # as autovacuum would have, while the jobs came in
    return ended_ids


@contextmanager
def operations(kind: str, count: int) -> Iterator[dict[str, Callable[[], None]]]:
    with (
        tempfile.TemporaryDirectory() as folder,
        scratch_database(kind, Path(folder)) as url,
        closing(Database(Settings(database_url=url))) as database,
    ):
        migrate(database)
        ids, chance = fill(database, count), random.Random(1)
        with database.read() as connection:
            _, halfway = list_jobs(connection, OPEN_OWNER, limit=count // 2)

        def listing(cursor: str | None = None, column: str | None = None) -> Callable[[], None]:
            def read_page() -> None:
                only = {column: RARE_COLUMNS[column]} if column else {}
                with database.read() as connection:
                    page, _ = list_jobs(connection, OPEN_OWNER, limit=PAGE, cursor=cursor, created_after=None, **only)
                assert len(page) == PAGE

            return read_page

        def claim() -> None:
            assert claim_job(database, "the benchmark", 600)

        def history() -> None:
            with database.read() as connection:
                job = find_job(connection, OPEN_OWNER, chance.choice(ids))
                assert job and read_history(connection, job.number)

        yield {
            "List the newest": listing(),
            "List from halfway": listing(halfway),
            **{f"List by a rare {column}": listing(column=column) for column in RARE_COLUMNS},
            "Claim": claim,
            "Read a history": history,
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--database", choices=["sqlite", "postgresql"], help="default: both")
    chosen = parser.parse_args().database
    rows = []
    for kind in [chosen] if chosen else ["sqlite", "postgresql"]:
        with operations(kind, FEW) as with_few, operations(kind, MANY) as with_many:
            for name in with_few:
                few, many = median_seconds([with_few[name], with_many[name]], ROUNDS)
                rows.append([kind, name, 1000 * few, 1000 * many, many / few])
    print_table(["Database", "Operation", f"ms with {FEW:,}", f"ms with {MANY:,}", "Ratio (goal: at most 1.5)"], rows)


if __name__ == "__main__":
    main()
