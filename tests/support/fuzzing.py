"""Runs Schemathesis against a live server."""

import subprocess
import sys
from contextlib import closing
from pathlib import Path

from app.settings import Settings
from app.store.database import Database
from tests.support.keys import new_key
from tests.support.servers import Server, environment

# Small, so that the jobs which are accepted also end, and their results are checked.
_LIMITS = {"max_budget": 500_000, "max_variables": 50, "max_experiment_runs": 200}


def fuzz(folder: Path, database_url: str, *options: str) -> subprocess.CompletedProcess[str]:
    """With every check but one: a schema cannot say which texts are formulas, so valid-looking input may get a 422."""
    with (
        Server(folder, database_url, **_LIMITS) as server,
        closing(Database(Settings(database_url=database_url))) as database,
    ):
        command = [sys.executable, "-m", "schemathesis.cli", "--no-color", "run", f"{server.url}/openapi.json"]
        command += ["--header", f"Authorization: {new_key(database, 'fuzzer')['Authorization']}"]
        command += ["--checks=all", "--exclude-checks=positive_data_acceptance", "--suppress-health-check=all"]
        command += ["--generation-database=none", "--request-timeout=120", *options]
        variables = environment() | {"SCHEMATHESIS_HOOKS": "tests.support.fuzzing_hooks", "NO_PROXY": "127.0.0.1"}
        run = subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)
        if "Traceback" in server.log:  # a job that fails in its worker is no 500, and no less a fault
            run.returncode = run.returncode or 1
            run.stdout += server.log[server.log.index("Traceback") :][:5000]
        return run
