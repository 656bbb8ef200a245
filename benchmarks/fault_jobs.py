"""The jobs of the fault run."""

import random
import time
from collections.abc import Sequence

from frogleap.run import Run
from frogleap.spec import read_spec
from tests.support.engine_jobs import ENGINE_JOBS
from tests.support.jobs import Json

PROBLEMS: list[Json] = [
    {"function": "quartic-noise", "dimension": 20},
    {"function": "rastrigin", "dimension": 30, "instance": 1},
    {
        "expression": "sum(x*sin(sqrt(abs(x))))",
        "goal": "maximize",
        "variables": [{"name": f"v{i}", "lower": -500, "upper": 500, "step": i % 2 or None} for i in range(12)],
        "constraints": ["sum(x^2) <= 1e6", "v0 + v2 == 100"],
    },
]
# One job in eight is long enough to be hit between checkpoints; the others are hit while queued or being stored.
LONG_JOB_SECONDS, SHORT_JOB_SECONDS, LONG_EVERY = 0.5, 0.01, 8
# One job in five is a fit, a linear problem, an ordering or a proof.
ENGINES_EVERY = 5


def make_specs(count: int, algorithms: Sequence[str], seed: int) -> list[Json]:
    chance = random.Random(seed)
    kinds = [problem | {"algorithm": name} for problem in PROBLEMS for name in algorithms]
    rates = [_evaluations_a_second(kind) for kind in kinds]
    specs = []
    for number in range(count):
        kind, rate = chance.choice(list(zip(kinds, rates, strict=True)))
        seconds = SHORT_JOB_SECONDS if number % LONG_EVERY else LONG_JOB_SECONDS
        turn, rest = divmod(number, ENGINES_EVERY)
        spec = kind | {"budget": 1 + int(rate * seconds)} if rest != 1 else ENGINE_JOBS[turn % len(ENGINE_JOBS)]
        specs.append(spec | {"seed": number})
    return specs


def _evaluations_a_second(spec: Json) -> float:
    run = Run(read_spec(spec | {"budget": 10**6}))
    started = time.process_time()
    run.advance(0.03)
    return run.evaluations / (time.process_time() - started)
