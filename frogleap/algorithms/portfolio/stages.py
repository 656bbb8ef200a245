"""Runs one stage at a time, each from what the others have found."""

import math
from dataclasses import replace
from typing import NamedTuple

from frogleap.algorithms.machine import Algorithm, Batch, Task
from frogleap.algorithms.parts.box import WIDTH, Box, blend, clear_row, new_box, scatter
from frogleap.algorithms.parts.convergence import has_converged, new_watch, start_watch
from frogleap.algorithms.parts.gaussian import (
    MEAN,
    Gaussian,
    forget_samples,
    largest_size,
    new_gaussian,
    restart,
    sample,
    update,
    usual_size,
)
from frogleap.algorithms.parts.ranking import beats
from frogleap.algorithms.portfolio.coordinate_search import (
    BASE,
    WIDEST_ROUND,
    Sweep,
    ask_sweep,
    begin_sweep,
    new_sweep,
    tell_sweep,
)
from frogleap.algorithms.portfolio.l_shade import (
    LShadeParameters,
    Population,
    adopt,
    breed,
    new_population,
    refound,
    select,
    size_for,
)
from frogleap.algorithms.portfolio.quasi_newton import (
    POINT,
    Descent,
    ask_descent,
    begin_descent,
    new_descent,
    tell_descent,
)
from frogleap.algorithms.portfolio.schedule import (
    EVOLVE,
    NARROW,
    OPENING,
    POLISH,
    STARTS,
    SWEEP,
    WIDE,
    AutoParameters,
    Schedule,
    begin_turn,
    end_turn,
    new_schedule,
    spend,
)
from frogleap.common.arrays import Floats, Records, record
from frogleap.compiled import inline, kernel
from frogleap.compiled.lanes import aligned_zeros, padded
from frogleap.compiled.random import Generator, new_generator, uniform, uniform_array
from frogleap.compiled.rows import copy_row

SOLVERS = ("cma-es", "quasi-newton", "coordinate-search", "l-shade")
_CMA_ES, _QUASI_NEWTON, _COORDINATE_SEARCH, _L_SHADE = range(4)
# Rows of Portfolio.findings: the best point, now and when the turn began, and the mean of the wide searches' ends.
_BEST, _OLD_BEST, _CENTER = range(3)
_WIDE_REACH, _FINISHING_REACH = 0.2, 1e-4  # first standard deviations, in widths of the box
_SAME_PLACE = 1e-12  # in widths of the box
_LEAST_GAIN = 1e-9  # relative; a smaller one is the same optimum found again
_HOPELESS = 10.0  # a descent ends once it trails the best point by this many spans of its own values
_ADOPTION = 0.7  # the share of its turn for which L-SHADE searches on its own, before it is given the best point


class Portfolio(NamedTuple):
    scalars: Records
    schedule: Schedule
    findings: Floats
    generator: Generator
    box: Box
    gaussian: Gaussian
    watch: Records
    descent: Descent
    sweep: Sweep
    population: Population


def start(task: Task, parameters: AutoParameters) -> tuple[Portfolio, int]:
    n, generator = task.dimension, new_generator(task.seed)
    scalars = record(
        solver=int,
        running=bool,
        # The best point: now, and when the turn began.
        value=float,
        violation=float,
        old_value=float,
        old_violation=float,
        swept=bool,  # the best point has been the base of a sweep
        refined=bool,  # and of a fine search, which follows a valley that is too narrow for finite differences
        adopted=bool,
        usual_size=int,
        wide_size=int,
    )
    scalars["value"] = scalars["violation"] = math.inf
    scalars["usual_size"], scalars["wide_size"] = usual_size(n), 8 * usual_size(n)
    findings = aligned_zeros(3, padded(n))
    somewhere = task.lower + (0.25 + 0.5 * uniform_array(generator, n)) * (task.upper - task.lower)
    findings[:, :n] = somewhere if task.start is None else task.start
    largest, members = largest_size(task, usual_size(n)), size_for(n, task.budget)
    portfolio = Portfolio(
        scalars,
        new_schedule(task, parameters),
        findings,
        generator,
        new_box(task),
        new_gaussian(task, largest),
        new_watch(),
        new_descent(n),
        new_sweep(task),
        new_population(task, members, LShadeParameters()),
    )
    return portfolio, max(largest, members, WIDEST_ROUND)


@kernel
def ask(portfolio: Portfolio, batch: Batch) -> int:
    scalars, box, generator = portfolio.scalars[0], portfolio.box, portfolio.generator
    if not scalars.running:
        _begin(portfolio, batch.points.shape[1])
    if scalars.solver == _CMA_ES:
        count = sample(portfolio.gaussian, box, generator, batch)
    elif scalars.solver == _QUASI_NEWTON:
        count = ask_descent(portfolio.descent, box, batch)
    elif scalars.solver == _COORDINATE_SEARCH:
        count = ask_sweep(portfolio.sweep, batch)
    else:
        evolution = portfolio.population.scalars[0]
        if not scalars.adopted and evolution.spent > _ADOPTION * evolution.budget:
            adopt(portfolio.population, portfolio.findings, _BEST, scalars.value, scalars.violation)
            scalars.adopted = True
        count = breed(portfolio.population, box, generator, batch)
    for row in range(count):
        batch.solvers[row] = scalars.solver
    return count


@kernel
def tell(portfolio: Portfolio, batch: Batch, count: int) -> None:
    scalars, schedule, best = portfolio.scalars[0], portfolio.schedule, -1
    for row in range(count):
        if beats(batch.values[row], batch.violations[row], scalars.value, scalars.violation):
            scalars.value, scalars.violation, best = batch.values[row], batch.violations[row], row
    if best >= 0:
        copy_row(portfolio.findings, _BEST, batch.points, best, batch.points.shape[1])
    if scalars.solver == _CMA_ES:
        update(portfolio.gaussian, portfolio.box, batch)
        ended, watch = has_converged(portfolio.watch, batch, portfolio.gaussian.order, count), portfolio.watch[0]
        ended |= watch.age == 0 and watch.violation == 0 and _HOPELESS * watch.span < watch.lowest - scalars.value
    elif scalars.solver == _QUASI_NEWTON:
        ended = tell_descent(portfolio.descent, portfolio.box, batch, count)
    elif scalars.solver == _COORDINATE_SEARCH:
        ended = tell_sweep(portfolio.sweep, portfolio.box, portfolio.generator, batch, count)
    else:
        ended = select(portfolio.population, portfolio.generator, batch)
    if schedule.scalars[0].stage in (STARTS, WIDE, NARROW, EVOLVE):
        ended |= _is_old_best(portfolio, batch.points, 0, batch.points.shape[1])
    if spend(schedule, count) or ended:
        _end(portfolio, batch.points.shape[1])


@kernel
def _is_old_best(portfolio: Portfolio, points: Floats, row: int, n: int) -> bool:
    """Where both the point and its value are near 0, digits never run out, and only this ends a second descent."""
    for column in range(n):
        distance = abs(points[row, column] - portfolio.findings[_OLD_BEST, column])
        if distance > _SAME_PLACE * portfolio.box.rows[WIDTH, column]:
            return False
    return True


@inline
def _end(portfolio: Portfolio, n: int) -> None:
    scalars, schedule = portfolio.scalars[0], portfolio.schedule
    gained = scalars.violation < scalars.old_violation or (
        scalars.old_value - scalars.value > _LEAST_GAIN * abs(scalars.value)
        and not _is_old_best(portfolio, portfolio.findings, _BEST, n)
    )
    end_turn(schedule, gained)
    scalars.running = False
    if gained:
        scalars.swept = scalars.refined = False
    if schedule.scalars[0].stage == WIDE:
        weight = 1 / schedule.stages[WIDE].turns
        blend(portfolio.findings, _CENTER, 1 - weight, portfolio.gaussian.vectors, MEAN, weight)
    if scalars.solver == _CMA_ES:
        forget_samples(portfolio.gaussian)
    elif scalars.solver == _L_SHADE:  # its members are of no more use either
        for row in range(len(portfolio.population.members)):
            clear_row(portfolio.population.members, row)


@kernel
def _begin(portfolio: Portfolio, n: int) -> None:
    scalars = portfolio.scalars[0]
    scalars.old_value, scalars.old_violation, scalars.running = scalars.value, scalars.violation, True
    copy_row(portfolio.findings, _OLD_BEST, portfolio.findings, _BEST, n)
    allowance = begin_turn(portfolio.schedule, n, scalars.usual_size, scalars.value < math.inf)
    stage = portfolio.schedule.scalars[0].stage
    if stage in (POLISH, STARTS):
        _begin_quasi_newton(portfolio, n, stage)
    elif stage == SWEEP:
        _begin_coordinate_search(portfolio, n)
    elif stage == EVOLVE:
        _begin_l_shade(portfolio, n, allowance)
    else:
        _begin_cma_es(portfolio, n, stage, allowance)


@inline
def _begin_quasi_newton(portfolio: Portfolio, n: int, stage: int) -> None:
    scalars, descent = portfolio.scalars[0], portfolio.descent
    scalars.solver = _QUASI_NEWTON
    if stage == POLISH:
        copy_row(descent.vectors, POINT, portfolio.findings, _BEST, n)
    else:
        scatter(portfolio.box, portfolio.generator, descent.vectors, POINT, n)
    begin_descent(descent, scalars.value if stage == STARTS and scalars.violation == 0 else math.inf)


@inline
def _begin_coordinate_search(portfolio: Portfolio, n: int) -> None:
    scalars, plan, sweep = portfolio.scalars[0], portfolio.schedule.scalars[0], portfolio.sweep
    if scalars.swept:
        scatter(portfolio.box, portfolio.generator, sweep.vectors, BASE, n)
    else:
        copy_row(sweep.vectors, BASE, portfolio.findings, _BEST, n)
    scalars.solver, scalars.swept = _COORDINATE_SEARCH, True
    begin_sweep(sweep, portfolio.generator, min(plan.budget - plan.spent, plan.budget // 4))


@inline
def _begin_l_shade(portfolio: Portfolio, n: int, allowance: int) -> None:
    """Later turns are longer, and their populations larger, as in `size_for`."""
    scalars, schedule, population = portfolio.scalars[0], portfolio.schedule, portfolio.population
    scalars.solver, scalars.adopted = _L_SHADE, False
    wanted = max(1500 * n, schedule.stages[EVOLVE].spent // 4)
    budget = max(min(wanted, allowance, schedule.scalars[0].budget // 3), 1)
    refound(population, max(8, min(len(population.values), int(18 * math.sqrt(n * budget / 10_000)))), budget)


@inline
def _begin_cma_es(portfolio: Portfolio, n: int, stage: int, allowance: int) -> None:
    scalars, gaussian = portfolio.scalars[0], portfolio.gaussian
    scalars.solver, size, reach, mean = _CMA_ES, scalars.usual_size, _WIDE_REACH, _CENTER
    if stage == WIDE:
        # A descent needs about this many generations. If the next larger one would not fit, this one takes its place.
        fitting = int(allowance / (150 * math.sqrt(n / 10)))
        size = max(size, min(scalars.wide_size if fitting > 2.4 * scalars.wide_size else fitting, len(gaussian.order)))
        scalars.wide_size = min(2 * scalars.wide_size, len(gaussian.order))
    elif stage != OPENING:
        mean, reach = _BEST, _FINISHING_REACH
        if stage == NARROW and scalars.refined:
            reach = _WIDE_REACH * math.pow(0.05, uniform(portfolio.generator))
        scalars.refined = True
    if stage != OPENING or portfolio.schedule.stages[OPENING].turns == 1:  # its second turn goes on from its first
        copy_row(gaussian.vectors, MEAN, portfolio.findings, mean, n)
        restart(gaussian, portfolio.box, size, reach)
    start_watch(portfolio.watch, 10 + 10 * n // size, 30 + 30 * n // size)


SEARCH = Algorithm(
    "search",
    "CMA-ES, L-SHADE, a coordinate search and a quasi-Newton descent under one budget, sharing what they find",
    "This project: see docs/solvers.md",
    AutoParameters,
    start,
    ask,
    tell,
    solvers=SOLVERS,
)
AUTO = replace(SEARCH, name="auto")
