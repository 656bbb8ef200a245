"""Which points have been asked for, in a few bytes for each."""

from array import array
from typing import Any

import numpy as np
from numpy.typing import NDArray

from frogleap.common.arrays import Flags, Floats

Keys = NDArray[np.uint64]
_MOST_LOOSE = 2**15  # keys outside the sorted arrays
_LONGEST, _MOST_ARRAYS = 2**20, 64  # merging takes a bounded time, and 67 million points fill the memory
_ODD = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xBF58476D1CE4E5B9)
_HALF = np.uint64(32)


class Seen:
    """It never misses a point that it was given. Unless `exact`, it mistakes one new point in 4e9 / its size."""

    def __init__(self, dimension: int, exact: bool) -> None:
        self._salts = np.random.default_rng(0).integers(0, 2**64, dimension, np.uint64)
        self._type = np.dtype(np.uint64 if exact else np.uint32)
        self.restore([np.zeros(0, self._type)])

    def keys(self, points: Floats) -> Keys:
        mixed = (points + 0.0).view(np.uint64) ^ self._salts
        for odd in _ODD:
            mixed ^= mixed >> _HALF
            mixed *= odd
        mixed ^= mixed >> _HALF
        return mixed.sum(axis=1)  # type: ignore[no-any-return]

    def has(self, keys: Keys) -> Flags:
        short = keys.astype(self._type)
        found = np.fromiter(map(self._loose.__contains__, short.tolist()), np.bool_, len(short))
        for known in self._sorted:
            found |= known.take(known.searchsorted(short), mode="clip") == short
        return found

    def add(self, keys: Keys) -> None:
        short = keys.astype(self._type).tolist()
        self._loose.update(short)
        self._in_order.extend(short)
        if len(self._in_order) >= _MOST_LOOSE:
            *kept, loose = self.state()
            if kept and len(kept[-1]) < _LONGEST:
                loose = np.concatenate([kept.pop(), loose])
            self.restore([*kept[1 - _MOST_ARRAYS :], np.sort(loose), loose[:0]])

    def state(self) -> list[Any]:
        return [*self._sorted, np.array(self._in_order, self._type)]

    def restore(self, state: list[Any]) -> None:
        *self._sorted, loose = state
        self._in_order = array(self._type.char, loose.tobytes())
        self._loose = set(self._in_order)
