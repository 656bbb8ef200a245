"""Random numbers for kernels: SplitMix64 (Steele, Lea, Flood 2014).

A generator is an array of one counter, so it is saved with the rest of a state. Each word is a hash of the
counter, so eight can be drawn at once.
"""

import hashlib
import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from frogleap.common.arrays import Floats
from frogleap.compiled import inline
from frogleap.compiled.lanes import LANES, Reals, Words, from_bits, lane_numbers, store

Generator: TypeAlias = NDArray[np.uint64]

_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_MULTIPLIERS = (np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB))
_SHIFTS = (np.uint64(30), np.uint64(27), np.uint64(31))
_ONE_BITS = 1023 << 52


def new_generator(seed: int, stream: str = "") -> Generator:
    """Streams of one seed, like neighbouring seeds, are unrelated."""
    digest = hashlib.sha256(f"{stream}:{seed}".encode()).digest()
    return np.array([int.from_bytes(digest[:8], "little")], dtype=np.uint64)


def _scramble(word: Any) -> Any:
    word = (word ^ (word >> _SHIFTS[0])) * _MULTIPLIERS[0]
    word = (word ^ (word >> _SHIFTS[1])) * _MULTIPLIERS[1]
    return word ^ (word >> _SHIFTS[2])


_compiled_scramble = inline(_scramble)


def uniform_array(generator: Generator, count: int) -> NDArray[np.float64]:
    """For plain Python: the next `count` results of `uniform`."""
    counters = generator[0] + np.arange(count + 1, dtype=np.uint64) * _GAMMA
    generator[0] = counters[-1]
    return (_scramble(counters[1:]) >> np.uint64(12)) * 2.0**-52  # type: ignore[no-any-return]


@inline
def next_word(generator: Generator) -> Any:
    generator[0] += _GAMMA
    return _compiled_scramble(generator[0])


@inline
def uniform(generator: Generator) -> float:
    """From [0, 1)."""
    return float(np.int64(next_word(generator) >> np.uint64(12))) * 2.0**-52


@inline
def below(generator: Generator, count: int) -> int:
    """A whole number from range(count)."""
    return int(uniform(generator) * count)


@inline
def normal(generator: Generator) -> float:
    """Box and Muller's method."""
    radius = math.sqrt(-2.0 * math.log(1.0 - uniform(generator)))
    return radius * math.cos(2.0 * math.pi * uniform(generator))


@inline
def next_words(generator: Generator, used: int) -> Words:
    """The next eight words, of which the first `used` count as drawn."""
    words = _compiled_scramble((lane_numbers() + 1) * _GAMMA + generator[0])
    generator[0] += np.uint64(used) * _GAMMA
    return words


@inline
def draw_words(generator: Generator, count: int, target: Floats, offset: int) -> None:
    """The bits of the next `count` words, in whole vectors."""
    counters = (lane_numbers() + 1) * _GAMMA + generator[0]
    generator[0] += np.uint64(count) * _GAMMA
    for at in range(offset, offset + count, LANES):
        store(target, at, from_bits(_compiled_scramble(counters)))
        counters = counters + np.uint64(LANES) * _GAMMA


@inline
def as_uniform(words: Words) -> Reals:
    """What `uniform` makes of these words."""
    return from_bits((words >> 12) | _ONE_BITS) - 1.0


@inline
def as_two_uniforms(words: Words) -> tuple[Reals, Reals]:
    """The high and the low 32 bits, each as a number from [0, 1)."""
    return as_uniform((words >> 32) << 32), as_uniform(words << 32)
