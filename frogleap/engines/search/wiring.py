"""Joins a problem and an algorithm: lays out their arrays, and loads the kernels that the loop calls."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from frogleap.algorithms.machine import Algorithm, Batch, Task
from frogleap.common.arrays import Flags, Floats
from frogleap.compiled.cache import Wanted, load, load_together
from frogleap.engines.placing.axes import build_space, discrete_coordinates
from frogleap.engines.placing.equalities import build_repair, equality_residuals
from frogleap.engines.placing.repair import repair_rows
from frogleap.engines.placing.space import Space, locate, place, place_in_order
from frogleap.engines.scorer import Scorer
from frogleap.engines.search import loop
from frogleap.formula.bytecode.execution import point_rows
from frogleap.formula.bytecode.interpreter import evaluate
from frogleap.problems.domains import Domains
from frogleap.problems.model import Model
from frogleap.spec.jobs import JobSpec
from frogleap.spec.parameters import Parameters

EVALUATIONS_PER_VARIABLE = 10_000  # the usual budget
_NO_KERNELS = loop.Kernels(0, 0, 0, 0, 0, 0)


class Setup(NamedTuple):
    algorithm: Algorithm
    parameters: Parameters
    domains: Domains  # where to search
    start: Floats | None  # evaluated first
    budget: int
    seed: int
    external: bool = False
    wide: Flags | None = None  # the variables to search by order of magnitude
    patience: int = 0  # it ends after this many evaluations without a gain; 0 is never

    @classmethod
    def of(cls, spec: JobSpec, model: Model, algorithm: Algorithm) -> "Setup":
        """The search that the spec asks for."""
        parameters = algorithm.parameters.model_validate(spec.parameters)
        start = None if spec.initial is None else np.array(spec.initial, dtype=np.float64)
        patience = EVALUATIONS_PER_VARIABLE * model.dimension if spec.stop_early else 0
        return cls(algorithm, parameters, model.domains, start, spec.budget, spec.seed, spec.external, None, patience)


class Wiring(NamedTuple):
    drive: Callable[[int], None]  # `loop.drive`, which lacks only its quota
    tally: loop.Tally
    repairs: bool
    saved: dict[str, Any]  # every array that changes during a run


def wire(scorer: Scorer, setup: Setup) -> Wiring:
    model, algorithm = scorer.model, setup.algorithm
    space = build_space(setup.domains, with_axes=bool(equality_residuals(model)), wide=setup.wide, start=setup.start)
    repair = build_repair(model, space)
    equalities, width = len(repair.residuals), len(space.lower)
    task = _task(setup, space, bool(model.constraints), equalities)
    state, capacity = algorithm.start(task, setup.parameters)
    points = point_rows(capacity, model.dimension)
    shares_points = width > 0 and len(space.axes) == 0
    coordinates = (points if shares_points else point_rows(capacity, width))[:capacity]
    batch = Batch(coordinates, np.zeros(capacity), np.zeros(capacity), np.zeros(capacity, int), np.full(capacity, -1))
    tally = _tally(scorer, setup, space, points)
    arguments = (state, batch, space, repair, scorer.program, tally)
    placing = place_in_order if len(space.orders) else place
    wanted = {
        "tell": Wanted(algorithm.tell, (state, batch, 0)),
        "evaluate": Wanted(evaluate, (scorer.program, points, 0, 0, tally.results), for_python=True),
        "drive": Wanted(loop.drive, (_NO_KERNELS, *arguments, 0), for_python=True),
        "account": Wanted(loop.account, (tally, batch, 0)),
    }
    if equalities:
        wanted["repair"] = Wanted(repair_rows, (0, repair, space, batch, 0, 0, points))
    if not (shares_points and algorithm.stays_inside):
        wanted["place"] = Wanted(placing, (space, coordinates, 0, 0, points))
    wanted["ask"] = Wanted(algorithm.ask, (state, batch))
    loaded = dict(zip(wanted, load_together(list(wanted.values())), strict=True))
    drive = loaded.pop("drive")
    kernels = _NO_KERNELS._replace(**{name: each.address for name, each in loaded.items()})
    if shares_points:
        batch = batch._replace(points=np.zeros(0))  # saved once, as the tally's
    saved = {"algorithm": state, "batch": batch, "tally": tally, "slopes": repair.matrix.entries}
    drive.call(kernels, *arguments, 0)  # checks the types once, which would be most of a small batch's time
    return Wiring(partial(drive.unchecked, kernels, *arguments), tally, equalities > 0, saved)


def _task(setup: Setup, space: Space, constrained: bool, equalities: int) -> Task:
    if len(space.lower) == 0:  # the algorithm is never asked, but the loop needs a state of its type
        return Task(np.zeros(1), np.ones(1), np.zeros(1, np.bool_), None, 1, 0)
    start = setup.start
    if start is not None and len(space.axes):
        start = np.empty(len(space.lower))
        arguments = (space, setup.start, start)
        load(locate, *arguments).call(*arguments)
    return Task(
        space.lower.copy(),
        space.upper.copy(),
        discrete_coordinates(space),
        start,
        setup.budget - (start is not None and setup.budget > 1),
        setup.seed,
        constrained=constrained,
        equalities=equalities,
    )


def _tally(scorer: Scorer, setup: Setup, space: Space, points: Floats) -> loop.Tally:
    """A new tally. If the first point is known, it is the open batch."""
    single_point = len(space.lower) == 0
    opening: dict[str, Any] = {}
    if single_point or setup.start is not None:
        points[0] = space.template if single_point else setup.start
        opening = dict.fromkeys(("batch", "asked", "placed", "unasked"), 1)
    if best := scorer.best:
        to_beat = best.value - scorer.standing.leeway
        opening |= {"best_value": to_beat, "best_violation": best.violation, "best_solver": loop.EARLIER_SOLVER}
    return loop.new_tally(
        points,
        setup.budget,
        scorer.grid[scorer.grid > scorer.evaluations] - scorer.evaluations,
        setup.seed,
        sign=scorer.model.sign,
        target=scorer.target,
        noisy=scorer.model.noisy,
        external=setup.external,
        single_point=single_point,
        **opening,
    )
