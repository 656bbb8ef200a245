"""Ask and tell over HTTP against Optuna's CMA-ES sampler, which runs in the caller's process on the same database.

python -m benchmarks.ask_tell [--database sqlite|postgresql] [--dimension N]

Both sides keep their default settings and get the same plain Python function, one point at a time. Each is timed
from the creation of its job or study to its result. Optuna's studies are short, since it slows down as they grow.
Our jobs have the default budget, which sets the size of the state that each tell stores, and are cancelled early.
"""

import argparse
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import optuna

from benchmarks.report import print_table
from benchmarks.timing import median_seconds
from frogleap import Client
from tests.support.backends import scratch_database
from tests.support.servers import Server

DATABASES = ("sqlite", "postgresql")
ALGORITHMS = ("cma-es", "auto", "gc-sfla")
LOWER, UPPER = -5.0, 5.0
TRIALS, EVALUATIONS, ROUNDS = 100, 1000, 5


def objective(x: Sequence[float]) -> float:
    return sum((value - 1) ** 2 for value in x)


def with_optuna(storage: optuna.storages.RDBStorage, dimension: int) -> None:
    study = optuna.create_study(storage=storage, sampler=optuna.samplers.CmaEsSampler(seed=1))
    space: dict[str, optuna.distributions.BaseDistribution] = {
        f"x{k}": optuna.distributions.FloatDistribution(LOWER, UPPER) for k in range(dimension)
    }
    for _ in range(TRIALS):
        trial = study.ask(space)
        study.tell(trial, objective(list(trial.params.values())))
    assert study.best_value >= 0


def with_frogleap(client: Client, algorithm: str, dimension: int) -> None:
    spec = {"external": True, "algorithm": algorithm, "bounds": [[LOWER, UPPER]] * dimension, "seed": 1}
    job = client.submit(spec)
    batch = client.ask(job)
    while batch.evaluations < EVALUATIONS:
        batch = client.tell(job, batch, list(map(objective, batch.points)))
    assert client.cancel(job).evaluations >= EVALUATIONS


def rows(kind: str, dimension: int) -> Iterator[list[object]]:
    with (
        tempfile.TemporaryDirectory() as name,
        scratch_database(kind, Path(name)) as our_url,
        scratch_database(kind, Path(name)) as their_url,
        Server(Path(name), our_url, workers=0) as server,
        Client(server.url, timeout=600) as client,  # a first run compiles
    ):
        storage = optuna.storages.RDBStorage(their_url.replace("postgresql://", "postgresql+psycopg://"))
        ours = [partial(with_frogleap, client, algorithm, dimension) for algorithm in ALGORITHMS]
        optunas_seconds, *our_seconds = median_seconds([partial(with_optuna, storage, dimension), *ours], ROUNDS)
        storage.engine.dispose()
    optunas_rate = TRIALS / optunas_seconds
    for algorithm, seconds in zip(ALGORITHMS, our_seconds, strict=True):
        rate = EVALUATIONS / seconds
        yield [kind, dimension, f"`{algorithm}`", rate, optunas_rate, rate / optunas_rate]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--database", choices=DATABASES)
    parser.add_argument("--dimension", type=int, default=10)
    arguments = parser.parse_args()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    kinds = [arguments.database] if arguments.database else DATABASES
    header = ["Database", "Variables", "Algorithm", "Evaluations a second", "Optuna's CMA-ES", "Ratio (at least 10)"]
    print_table(header, [row for kind in kinds for row in rows(kind, arguments.dimension)])


if __name__ == "__main__":
    main()
