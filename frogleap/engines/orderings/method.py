"""What the engine asks of each of its methods."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.compiled.cache import load
from frogleap.compiled.random import Generator, new_generator
from frogleap.engines.routine import Routine
from frogleap.formula.bytecode.interpreter import evaluate
from frogleap.problems.model import Model

Arrays = TypeVar("Arrays", bound=tuple[Any, ...])


class Method:
    """It is made anew when a job resumes, so all that it changes must be in `state`."""

    pace: int  # evaluations that take about a hundredth of a second
    finished = False

    def __init__(self, host: Routine, state: dict[str, Any]) -> None:
        self.host, self.model, self.state = host, host.model, state

    def step(self, quota: int) -> int:
        """Spends about this many evaluations, and returns how many."""
        raise NotImplementedError

    @property
    def rank(self) -> list[float]:
        """Falls whenever `best` is worth offering."""
        raise NotImplementedError

    @property
    def best(self) -> Floats:
        raise NotImplementedError

    @property
    def excess(self) -> float:
        """No point's value is further than this below that of `best`."""
        return np.inf

    def generator(self) -> Generator:
        return new_generator(self.host.brief.seed, type(self).__name__)

    def kept(self, arrays: Arrays) -> Arrays:
        """Puts a named tuple's arrays into the state, after filling them from it if the job has resumed."""
        for name, array in zip(arrays._fields, arrays, strict=True):  # type: ignore[attr-defined]
            if name in self.state:
                array[...] = self.state[name]
            self.state[name] = array
        return arrays

    def compiled(self, kernel: Any, *arguments: Any) -> Callable[[int], int]:
        """The kernel with all its arguments but the last, which is its quota."""
        with self.host.scorer.clock.stopped():
            return partial(load(kernel, *arguments, 0).unchecked, *arguments)

    def interpreter(self) -> int:
        """The address at which kernels call it."""
        with self.host.scorer.clock.stopped():
            return load(evaluate, self.host.scorer.program, np.zeros((1, 1)), 0, 0, np.zeros((1, 1))).address


def evaluations_in(seconds: float, model: Model) -> int:
    """About how many whole evaluations take this long. It is worked out, since no result may depend on a clock."""
    return max(8, int(seconds * 1e9 / (40 + 0.35 * model.work)))
