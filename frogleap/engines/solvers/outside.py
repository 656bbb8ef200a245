"""What the engines that call HiGHS and SCIP share: putting a question to a solver in a child process."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.common.child import WAIT_SECONDS, Call
from frogleap.engines.points import snapped, tidied
from frogleap.engines.routine import Routine, Stopped
from frogleap.engines.solvers.certificates import dual_bound
from frogleap.engines.solvers.scaling import Scaled
from frogleap.engines.solvers.tasks import Effort, Orders, Outcome, Progress, Task
from frogleap.problems.model import Model
from frogleap.structure.formulation import Formulation, Question

HIGHS, SCIP = (f"frogleap.engines.solvers.{name}_child:solve" for name in ("highs", "scip"))
MEMORY_FACTOR = 4  # a solver's cap, as a multiple of the memory that a problem's formulas may take
# Up to this, the tolerance of equalities is only an allowance for rounding, and they are solved exactly if they can be.
ROUNDING_TOLERANCE = 1e-6
_ROUNDING = 1e-13
_KEPT_FOR_POINTS = 8  # evaluations


@dataclass(frozen=True, eq=False)
class Answer:
    """An outcome in the formulation's own units."""

    form: Formulation
    scaled: Scaled
    outcome: Outcome
    bound: float  # -inf where the solver's word is not enough

    @property
    def status(self) -> str:
        return self.outcome.status if self.scaled.faithful or self.outcome.status != "infeasible" else "stopped"

    @property
    def point(self) -> Floats | None:
        return None if self.outcome.point is None else self.scaled.columns(self.outcome.point)


class Outside(Routine):
    title: ClassVar[str]  # as its makers spell it
    function: ClassVar[str]
    effort = Effort()

    @classmethod
    def formulated(cls, model: Model, question: Question) -> Formulation:
        """Raises Untranslatable."""
        raise NotImplementedError

    def prepared(self, form: Formulation, careful: bool) -> Scaled:
        raise NotImplementedError

    @property
    def band(self) -> float:
        return self.model.tolerance if self.model.tolerance > ROUNDING_TOLERANCE else 0.0

    def solve(self, form: Formulation, careful: bool = False, effort: Effort | None = None) -> Answer:
        """Claims nothing, and offers nothing."""
        scaled = self.prepared(form, careful)
        orders = Orders(effort or self.effort, self.brief.gap_tolerance / 2, careful)
        return self.answer(form, scaled, self.call(self.function, scaled.task, orders))

    def answer(self, form: Formulation, scaled: Scaled, outcome: Outcome) -> Answer:
        bound = outcome.bound if scaled.faithful else -math.inf
        if outcome.multipliers is not None and outcome.point is not None:
            bound = dual_bound(scaled.task, outcome.point, outcome.multipliers, *map(scaled.start, form.known))
        return Answer(form, scaled, outcome, -math.inf if math.isnan(bound) else bound / scaled.factor)

    def call(
        self, function: str, task: Task, orders: Orders, hear: Callable[[Progress], bool] = lambda _: True
    ) -> Outcome:
        """Counts the solver's nodes. `hear` says whether it should go on."""
        if self.remaining <= 0:
            raise Stopped
        nodes = min(orders.effort.nodes, max(self.remaining - _KEPT_FOR_POINTS, 1))
        orders, spent = orders._replace(effort=orders.effort._replace(nodes=nodes)), 0
        silence = 0.0

        def count(nodes: int) -> None:
            nonlocal spent
            self.spend(max(min(nodes - spent, self.remaining - 1), 0))  # the last is for its point
            spent = max(spent, nodes)

        def waiting() -> None:
            nonlocal silence
            self.pause()
            if (silence := silence + WAIT_SECONDS) > 2 * orders.effort.seconds:
                raise TimeoutError

        with (
            suppress(TimeoutError),
            Call(function, task, orders, memory_bytes=MEMORY_FACTOR * self.brief.max_memory_bytes) as running,
        ):
            for progress in running.messages(waiting):
                silence = 0.0
                self.pause()
                if progress:
                    count(progress.nodes)
                running.answer(progress is None or (hear(progress) and self.remaining > 1))
        outcome: Outcome = running.result or Outcome("stopped")
        count(outcome.nodes)
        return outcome

    def offer_columns(self, point: Floats | None) -> None:
        if point is None:
            return
        x, best = point[: self.model.dimension], self.scorer.best
        domains, dust = self.model.domains, _ROUNDING * np.abs(x).max(initial=0)
        tidy = snapped(domains, tidied(domains, np.where(np.abs(x) < dust, 0, x)))
        values, _, feasible = self.model.evaluate([x, tidy])
        if feasible[1] and abs(values[1] - values[0]) <= _ROUNDING * abs(values[0]):
            x = tidy  # 120, not 119.99999999999991
        if best is None or not np.array_equal(x, best.x):
            self.offer(x)
