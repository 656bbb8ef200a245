"""Finds the ends of a front: each objective alone, by the whole plan for one objective."""

from collections.abc import Callable
from functools import partial

from frogleap.engines.fronts.derived import alone
from frogleap.engines.fronts.nested import Nesting
from frogleap.engines.fronts.scorer import FrontScorer
from frogleap.engines.protocol import Engine
from frogleap.engines.routine import Brief
from frogleap.engines.scorer import Scorer

_WARNINGS = ("may_be_unbounded",)


class Ends(Nesting):
    name = "ends"

    def __init__(self, scorer: FrontScorer, brief: Brief, plan: Callable[[float, Scorer], Engine]) -> None:
        """`plan` gets the seconds that it may take."""
        super().__init__(scorer, brief)
        self._plan = plan

    def work(self) -> None:
        objectives = len(self.model.objectives)
        for index in range(self.state.get("done", 0), objectives):
            sharing = objectives - index
            plan = partial(self._plan, self.brief.seconds_left() / sharing)
            end = self.solved(alone(self.model, index), self.remaining // sharing, plan)
            if end.best:
                self.scorer.offer(end.best.x, end.best.solver)
            if self.has_no_front(end, index):
                return
            for code in end.warnings.keys() & _WARNINGS:
                self.scorer.warn(code, f"{self.model.objectives[index].name}: {end.warnings[code]}")
            self.state["done"] = index + 1
            self.settle()
