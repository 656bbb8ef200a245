"""Joins a problem and an algorithm: lays out their arrays, and loads the kernels that the loop calls."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from frogleap import loop
from frogleap.algorithms.machine import Algorithm, Batch, Task
from frogleap.arrays import Floats
from frogleap.compiled.cache import load
from frogleap.formula.interpreter import evaluate
from frogleap.problems.equalities import build_repair, equality_residuals
from frogleap.problems.problem import Problem, point_rows
from frogleap.problems.repair import repair_rows
from frogleap.problems.space import Space, build_space, discrete_coordinates, locate, place
from frogleap.spec import JobSpec


class Wiring(NamedTuple):
    drive: Callable[[int], None]  # `loop.drive`, which lacks only its quota
    tally: loop.Tally
    repairs: bool
    saved: dict[str, Any]  # every array that changes during a run


def wire(spec: JobSpec, problem: Problem, algorithm: Algorithm) -> Wiring:
    space = build_space(spec, with_axes=bool(equality_residuals(problem.model)))
    repair = build_repair(problem, space)
    equalities, width = len(repair.residuals), len(space.lower)
    task = _task(spec, space, equalities)
    state, capacity = algorithm.start(task, algorithm.parameters.model_validate(spec.parameters))
    points = point_rows(capacity, spec.dimension)
    shares_points = width > 0 and len(space.axes) == 0
    coordinates = (points if shares_points else point_rows(capacity, width))[:capacity]
    batch = Batch(coordinates, np.zeros(capacity), np.zeros(capacity), np.zeros(capacity, int), np.full(capacity, -1))
    tally = _tally(spec, problem, space, points)
    kernels = loop.Kernels(
        ask=load(algorithm.ask, state, batch).address,
        tell=load(algorithm.tell, state, batch, 0).address,
        place=load(place, space, coordinates, 0, 0, points).address,
        repair=load(repair_rows, 0, repair, space, batch, 0, 0, points).address if equalities else 0,
        evaluate=load(evaluate, problem.scoring, points, 0, 0, tally.results).address,
        account=load(loop.account, tally, batch, 0).address,
    )
    arguments = (kernels, state, batch, space, repair, problem.scoring, tally)
    if shares_points:
        batch = batch._replace(points=np.zeros(0))  # saved once, as the tally's
    saved = {"algorithm": state, "batch": batch, "tally": tally, "slopes": repair.matrix.entries}
    drive = load(loop.drive, *arguments, 0)
    drive.call(*arguments, 0)  # checks the types once: for a callable's small batches, that would be most of the time
    return Wiring(partial(drive.unchecked, *arguments), tally, equalities > 0, saved)


def _task(spec: JobSpec, space: Space, equalities: int) -> Task:
    if len(space.lower) == 0:  # the algorithm is never asked, but the loop needs a state of its type
        return Task(np.zeros(1), np.ones(1), np.zeros(1, np.bool_), None, 1, 0)
    start = None
    if spec.initial is not None:
        start = np.empty(len(space.lower))
        arguments = (space, np.array(spec.initial, dtype=np.float64), start)
        load(locate, *arguments).call(*arguments)
    return Task(
        space.lower.copy(),
        space.upper.copy(),
        discrete_coordinates(space),
        start,
        spec.budget - (start is not None and spec.budget > 1),
        spec.seed,
        constrained=bool(spec.constraints),
        equalities=equalities,
    )


def _tally(spec: JobSpec, problem: Problem, space: Space, points: Floats) -> loop.Tally:
    """A new tally. If the first point is known, it is the open batch."""
    sign, single_point = -1.0 if spec.goal == "maximize" else 1.0, len(space.lower) == 0
    opening = {}
    if single_point or spec.initial is not None:
        points[0] = space.template if single_point else np.array(spec.initial)
        opening = dict.fromkeys(("batch", "asked", "placed", "unasked"), 1)
    return loop.new_tally(
        points,
        spec.budget,
        spec.seed,
        sign=sign,
        target=-math.inf if spec.target is None else sign * spec.target,
        noisy=problem.noisy,
        external=spec.external,
        single_point=single_point,
        **opening,
    )
