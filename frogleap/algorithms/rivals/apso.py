"""Adaptive particle swarm optimization (Zhan, Zhang, Li, Chung 2009).

How far the best particle lies from the others tells which of four states the search is in. The state tunes the
inertia and the two pulls; while the swarm converges, its best point is also kicked along one coordinate.
"""

import math
from typing import NamedTuple

import numpy as np

from frogleap.algorithms.machine import Algorithm, Batch, Task
from frogleap.algorithms.rivals.particles import (
    Particles,
    SwarmParameters,
    capped,
    inside,
    new_particles,
    part,
    pulls,
    set_part,
)
from frogleap.algorithms.rivals.population import REIMPLEMENTED, member_beats, offer_all, replace, replace_if_better
from frogleap.common.arrays import Floats, Records, record
from frogleap.compiled import inline, kernel
from frogleap.compiled.lanes import LANES, lane, spread
from frogleap.compiled.random import below, normal, uniform
from frogleap.compiled.rows import copy_row

_SCATTERING, _KICKING, _FLYING = range(3)  # what the next batch is
_EXPLORING, _EXPLOITING, _CONVERGING, _JUMPING_OUT = range(4)  # the states S1 to S4
# The next state, by the last one (rows) and by the first of these limits that the factor f does not exceed.
_FACTOR_LIMITS = (0.2, 0.3, 0.4, 0.6, 0.7, 0.8)
_NEXT_STATE = (
    (_CONVERGING, _EXPLOITING, _EXPLOITING, _EXPLORING, _EXPLORING, _EXPLORING, _JUMPING_OUT),
    (_CONVERGING, _EXPLOITING, _EXPLOITING, _EXPLOITING, _EXPLORING, _EXPLORING, _JUMPING_OUT),
    (_CONVERGING, _CONVERGING, _EXPLOITING, _EXPLOITING, _EXPLORING, _JUMPING_OUT, _JUMPING_OUT),
    (_CONVERGING, _CONVERGING, _EXPLOITING, _EXPLORING, _EXPLORING, _JUMPING_OUT, _JUMPING_OUT),
)
_DRIFT = ((1.0, -1.0), (0.5, -0.5), (0.5, 0.5), (-1.0, 1.0))  # of (c1, c2), in each state


class Swarm(NamedTuple):
    scalars: Records  # `leader` is the particle whose personal best is the global best
    particles: Particles
    distances: Floats


def start(task: Task, parameters: SwarmParameters) -> tuple[Swarm, int]:
    scalars = record(
        phase=int, state=int, leader=int, evaluations=int, budget=int, c1=float, c2=float, inertia=float, unit=float
    )
    scalars["budget"], scalars["c1"], scalars["c2"] = task.budget, 2.0, 2.0
    # Only ratios of distances matter. In this unit their squares fit a double, however wide or narrow the box.
    scalars["unit"] = 1 / np.max(task.upper - task.lower, initial=1e-300)
    particles = new_particles(task, parameters.particles, parameters.max_speed)
    return Swarm(scalars, particles, np.zeros(parameters.particles)), parameters.particles


@kernel
def ask(swarm: Swarm, batch: Batch) -> int:
    phase = swarm.scalars[0].phase
    if phase == _SCATTERING:
        return offer_all(swarm.particles.current, batch)
    if phase == _KICKING:
        _kick(swarm, batch.points)
        return 1
    for index in range(len(swarm.distances)):
        _fly(swarm, batch.points, index)
    return len(swarm.distances)


@kernel
def tell(swarm: Swarm, batch: Batch, count: int) -> None:
    scalars, current, bests = swarm.scalars[0], swarm.particles.current, swarm.particles.personal_bests
    scalars.evaluations += count
    if scalars.phase == _KICKING:
        if not replace_if_better(bests, scalars.leader, batch, 0):
            worst = _worst(swarm.particles)
            replace(current, worst, batch, 0)
            replace_if_better(bests, worst, batch, 0)
        scalars.phase = _FLYING
        return
    for index in range(count):
        replace(current, index, batch, index)
        if replace_if_better(bests, index, batch, index) and member_beats(bests, index, scalars.leader):
            scalars.leader = index
    _adapt(swarm, _evolutionary_factor(swarm))
    scalars.phase = _KICKING if scalars.state == _CONVERGING else _FLYING


@inline
def _evolutionary_factor(swarm: Swarm) -> float:
    points, distances, unit = swarm.particles.current.points, swarm.distances, swarm.scalars[0].unit
    for index in range(len(distances)):
        distances[index] = 0.0
        for other in range(index):
            squares = spread(0.0)
            for at in range(0, points.shape[1], LANES):
                gap = (part(points, index, at) - part(points, other, at)) * unit
                squares = squares + gap * gap
            total = 0.0
            for place in range(LANES):
                total += lane(squares, place)
            distances[index] += math.sqrt(total)
            distances[other] += math.sqrt(total)
    least = most = distances[0]
    for index in range(len(distances)):
        least, most = min(least, distances[index]), max(most, distances[index])
    return 1.0 if least == most else float((distances[swarm.scalars[0].leader] - least) / (most - least))


@inline
def _adapt(swarm: Swarm, factor: float) -> None:
    scalars, generator = swarm.scalars[0], swarm.particles.generator
    band = 0
    for limit in _FACTOR_LIMITS:
        band += factor > limit
    scalars.state = _NEXT_STATE[scalars.state][band]
    drift_1, drift_2 = _DRIFT[scalars.state]
    c1 = min(max(scalars.c1 + drift_1 * (0.05 + 0.05 * uniform(generator)), 1.5), 2.5)
    c2 = min(max(scalars.c2 + drift_2 * (0.05 + 0.05 * uniform(generator)), 1.5), 2.5)
    shrink = min(1.0, 4.0 / (c1 + c2))
    scalars.c1, scalars.c2 = c1 * shrink, c2 * shrink
    scalars.inertia = 1.0 / (1.0 + 1.5 * math.exp(-2.6 * factor))


@inline
def _kick(swarm: Swarm, points: Floats) -> None:
    """The paper's elitist learning."""
    scalars, particles = swarm.scalars[0], swarm.particles
    copy_row(points, 0, particles.personal_bests.points, scalars.leader, points.shape[1])
    j = below(particles.generator, points.shape[1])
    sigma = 1.0 - 0.9 * scalars.evaluations / scalars.budget
    kicked = points[0, j] + (particles.upper[j] - particles.lower[j]) * sigma * normal(particles.generator)
    points[0, j] = min(max(kicked, particles.lower[j]), particles.upper[j])


@inline
def _fly(swarm: Swarm, points: Floats, index: int) -> None:
    scalars, particles = swarm.scalars[0], swarm.particles
    for at in range(0, points.shape[1], LANES):
        global_best = part(particles.personal_bests.points, scalars.leader, at)
        personal, social = pulls(particles, index, at, global_best, scalars.c1, scalars.c2)
        velocity = capped(particles, at, scalars.inertia * part(particles.velocities, index, at) + (personal + social))
        set_part(particles.velocities, index, at, velocity)
        set_part(points, index, at, inside(particles, at, part(particles.current.points, index, at) + velocity))


@inline
def _worst(particles: Particles) -> int:
    worst = 0
    for index in range(len(particles.velocities)):
        if member_beats(particles.current, worst, index):
            worst = index
    return worst


APSO = Algorithm(
    "apso",
    "A particle swarm that tunes its inertia and pulls to how spread out it is",
    f"Zhan, Zhang, Li, Chung (2009). {REIMPLEMENTED}",
    SwarmParameters,
    start,
    ask,
    tell,
    lambda dimension, parameters: 4 * parameters.particles * dimension,
)
