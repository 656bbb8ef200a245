"""Double center particle swarm optimization (Tang, Liu, Yang, Sun 2012).

A move has three legs (inertia, personal pull, social pull), and the end of each is evaluated. Two of the particles
have no velocity: they are the mean of the others' positions, and the mean of their personal bests.
"""

from typing import NamedTuple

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
from frogleap.algorithms.rivals.population import (
    REIMPLEMENTED,
    Population,
    offer_all,
    replace,
    replace_if_better,
    unevaluated,
)
from frogleap.common.arrays import Floats, Records, record
from frogleap.compiled import inline, kernel
from frogleap.compiled.lanes import LANES, spread

_SCATTERING, _CENTERING, _FLYING = range(3)  # what the next batch is
_CENTERS, _LEGS = 2, 3
_PULL = 2.0  # c1 and c2
_FIRST_INERTIA, _LAST_INERTIA = 0.9, 0.4


class Swarm(NamedTuple):
    scalars: Records
    particles: Particles  # those that fly
    best: Population  # of one


def start(task: Task, parameters: SwarmParameters) -> tuple[Swarm, int]:
    scalars = record(phase=int, evaluations=int, budget=int)
    scalars["budget"] = task.budget
    fliers = parameters.particles - _CENTERS
    particles = new_particles(task, fliers, parameters.max_speed)
    return Swarm(scalars, particles, unevaluated(particles.current.points[:1])), _LEGS * fliers


@kernel
def ask(swarm: Swarm, batch: Batch) -> int:
    scalars, particles = swarm.scalars[0], swarm.particles
    if scalars.phase == _SCATTERING:
        return offer_all(particles.current, batch)
    if scalars.phase == _CENTERING:
        _center(particles, particles.current.points, batch.points, 0)
        _center(particles, particles.personal_bests.points, batch.points, 1)
        return _CENTERS
    inertia = _FIRST_INERTIA - (_FIRST_INERTIA - _LAST_INERTIA) * scalars.evaluations / scalars.budget
    for index in range(len(particles.velocities)):
        _fly(swarm, batch.points, index, inertia)
    return _LEGS * len(particles.velocities)


@kernel
def tell(swarm: Swarm, batch: Batch, count: int) -> None:
    scalars, particles = swarm.scalars[0], swarm.particles
    scalars.evaluations += count
    for row in range(count):
        replace_if_better(swarm.best, 0, batch, row)
    if scalars.phase == _CENTERING:
        scalars.phase = _FLYING
        return
    legs = _LEGS if scalars.phase == _FLYING else 1
    for index in range(count // legs):
        for row in range(index * legs, (index + 1) * legs):
            replace_if_better(particles.personal_bests, index, batch, row)
        replace(particles.current, index, batch, (index + 1) * legs - 1)
    scalars.phase = _CENTERING


@inline
def _center(particles: Particles, members: Floats, points: Floats, row: int) -> None:
    for at in range(0, points.shape[1], LANES):
        total = spread(0.0)
        for index in range(len(members)):
            total = total + part(members, index, at)
        set_part(points, row, at, inside(particles, at, total / len(members)))


@inline
def _fly(swarm: Swarm, points: Floats, index: int, inertia: float) -> None:
    particles, row = swarm.particles, _LEGS * index
    for at in range(0, points.shape[1], LANES):
        personal, social = pulls(particles, index, at, part(swarm.best.points, 0, at), _PULL, _PULL)
        position, coasting = part(particles.current.points, index, at), inertia * part(particles.velocities, index, at)
        velocity = capped(particles, at, coasting + (personal + social))
        set_part(points, row, at, inside(particles, at, position + coasting))
        set_part(points, row + 1, at, inside(particles, at, position + capped(particles, at, coasting + personal)))
        set_part(points, row + 2, at, inside(particles, at, position + velocity))
        set_part(particles.velocities, index, at, velocity)


DCPSO = Algorithm(
    "dcpso",
    "A particle swarm that also evaluates its two centers, and each leg of every move",
    f"Tang, Liu, Yang, Sun (2012). {REIMPLEMENTED}",
    SwarmParameters,
    start,
    ask,
    tell,
    lambda dimension, parameters: 6 * parameters.particles * dimension,
)
