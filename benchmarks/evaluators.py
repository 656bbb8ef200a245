"""One evaluator against eight of uneven speed on one costly job, with the API killed and restarted midway.

An evaluation sleeps. The eight take from half to twice the lone evaluator's time, and get no more done between them
than eight of its speed would. Only their job suffers the kill.
"""

import argparse
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.report import print_table
from frogleap import Client
from tests.support.backends import scratch_database
from tests.support.processes import wait_until
from tests.support.servers import Server

_PACES = np.geomspace(0.5, 2, 8)
_PACES *= (1 / _PACES).mean()


def _objective(x: np.ndarray) -> float:
    return float(np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2))


def _run(server: Server, paces: list[float], budget: int, kill: bool) -> tuple[float, int, int, float]:
    """The seconds, the evaluations made, those that the job lacks, and its best value."""
    made: list[tuple[tuple[float, ...], float]] = []

    def evaluate(job: str, seconds: float) -> None:
        with Client(server.url) as own:
            batch = own.ask(job)
            while len(batch.points):
                if batch.repeat:  # another may still tell it
                    time.sleep(seconds / 4)
                    batch = own.ask(job)
                    continue
                time.sleep(seconds)
                made.append((tuple(batch.points[0]), _objective(batch.points[0])))
                batch = own.tell(job, batch, [_objective(batch.points[0])])

    with Client(server.url) as client, ThreadPoolExecutor(len(paces)) as pool:
        job = client.submit(external=True, bounds=[[-2, 2]] * 5, budget=budget, seed=1, parallel=len(paces))
        started, evaluators = time.perf_counter(), [pool.submit(evaluate, job.id, pace) for pace in paces]
        if kill:
            wait_until(lambda: len(made) >= budget // 2, budget * max(paces))
            server.kill()
            server.start()
        best = client.wait(job, 60 + 2 * budget * max(paces)).best_value
        seconds = time.perf_counter() - started
        for evaluator in evaluators:
            evaluator.result()
        kept = {(tuple(point.x), point.value) for point in client.observations(job, importances=False).points}
    return seconds, len(made), len(set(made) - kept), best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--budget", type=int, default=160)
    parser.add_argument("--seconds", type=float, default=1.0, help="of the lone evaluator's evaluation")
    parser.add_argument("--database", choices=("sqlite", "postgresql"), default="sqlite")
    options = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as name,
        scratch_database(options.database, Path(name)) as url,
        Server(Path(name), url, workers=0) as server,
    ):
        _run(server, [0.0], 10, kill=False)  # loads the engine
        alone = _run(server, [options.seconds], options.budget, kill=False)
        eight = _run(server, (options.seconds * _PACES).tolist(), options.budget, kill=True)
    header = ["Evaluators", "Seconds", "Evaluations made", "Lost", "Best value", "Times sooner"]
    print_table(header, [(1, *alone, 1.0), (8, *eight, alone[0] / eight[0])])


if __name__ == "__main__":
    main()
