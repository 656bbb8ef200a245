"""What the two particle swarms share: their particles, and the pulls on them."""

from typing import NamedTuple

from pydantic import Field

from frogleap.algorithms.machine import Task
from frogleap.algorithms.rivals.population import Population, scattered, unevaluated
from frogleap.common.arrays import Floats
from frogleap.compiled import inline
from frogleap.compiled.lanes import LANES, Reals, first_lanes, load_masked, store_masked
from frogleap.compiled.maths import clip
from frogleap.compiled.random import Generator, as_two_uniforms, new_generator, next_words, uniform_array
from frogleap.spec.field_types import Number, WholeNumber
from frogleap.spec.parameters import Parameters


class SwarmParameters(Parameters):
    particles: WholeNumber = Field(20, ge=3, le=1000, description="The size of the swarm")
    max_speed: Number = Field(0.2, gt=0, le=1, description="The longest move, as a share of a variable's range")


class Particles(NamedTuple):
    generator: Generator
    lower: Floats
    upper: Floats
    speed_cap: Floats
    velocities: Floats
    current: Population
    personal_bests: Population


def new_particles(task: Task, count: int, max_speed: float) -> Particles:
    generator = new_generator(task.seed)
    points = scattered(task, generator, count)
    speed_cap = max_speed * (task.upper - task.lower)
    velocities = (2 * uniform_array(generator, points.size).reshape(points.shape) - 1) * speed_cap
    lower, upper = task.lower.copy(), task.upper.copy()
    return Particles(generator, lower, upper, speed_cap, velocities, unevaluated(points), unevaluated(points))


@inline
def part(rows: Floats, row: int, at: int) -> Reals:
    """Up to eight coordinates of a row, from `at` on. A one-dimensional array is its own row 0."""
    return load_masked(rows, row * rows.shape[-1] + at, first_lanes(rows.shape[-1] - at))


@inline
def set_part(rows: Floats, row: int, at: int, numbers: Reals) -> None:
    store_masked(rows, row * rows.shape[-1] + at, numbers, first_lanes(rows.shape[-1] - at))


@inline
def pulls(particles: Particles, index: int, at: int, global_best: Reals, c1: float, c2: float) -> tuple[Reals, Reals]:
    """The personal and the social term of the velocity update."""
    r1, r2 = as_two_uniforms(next_words(particles.generator, min(LANES, len(particles.lower) - at)))
    position = part(particles.current.points, index, at)
    return c1 * r1 * (part(particles.personal_bests.points, index, at) - position), c2 * r2 * (global_best - position)


@inline
def capped(particles: Particles, at: int, velocity: Reals) -> Reals:
    cap = part(particles.speed_cap, 0, at)
    return clip(velocity, -cap, cap)


@inline
def inside(particles: Particles, at: int, position: Reals) -> Reals:
    return clip(position, part(particles.lower, 0, at), part(particles.upper, 0, at))
