"""Runs one stage at a time, each from what the others have found."""

import math
import os
from typing import NamedTuple

import numpy as np
from pydantic import Field

from frogleap.algorithms.auto.coordinate_search import (
    BASE,
    WIDEST_ROUND,
    Sweep,
    ask_sweep,
    begin_sweep,
    new_sweep,
    tell_sweep,
)
from frogleap.algorithms.auto.quasi_newton import POINT, Descent, ask_descent, begin_descent, new_descent, tell_descent
from frogleap.algorithms.box import WIDTH, Box, anywhere, blend, inside, new_box, scatter
from frogleap.algorithms.convergence import has_converged, new_watch, start_watch
from frogleap.algorithms.gaussian import (
    MEAN,
    Gaussian,
    largest_size,
    new_gaussian,
    resize,
    restart,
    sample,
    update,
    usual_size,
)
from frogleap.algorithms.l_shade import LShadeParameters, Population, breed, new_population, refound, select, size_for
from frogleap.algorithms.machine import Algorithm, Batch, Parameters, Task
from frogleap.algorithms.ranking import beats
from frogleap.arrays import Floats, Records, record
from frogleap.compiled import inline, kernel
from frogleap.compiled.lanes import aligned_zeros, padded
from frogleap.compiled.random import Generator, below, new_generator, normal, uniform
from frogleap.compiled.rows import copy_row

SOLVERS = ("cma-es", "quasi-newton", "coordinate-search", "l-shade")
CMA, NEWTON, LINES, SHADE = range(4)
SWEEP, STARTS, HOPS, WIDE, NARROW, EVOLVE, OPENING, POLISH, FINISH = range(9)
BEST, CENTER = range(2)
_STAGE = np.dtype([("share", np.float64), ("spent", np.int64), ("turns", np.int64)])
KNOBS = dict(
    sweep=0.06,
    starts=0.08,
    hops=0.04,
    wide=0.5,
    narrow=0.12,
    evolve=0.15,
    bonus=3.0,
    size0=8.0,
    growth=2.0,
    reach=0.2,
    hope=10.0,
    window=10.0,
    patience=30.0,
    nlo=2.0,
    nhi=0.7,
    nsize=1.0,
    center=1.0,
    hopr=0.1,
    gens=150.0,
    kick=1.0,
    inject=0.7,
    shrink=0.0,
    esize=1.0,
    ebud=1500.0,
    a=0.0,
    b=0.0,
    c=0.0,
    d=0.0,
)


class AutoParameters(Parameters):
    pass


class Portfolio(NamedTuple):
    scalars: Records
    knobs: Records
    stages: Records
    findings: Floats
    generator: Generator
    box: Box
    gaussian: Gaussian
    watch: Records
    descent: Descent
    sweep: Sweep
    population: Population


def start(task: Task, parameters: AutoParameters) -> tuple[Portfolio, int]:
    n = task.dimension
    k = dict(KNOBS)
    k.update({a.split("=")[0]: float(a.split("=")[1]) for a in os.environ.get("KNOBS", "").split(",") if a})
    knobs = record(**dict.fromkeys(k, float))
    knobs[0] = tuple(k.values())
    scalars = record(
        budget=int,
        spent=int,
        stage=int,
        solver=int,
        until=int,
        running=bool,
        holder=int,
        step=int,
        value=float,
        violation=float,
        rival=float,
        rival_violation=float,
        polished=bool,
        swept=bool,
        smooth=bool,
        usual=int,
        wide_size=float,
        ends=int,
        finished=bool,
        injected=bool,
    )
    scalars["budget"], scalars["value"], scalars["violation"] = task.budget, np.inf, np.inf
    scalars["usual"], scalars["holder"], scalars["smooth"] = usual_size(n), -1, not task.discrete.all()
    scalars["wide_size"] = k["size0"] * usual_size(n)
    stages = np.zeros(9, _STAGE)
    stages["share"][:6] = [k[name] for name in ("sweep", "starts", "hops", "wide", "narrow", "evolve")]
    if task.constrained or task.discrete.any():
        stages["share"][EVOLVE] *= 4
        stages["share"][[STARTS, HOPS]] *= 0.25 * (not task.discrete.all())
    box = new_box(task)
    findings = aligned_zeros(2, padded(n))
    generator = new_generator(task.seed)
    from frogleap.compiled.random import uniform_array

    findings[:, :n] = (
        task.lower + (0.25 + 0.5 * uniform_array(generator, n)) * (task.upper - task.lower)
        if task.start is None
        else task.start
    )
    largest, members = largest_size(task, usual_size(n)), size_for(n, task.budget)
    portfolio = Portfolio(
        scalars,
        knobs,
        stages,
        findings,
        generator,
        box,
        new_gaussian(task, largest),
        new_watch(),
        new_descent(n),
        new_sweep(task),
        new_population(task, members, LShadeParameters()),
    )
    return portfolio, max(largest, members, WIDEST_ROUND)


@kernel
def ask(p: Portfolio, batch: Batch) -> int:
    s = p.scalars[0]
    if not s.running:
        _begin(p, batch.points.shape[1])
    if s.solver == CMA:
        count = sample(p.gaussian, p.box, p.generator, batch)
    elif s.solver == NEWTON:
        count = ask_descent(p.descent, p.box, batch)
    elif s.solver == LINES:
        count = ask_sweep(p.sweep, batch)
    else:
        e = p.population.scalars[0]
        if not s.injected and e.spent > p.knobs[0].inject * e.budget:
            s.injected, e.given = True, 1
            row = p.population.order[e.size - 1]
            e.given = 0
            if beats(s.value, s.violation, p.population.values[row], p.population.violations[row]):
                copy_row(p.population.members, row, p.findings, BEST, p.findings.shape[1])
                p.population.values[row], p.population.violations[row] = s.value, s.violation
        count = breed(p.population, p.box, p.generator, batch)
    for row in range(count):
        batch.solvers[row] = s.solver
    return count


@kernel
def tell(p: Portfolio, batch: Batch, count: int) -> None:
    s, k, best = p.scalars[0], p.knobs[0], -1
    for row in range(count):
        if beats(batch.values[row], batch.violations[row], s.value, s.violation):
            s.value, s.violation, best = batch.values[row], batch.violations[row], row
    if best >= 0:
        copy_row(p.findings, BEST, batch.points, best, batch.points.shape[1])
    s.spent += count
    p.stages[s.stage].spent += count
    if s.solver == CMA:
        update(p.gaussian, p.box, batch)
        ended = has_converged(p.watch, batch, p.gaussian.order, count)
        w = p.watch[0]
        if w.age == 0 and w.violation == 0:
            ended |= k.hope * w.span < w.lowest - s.value
            if k.shrink > 0 and count > 2 * s.usual and w.span < k.shrink * (s.rival - w.lowest) < math.inf:
                resize(p.gaussian, max(count // 2, s.usual))
    elif s.solver == NEWTON:
        ended = tell_descent(p.descent, p.box, batch, count)
    elif s.solver == LINES:
        ended = tell_sweep(p.sweep, p.box, p.generator, batch, count)
    else:
        ended = select(p.population, p.generator, batch)
    if ended or s.spent >= s.until:
        s.running = False
        gained = s.violation < s.rival_violation or s.rival - s.value > 1e-9 * abs(s.value)
        if s.stage == POLISH:
            s.polished = True
        elif gained:
            s.holder, s.polished, s.swept = s.stage, False, False
        if s.stage == WIDE:
            s.ends += 1
            blend(p.findings, CENTER, 1 - 1 / s.ends, p.gaussian.vectors, MEAN, 1 / s.ends)


@kernel
def _begin(p: Portfolio, n: int) -> None:
    s, k, g, box, generator = p.scalars[0], p.knobs[0], p.gaussian, p.box, p.generator
    left = s.budget - s.spent
    s.rival, s.rival_violation, s.running = s.value, s.violation, True
    s.step += 1
    reserve = min(s.budget // 50, 300 * n)
    allowance = left - reserve
    if s.step == 1:
        stage, allowance = OPENING, min(4 * s.usual, left // 10)
    elif s.smooth and not s.polished and s.value < math.inf:
        stage, allowance = POLISH, min((10 * n + 100) * (n + 3), max(left * 3 // 4, 1))
    elif p.stages[OPENING].turns == 1:
        stage, allowance = OPENING, max(s.budget // 5, min(left, 300 * n))
    elif left <= reserve:
        stage, allowance = FINISH, left
    else:
        stage, lowest = WIDE, math.inf
        for each in range(OPENING):
            share = p.stages[each].share * (k.bonus if each == s.holder else 1.0)
            if share > 0 and p.stages[each].spent / share < lowest:
                stage, lowest = each, p.stages[each].spent / share
    s.stage, turns = stage, p.stages[stage].turns
    p.stages[stage].turns += 1
    if stage in (POLISH, STARTS, HOPS):
        s.solver = NEWTON
        copy_row(p.descent.vectors, POINT, p.findings, BEST, n)
        if stage == STARTS:
            scatter(box, generator, p.descent.vectors, POINT, n)
        elif stage == HOPS:
            if k.hopr > 0:
                reach = k.hopr * math.pow(10.0, -uniform(generator))
                for column in range(n):
                    p.descent.vectors[POINT, column] = inside(
                        box, column, p.findings[BEST, column] + reach * box.rows[WIDTH, column] * normal(generator)
                    )
            else:
                column = below(generator, n)
                p.descent.vectors[POINT, column] = anywhere(box, generator, column)
        if stage != POLISH:
            allowance = min(allowance, 100 * (n + 3), s.budget // 20)
        begin_descent(p.descent, s.value if s.violation == 0 and stage != POLISH else math.inf)
    elif stage == SWEEP:
        s.solver = LINES
        copy_row(p.sweep.vectors, BASE, p.findings, BEST, n)
        if s.swept and k.kick > 0:
            scatter(box, generator, p.sweep.vectors, BASE, n)
        s.swept = True
        begin_sweep(p.sweep, generator, min(left, s.budget // 4))
    elif stage == EVOLVE:
        s.solver, s.injected = SHADE, False
        budget = max(min(allowance, int(max(k.ebud * n, p.stages[stage].spent / 4)), s.budget // 3), 1)
        size = max(8, min(len(p.population.values), int(k.esize * 18 * math.sqrt(n * budget / 10_000))))
        refound(p.population, size, budget)
    else:
        s.solver, size, reach = CMA, s.usual, k.reach
        if stage == WIDE:
            fits = allowance / (k.gens * math.sqrt(n / 10))
            size = int(max(s.usual, min(s.wide_size if fits > k.growth * s.wide_size * 1.2 else fits, len(g.order))))
            s.wide_size = min(s.wide_size * k.growth, 1e9)
            copy_row(g.vectors, MEAN, p.findings, CENTER, n)
            if k.center == 0:
                scatter(box, generator, g.vectors, MEAN, n)
        elif stage == OPENING:
            if turns == 0:
                copy_row(g.vectors, MEAN, p.findings, CENTER, n)
        else:
            copy_row(g.vectors, MEAN, p.findings, BEST, n)
            reach = 1e-4 if stage == FINISH else math.pow(10.0, -k.nhi - (k.nlo - k.nhi) * uniform(generator))
            if stage == NARROW:
                size = min(int(size * math.pow(k.nsize, uniform(generator))), len(g.order))
                allowance = min(allowance, s.budget // 5)
        if stage != OPENING or turns == 0:
            restart(g, box, size, reach)
        start_watch(p.watch, int(k.window + 10 * n // size), int(k.patience + 30 * n // size))
    s.until = s.spent + allowance


AUTO = Algorithm(
    "auto",
    "CMA-ES, L-SHADE, a coordinate search and a quasi-Newton descent under one budget, sharing what they find",
    "This project: see docs/solvers.md",
    AutoParameters,
    start,
    ask,
    tell,
    solvers=SOLVERS,
)
