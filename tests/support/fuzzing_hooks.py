"""Steers Schemathesis past the first refusal, and away from long waits."""

import random
from contextlib import suppress
from typing import Any

import schemathesis

from tests.support.jobs import SMALL

_FORMULA = {"expression": "sum(x^2)", "bounds": [[-1, 1], [0, 2]]}
_SOUND_BODIES: dict[str, list[dict[str, Any]]] = {
    "/jobs": [
        SMALL,
        _FORMULA | {"algorithm": "gc-sfla", "budget": 500, "constraints": ["x1 + x2 >= 1"]},
        {"external": True, "algorithm": "gc-sfla", "bounds": [[0, 1]], "budget": 2},
        {"fit": "y ~ a*t + b", "data": {"t": [0, 1, 2], "y": [1, 3, 4]}},
        {"expression": "x1 + 2*x2", "bounds": [0, None], "constraints": ["x1 + x2 >= 1"], "dimension": 2},
    ],
    "/experiments": [{"algorithms": ["gc-sfla", "sfla"], "problems": [_FORMULA], "runs": 2, "budget": 500}],
    "/evaluate": [_FORMULA | {"points": [[0, 1]]}],
}
_LONGEST_WAIT, _LONGEST_STREAM = 0.1, 2


@schemathesis.hook
def before_call(context: Any, case: Any, kwargs: Any) -> None:
    if case.path.endswith("/events"):  # an external job's stream stays open for good
        kwargs["timeout"] = (120, _LONGEST_STREAM)
    with suppress(KeyError, TypeError, ValueError, OverflowError):
        if _LONGEST_WAIT < float(case.query["wait"]) <= 60:
            case.query["wait"] = _LONGEST_WAIT


@schemathesis.hook
def map_case(context: Any, case: Any) -> Any:
    """Random text is never a problem, so most bodies become a sound one with up to two of the generated fields."""
    sound = _SOUND_BODIES.get(case.path)
    if sound and isinstance(case.body, dict) and case.meta.generation.mode.is_positive:
        dice = random.Random(repr(case.body))
        if dice.random() < 0.8:
            kept = dice.sample(list(case.body.items()), min(len(case.body), dice.randint(0, 2)))
            case.body = dice.choice(sound) | dict(kept)
    return case
