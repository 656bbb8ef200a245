"""The account of a run with several objectives. Its archives are part of its standing, and are resumed with it."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from frogleap.common.arrays import Flags, Floats
from frogleap.compiled.cache import Wanted, load_together
from frogleap.engines.fronts import archive as archives
from frogleap.engines.fronts.archive import Archive, new_archive
from frogleap.engines.fronts.derived import signed
from frogleap.engines.fronts.front import Front
from frogleap.engines.points import snapped
from frogleap.engines.scales import weighted_violation
from frogleap.engines.scorer import Scored, Scorer
from frogleap.formula.bytecode.assembler import assemble
from frogleap.formula.bytecode.execution import run_program
from frogleap.history import FrontHistoryPoint
from frogleap.problems.model import Model

_SMALLEST_POPULATION, _LARGEST_POPULATION, _FEWEST_GENERATIONS = 12, 100, 20
_HISTORY_POINTS = 25  # of each spacing: a hypervolume takes time


class FrontScorer(Scorer):
    """`best` is the front's best point in the first objective, and until there is a front, the least infeasible."""

    def __init__(self, model: Model, budget: int, front_size: int) -> None:
        super().__init__(model, budget, None, assemble(model.graph, [*signed(model), weighted_violation(model)]))
        spacings = np.linspace(1, budget, _HISTORY_POINTS), np.geomspace(1, budget, _HISTORY_POINTS)
        self.grid = np.unique(np.append(np.rint(spacings).astype(np.int64), budget).clip(1, budget))
        self.front_size = front_size
        self.population_size = min(max(budget // _FEWEST_GENERATIONS, _SMALLEST_POPULATION), _LARGEST_POPULATION)
        sizes = dict.fromkeys((front_size, self.population_size))
        self._archives = [new_archive(size, len(model.objectives), model.dimension) for size in sizes]
        self._empty = [archives.saved(each) for each in self._archives]
        self._loaded: Any = None  # what the standing held when the archives last agreed with it
        rows, first = np.zeros((1, 1)), self._archives[0]
        taking = Wanted(archives.take, (first, rows, rows, 0, 0.0, False, np.zeros(1, bool)), for_python=True)
        self._take, self._drop = load_together([taking, Wanted(archives.drop, (first, 0), for_python=True)])

    @property
    def front(self) -> Front:
        return Front.of(self.standing, self.model)

    @property
    def population(self) -> Archive:
        """What is bred from. It is the front's own archive if the two have one size."""
        return self._current()[-1]

    def take(
        self, points: Floats, results: Floats, solver: str, *, proved: bool = False, strict: bool = False
    ) -> Flags:
        """An evaluation for each row of `results`, as `program` gives them. Says which the population kept."""
        before, kept = self.evaluations, np.empty(len(results), np.bool_)
        invalid = self._add(points, results, proved, strict, kept)
        self._account(len(results), invalid, solver)
        self._record_grid(before)
        return kept

    def offer(self, x: ArrayLike, solver: str, as_given: bool = False) -> Scored | None:
        point, results = self.scored(x, as_given)
        self.take(point[None], results[None], solver)
        return Scored(point, results[0], results[-1], solver) if np.isfinite(results).all() else None

    def scored(self, x: ArrayLike, as_given: bool = False) -> tuple[Floats, Floats]:
        """The point, with a near miss brought inside, and its values and violation. Nothing is counted."""
        point = snapped(self.model.domains, np.nan_to_num(np.asarray(x, dtype=np.float64)))
        results = run_program(self.program, point[None])[0]
        if 0 < results[-1] < np.inf and not as_given:
            from frogleap.engines.inside import brought_inside  # with SciPy

            if (inside := brought_inside(self.model, point)) is not None:
                point, results = inside, run_program(self.program, inside[None])[0]
                results[-1] = 0.0  # what is left of the miss is rounding
        return point, results

    def forget(self, x: Floats) -> None:
        """Makes room for the better form of a point, which is taken next."""
        for archive in self._current():
            is_taken = archive.violations[: len(archive.points)] < np.inf
            for slot in np.flatnonzero(is_taken & (archive.points == x).all(axis=1)).tolist():
                self._drop.call(archive, slot)

    def keep_only(self, points: Floats, values: Floats, solver: str) -> None:
        """These proved points, which were counted before."""
        for archive in self._current():
            for slot in np.flatnonzero(archive.violations < np.inf).tolist():
                self._drop.call(archive, slot)
        self._add(points, np.column_stack([values, np.zeros(len(values))]), True, False, np.empty(len(values), bool))
        self._account(0, 0, solver)

    def _current(self) -> list[Archive]:
        if self.standing.archives is not self._loaded:
            for archive, arrays in zip(self._archives, self.standing.archives or self._empty, strict=True):
                archives.restore(archive, arrays)
            self._loaded = self.standing.archives
        return self._archives

    def _add(self, points: Floats, results: Floats, proved: bool, strict: bool, kept: Flags) -> int:
        points, results = (np.require(each, np.float64, ("C", "W")) for each in (points, results))
        for archive in self._current():
            invalid = self._take.unchecked(archive, points, results, len(results), float(proved), strict, kept)
        return int(invalid)

    def _account(self, evaluations: int, invalid: int, solver: str) -> None:
        old, archive = self.standing, self._archives[0]
        best, slot = old.best, archive.state.item()[2]
        if (violation := archive.violations.item(slot)) < np.inf:
            value, x = archive.firsts.item(slot), archive.points[slot]
            if not (best and (best.violation, best.value) == (violation, value) and best.x.tobytes() == x.tobytes()):
                best = Scored(x.copy(), value, violation, solver)
        self._loaded = [archives.saved(each) for each in self._archives]
        counts = {"evaluations": old.evaluations + evaluations, "invalid": old.invalid + invalid}
        self._claim(best=best, archives=self._loaded, **counts)

    def _record(self, evaluations: int) -> None:
        if best := self.shown.best:
            plain = evaluations, self.model.sign * best.value, best.violation == 0, self.clock.seconds, best.solver
            self._history.append(FrontHistoryPoint(*plain, Front.of(self.shown, self.model).hypervolume))
            self.recorded = evaluations
