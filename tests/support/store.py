"""Putting jobs straight into the store."""

from sqlalchemy import insert

from app.routes.caller import OPEN_OWNER
from app.store.database import Database
from app.store.jobs import ExperimentRun, StoredSpec, add_experiment_jobs, add_job, new_id
from app.store.tables import experiments, now
from frogleap.spec import read_spec
from tests.support.jobs import Json


def queue_job(database: Database, spec: Json, owner: str = OPEN_OWNER) -> str:
    return add_job(database, owner, StoredSpec.of(read_spec(spec)))


def queue_experiment(database: Database, spec: Json, runs: int) -> str:
    """Runs of one spec, with the seeds 0, 1, 2 and so on. Only the queue can make sense of this experiment."""
    row = {"id": new_id(), "owner": OPEN_OWNER, "total": runs, "created_at": now(), "spec": "{}"}
    planned = [ExperimentRun(0, run, run) for run in range(runs)]
    with database.write() as connection:
        connection.execute(insert(experiments), row)
        add_experiment_jobs(connection, OPEN_OWNER, str(row["id"]), [StoredSpec.of(read_spec(spec))], planned)
    return str(row["id"])
