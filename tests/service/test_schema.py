"""Migrations and indexes."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import event, inspect, text

from app.settings import Settings
from app.store.database import Database
from app.store.migrations import NewerSchema, migrate
from app.store.tables import metadata
from tests.support.backends import scratch_database
from tests.support.jobs import ENDLESS, SMALL, history, progress_beyond, run_job, submit


@pytest.fixture(params=["sqlite", "postgresql"])
def empty_database(request, tmp_path):
    with scratch_database(request.param, tmp_path) as url, closing(Database(Settings(database_url=url))) as database:
        yield database


def index_conditions(connection):
    inspector, where = inspect(connection), f"{connection.dialect.name}_where"
    indexes = [index for table in metadata.tables for index in inspector.get_indexes(table)]
    return {index["name"]: str(index.get("dialect_options", {}).get(where)) for index in indexes}


def test_the_migrations_equal_the_models(empty_database):
    with empty_database.write() as connection:
        metadata.create_all(connection)
        modelled = index_conditions(connection)  # Alembic does not compare these
        metadata.drop_all(connection)
    migrate(empty_database)
    with empty_database.read() as connection:
        context = MigrationContext.configure(connection, opts={"compare_server_default": True})
        assert compare_metadata(context, metadata) == []
        assert index_conditions(connection) == modelled


def test_several_processes_may_migrate_at_once(empty_database):
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(migrate, [empty_database] * 3))
    assert set(inspect(empty_database.engine).get_table_names()) >= set(metadata.tables)


def test_a_database_of_a_later_version_is_refused(empty_database):
    migrate(empty_database)
    with empty_database.write() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(NewerSchema, match="upgrade Frogleap"):
        migrate(empty_database)


@pytest.mark.parametrize("_migrated_database", ["sqlite"], indirect=True)
def test_no_list_claim_or_look_up_scans_or_sorts_a_table(api, database):
    statements = {}

    def record(connection, cursor, statement, parameters, context, many):
        if statement.startswith(("SELECT", "UPDATE", "DELETE")):
            statements[statement] = parameters[0] if many else parameters

    event.listen(type(database.engine), "before_cursor_execute", record)
    try:
        job = progress_beyond(api, submit(api, ENDLESS))
        history(api, run_job(api, SMALL))
        cursor = api.get("/jobs?limit=1").json()["next"]
        for only in ("", "status=queued", "algorithm=sfla", "function=f1", "name=a", "experiment=e", "standalone=1"):
            api.get(f"/jobs?{only}&cursor={cursor}&created_after=2001-01-01")
        api.post(f"/jobs/{job['id']}/cancel")
        api.delete(f"/jobs/{job['id']}")
    finally:
        event.remove(type(database.engine), "before_cursor_execute", record)
    with database.read() as connection:
        for statement, parameters in statements.items():
            plan = " ".join(
                row.detail for row in connection.exec_driver_sql(f"EXPLAIN QUERY PLAN {statement}", parameters)
            )
            scans = [f"SCAN {table}" for table in ("jobs", "waiting", "specs", "history_chunks", "best_points")]
            assert not any(step in plan for step in (*scans, "TEMP B-TREE")), (statement, plan)
            assert ("experiment IS NULL" in statement) == ("jobs_standalone" in plan), (statement, plan)
    assert len(statements) > 15


@pytest.mark.parametrize("_migrated_database", ["postgresql"], indirect=True)
def test_a_plan_made_for_a_small_table_suits_a_large_one(idle_api, database):
    submit(idle_api, SMALL)
    with database.read() as connection:
        connection.exec_driver_sql("VACUUM ANALYZE jobs")
        plan = connection.exec_driver_sql("EXPLAIN SELECT * FROM jobs WHERE id = 'a' AND owner = 'b'").scalar()
    assert plan.startswith("Index Scan")
