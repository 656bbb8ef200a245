"""Which engines a job runs, and in what order: quick structured methods, a search for what they miss, a polish.

Each stage decides, from the model and the standing, whether it has work to do.
"""

from functools import cached_property
from importlib import import_module

import numpy as np

from frogleap.algorithms.portfolio.stages import SEARCH
from frogleap.engines.opening import Opening
from frogleap.engines.points import around, first_guess, vague
from frogleap.engines.routine import Brief, Routine
from frogleap.engines.scorer import Scorer
from frogleap.engines.search.cost import affordable
from frogleap.engines.search.engine import Search
from frogleap.engines.search.wiring import EVALUATIONS_PER_VARIABLE, Setup
from frogleap.run.sequence import Deadline, Stage, Stages
from frogleap.run.solvers import SOLVERS, engine_named
from frogleap.spec.jobs import JobSpec

_POLISHERS = ("least-squares", "slsqp")
_CHECKING_EVALUATIONS = 2_000  # for each variable: a search that only checks what many starts agree on
_FEWEST_CHECKING = 200  # fewer would find nothing
_CHECKING_SECONDS, _BEFORE_A_PROOF_SECONDS, _PATIENCE_SECONDS = 0.2, 0.7, 10.0
_DESCENT_EVALUATIONS, _FEWEST_FOR_A_DESCENT = 4_000, 400  # about a second's worth, and one descent's
_WORTH_A_PROOF_SECONDS = 1.0  # a given budget that is spent sooner gets no try at one


def is_planned(spec: JobSpec) -> bool:
    """If not, one blind algorithm runs. On a benchmark function `auto` stays blind, so that experiments are fair."""
    return spec.algorithm in SOLVERS or (spec.algorithm == "auto" and spec.has_formula)


def plan(spec: JobSpec, scorer: Scorer) -> Stages:
    planner = _Planner(spec, scorer)
    stages = planner.auto() if spec.algorithm == "auto" else [Stage(spec.algorithm, planner.alone)]
    return Stages(scorer, [Stage("opening", planner.opening), *stages], planner.deadline, planner.review)


class _Planner:
    def __init__(self, spec: JobSpec, scorer: Scorer) -> None:
        self.spec, self.scorer, self.model = spec, scorer, scorer.model
        self.deadline = Deadline(scorer, spec.time_limit)
        import_module("frogleap.run.review")  # with SciPy, before the clock runs
        self.initial = None if spec.initial is None else np.array(spec.initial, dtype=np.float64)
        self.usual = EVALUATIONS_PER_VARIABLE * self.model.dimension

    def auto(self) -> list[Stage]:
        domains, split = self.model.domains, self.spec.stop_early or self.spec.prove
        if domains.permutations and (domains.discrete | domains.fixed).all():  # no other engine has anything to add
            return [Stage("orderings", self.orderings), Stage("rest", self.rest)]
        return [
            Stage("highs", self.linear),
            Stage("orderings", self.orderings, 0.7),
            Stage("relaxed fit", self.relaxed_fit, 0.2),
            Stage("starts", self.starts, 0.4),
            Stage("wide search", self.wide_search, 0.1),
            Stage("polish 1", self.polish, 0.2),
            Stage("near search", self.near_search, 0.1),
            Stage("search", self.search, 0.15 if self.spec.prove else 0.3 if split else 0.9),
            Stage("polish 2", self.polish, 0.2 if split else 0.5),
            Stage("scip", self.proof, 0.97 if self.spec.prove else 0.5),
            Stage("polish 3", self.polish, 0.5),
            Stage("long search", self.long_search, 0.95),
            Stage("polish 4", self.polish),
            Stage("rest", self.rest),
        ]

    def review(self) -> None:
        from frogleap.run.review import review

        review(self.scorer, self.spec.gap_tolerance)

    def opening(self) -> Routine:
        return Opening(self.scorer, self._brief(1))

    def alone(self) -> Routine:
        return engine_named(self.spec.algorithm)(self.scorer, self._brief(self.scorer.remaining, alone=True))

    def linear(self) -> Routine | None:
        return None if self._proved or self._is_plain_fit else self._routine("highs", self.scorer.remaining)

    def orderings(self) -> Routine | None:
        if self._proved or not self.model.domains.discrete.any():
            return None
        return self._routine("orderings", self.scorer.remaining)

    def relaxed_fit(self) -> Routine | None:
        """A fit with constraints or discrete parameters starts from the one without."""
        if self._proved or self._is_plain_fit:
            return None
        return self._routine("relaxed least-squares", self._local_share // 2)

    def starts(self) -> Routine | None:
        return None if self._proved else self._local(self._local_share, thorough=True)

    def polish(self) -> Routine | None:
        best = self.scorer.best
        if best is None or best.solver in (*_POLISHERS, "highs") or self.scorer.standing.unbounded:
            return None
        return self._local(self._local_share, thorough=False)

    def proof(self) -> Routine | None:
        quick = not self.spec.stop_early and self.spec.budget < affordable(self.model, _WORTH_A_PROOF_SECONDS)
        if self._proved or ((quick or self._is_fitted) and not self.spec.prove):
            return None
        if self.spec.prove and (reason := engine_named("scip").refusal(self.model)):
            self.scorer.warn("no_proof", f"No proof was tried: {reason}.")
        return self._routine("scip", self.scorer.remaining - self._reserve)

    def wide_search(self) -> Search | None:
        """By order of magnitude, where the bounds say little."""
        domains, x = self.model.domains, self._center
        loose = vague(domains, x)
        if self._proved or not (loose & ~domains.discrete).any():
            return None
        box = around(domains, x, loose & domains.discrete)
        return self._search(self._first_share // 4, 1, domains=box, start=x, wide=loose & ~domains.discrete)

    def near_search(self) -> Search | None:
        domains, x = self.model.domains, self._center
        loose = vague(domains, x)
        if self._proved or not (loose & ~domains.open).any():
            return None
        return self._search(self._first_share // 4, 2, domains=around(domains, x, loose), start=x)

    def search(self) -> Search | None:
        return None if self._proved else self._search(self._first_share, 0)

    def long_search(self) -> Search | None:
        left = self.scorer.remaining
        if self._proved or left <= self.spec.budget // 10 or (self.spec.stop_early and self.scorer.standing.settled):
            return None
        patience = min(self.usual, affordable(self.model, _PATIENCE_SECONDS)) if self.spec.stop_early else 0
        return self._search(left - self._reserve, 3, patience=patience)

    def rest(self) -> Search | None:
        """A given budget is spent."""
        if self.spec.stop_early or self.model.domains.fixed.all():
            return None
        domains, x = self.model.domains, self._center
        return self._search(self.scorer.remaining, 4, domains=around(domains, x, vague(domains, x)), start=x)

    @property
    def _proved(self) -> bool:
        return self.scorer.standing.proved(self.spec.gap_tolerance)

    @cached_property
    def _is_plain_fit(self) -> bool:
        return not engine_named("least-squares").refusal(self.model)

    @property
    def _is_fitted(self) -> bool:
        """Many starts agree on a fit to data. A short search would not improve it, nor a short try prove it."""
        return self._is_plain_fit and bool(self.spec.data) and self.scorer.standing.settled

    @property
    def _center(self) -> np.ndarray:
        return best.x if (best := self.scorer.best) else first_guess(self.model.domains)

    @property
    def _reserve(self) -> int:
        """For the stages that follow a search."""
        return min(self.scorer.remaining // 20, 2000 + self.usual // 20)

    @property
    def _local_share(self) -> int:
        """A descent's evaluation costs a thousand of a search's, so a budget that must be spent gives it few."""
        left = self.scorer.remaining
        share = left // 3
        if not (self._is_plain_fit and self.spec.data):  # only descents solve those
            share = min(share, _DESCENT_EVALUATIONS + 100 * self.model.dimension)
            if not (self.spec.stop_early or self.spec.prove):
                share = min(share, _DESCENT_EVALUATIONS * self.spec.budget // affordable(self.model, 10.0))
        return min(max(share, _FEWEST_FOR_A_DESCENT), 3 * left // 4 + 1)

    @property
    def _first_share(self) -> int:
        """A run that may end early searches briefly, and again at length if it is then still unsure."""
        whole = self.scorer.remaining - self._reserve
        if self.spec.stop_early and self._is_fitted:
            return 0
        if self.spec.stop_early and self.scorer.standing.settled:
            check = min(_CHECKING_EVALUATIONS * self.model.dimension, affordable(self.model, _CHECKING_SECONDS))
            return min(whole, check) if check >= _FEWEST_CHECKING * self.model.dimension else 0
        if not (self.spec.stop_early or self.spec.prove):
            return whole
        brief = min(self.usual, affordable(self.model, _BEFORE_A_PROOF_SECONDS))
        return whole if whole <= brief and not self.spec.prove else min(brief, whole // 4)

    def _local(self, evaluations: int, thorough: bool) -> Routine | None:
        return self._routine("least-squares", evaluations, thorough) or self._routine("descents", evaluations, thorough)

    def _routine(self, name: str, evaluations: int, thorough: bool = True) -> Routine | None:
        engine = engine_named(name)
        if evaluations < 1 or engine.refusal(self.model):
            return None
        return engine(self.scorer, self._brief(evaluations, thorough=thorough))

    def _brief(self, evaluations: int, *, alone: bool = False, thorough: bool = True) -> Brief:
        spec = self.spec
        return Brief(
            spec.seed,
            evaluations,
            self.initial,
            spec.prove,
            spec.gap_tolerance,
            alone,
            thorough,
            spec.stop_early,
            seconds_left=self.deadline.seconds_left,
        )

    def _search(self, evaluations: int, number: int, **changes: object) -> Search | None:
        """In the user's box, from the user's start. An open side is closed near the best point."""
        if evaluations < 1:
            return None
        domains, start = self.model.domains, self.initial
        if (unclosed := domains.open).any():
            domains, start = around(domains, self._center, unclosed), self._center
        parameters = SEARCH.parameters.model_validate(self.spec.parameters)
        setup = Setup(SEARCH, parameters, domains, start, evaluations, self.spec.seed + number)
        return Search(self.scorer, setup._replace(**changes))  # type: ignore[arg-type]
