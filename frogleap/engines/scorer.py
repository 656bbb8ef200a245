"""The account of a run, which all its engines share. It scores their points, and drops the claims that those refute."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from frogleap.common.arrays import Floats
from frogleap.common.endings import StopReason
from frogleap.engines.clock import Clock
from frogleap.engines.points import snapped
from frogleap.engines.standing import Scored, Standing
from frogleap.formula.bytecode.execution import run_program
from frogleap.formula.bytecode.instructions import Program
from frogleap.history import HistoryPoint, history_grid
from frogleap.problems.model import Model

__all__ = ["Scored", "Scorer"]
# A point may beat a true bound by a solver's tolerance, and by what its misses of equalities buy. More refutes it.
_LEEWAY, _PRICE_OF_A_MISS, _MOST_PRICED_MISS = 2e-6, 100, 1e-6
_SAME_OPTIMUM = 1e-7  # a smaller relative gain leaves a run settled
_INFEASIBILITY_FINDINGS = ("conflict", "conflict_rows", "mend")


class Scorer:
    def __init__(self, model: Model, budget: int, target: float | None, program: Program | None = None) -> None:
        self.model = model
        self.program = program or model.scoring  # every value that is kept comes from this, or is told
        self.budget = budget
        self.target = -math.inf if target is None else model.sign * target
        self.grid = history_grid(budget)
        self.clock = Clock()
        self.standing = Standing(warnings=dict(model.warnings))
        self.reached: Standing | None = None  # before a crash, if the work since an engine's last state is repeated
        self.recorded = 0  # the evaluations of the history's last point
        self._history: list[HistoryPoint] = []

    @property
    def evaluations(self) -> int:
        return self.standing.evaluations

    @property
    def remaining(self) -> int:
        return self.budget - self.standing.evaluations

    @property
    def best(self) -> Scored | None:
        return self.standing.best

    @property
    def shown(self) -> Standing:
        """What users see, which never goes back."""
        now, reached = self.standing, self.reached
        if reached and now.evaluations < reached.evaluations:
            return reached
        if reached and reached.best and reached.best.beats(now.best):
            return self._without_refuted(now._replace(best=reached.best))
        return now

    @property
    def stop_reason(self) -> StopReason | None:
        """The reasons that no engine and no caller decides."""
        if self.standing.value <= self.target:
            return "target"
        return None if self.remaining > 0 else "budget"

    def offer(self, x: ArrayLike, solver: str, as_given: bool = False) -> Scored | None:
        """One evaluation. A near miss is brought inside, unless `as_given`. None if the point has no value."""
        point = np.asarray(x, dtype=np.float64)
        scored = self._score(snapped(self.model.domains, point), solver) if np.isfinite(point).all() else None
        if scored and scored.violation and not as_given and scored.value < self.standing.value - self.standing.leeway:
            scored = self._inside(scored)
        self._count(1, scored is None, scored)
        self._record_grid(self.evaluations - 1)
        return scored

    def spend(self, count: int) -> None:
        """Evaluations that give no point: gradients, nodes, moves."""
        before = self.evaluations
        self._count(min(count, self.remaining), 0, None)
        self._record_grid(before)

    def absorb(self, evaluations: int, invalid: int, best: Scored | None, passed: Iterable[HistoryPoint]) -> None:
        """Take over a stretch of work that compiled code scored itself, with `program`."""
        self._count(evaluations, invalid, best)
        self._history += passed if self.reached is None else [p for p in passed if p.evaluations > self.recorded]
        if self._history:
            self.recorded = self._history[-1].evaluations

    def revise(self, best: Scored) -> None:
        """The best point is an estimate, which may get worse as more is known."""
        self._claim(best=best)

    def claim_bound(self, bound: float, resolution: float = 0.0) -> None:
        if self.standing.bound <= bound < math.inf:
            self._claim(bound=float(bound), resolution=float(resolution))

    def claim_infeasible(self) -> None:
        self._claim(infeasible=True)

    def claim_unbounded(self) -> None:
        self._claim(unbounded=True, bound=-math.inf)

    def claim_settled(self) -> None:
        self._claim(settled=True)

    def claim_stationary(self, leeway: float = 0.0) -> None:
        self._claim(stationary=True, leeway=leeway)

    def warn(self, code: str, message: str) -> None:
        self._claim(warnings={**self.standing.warnings, code: message})

    def find(self, key: str, value: Any) -> None:
        self._claim(findings={**self.standing.findings, key: value})

    def record_end(self) -> None:
        if self.recorded < self.shown.evaluations:
            self._record(self.shown.evaluations)

    def take_history(self) -> list[HistoryPoint]:
        points, self._history = self._history, []
        return points

    def _score(self, x: Floats, solver: str) -> Scored | None:
        value, violation = run_program(self.program, x[None])[0].tolist()
        if not (math.isfinite(value) and violation < math.inf):
            return None
        return Scored(x, self.model.sign * value, violation, solver)

    def _inside(self, scored: Scored) -> Scored:
        from frogleap.engines.inside import brought_inside  # with SciPy, which a blind run never waits for

        x = brought_inside(self.model, scored.x)
        moved = None if x is None else self._score(x, scored.solver)
        return moved._replace(violation=0.0) if moved else scored  # what is left of the miss is rounding

    def _claim(self, **claims: Any) -> None:
        self.standing = self._without_refuted(self.standing._replace(**claims))

    def _count(self, evaluations: int, invalid: int, point: Scored | None) -> None:
        old = self.standing
        self.standing = old._replace(evaluations=old.evaluations + evaluations, invalid=old.invalid + invalid)
        if point and point.beats(old.best) and (point.violation or point.value < old.value - old.leeway):
            same = old.value - point.value <= _SAME_OPTIMUM * abs(point.value)
            self._claim(best=point, settled=old.settled and same, stationary=False, leeway=0.0)

    def _record_grid(self, before: int) -> None:
        """One point stands for a stretch in which the best did not change."""
        passed = int(self.grid[max(int(self.grid.searchsorted(self.evaluations, "right")) - 1, 0)])
        if max(before, self.recorded) < passed <= self.evaluations:
            self._record(passed)

    def _record(self, evaluations: int) -> None:
        if best := self.shown.best:
            value, feasible = self.model.sign * best.value, best.violation == 0
            self._history.append(HistoryPoint(evaluations, value, feasible, self.clock.seconds, best.solver))
            self.recorded = evaluations

    def _without_refuted(self, standing: Standing) -> Standing:
        if standing.infeasible and standing.value < math.inf:
            findings = {key: value for key, value in standing.findings.items() if key not in _INFEASIBILITY_FINDINGS}
            standing = standing._replace(infeasible=False, findings=findings)
        beaten_by = standing.bound - standing.resolution - standing.value
        if standing.best and beaten_by > _LEEWAY * abs(standing.bound):
            from frogleap.structure.smooth import smooth_form

            form = smooth_form(self.model)
            misses = min(np.abs(form.values(standing.best.x)[1][form.equal]).sum(), _MOST_PRICED_MISS)
            if beaten_by > _PRICE_OF_A_MISS * misses * max(1, abs(standing.bound)):
                return standing._replace(bound=-math.inf, resolution=0.0)
        return standing
