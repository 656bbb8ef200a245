"""Random points near a given one, for variables of every kind."""

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.engines.surrogate.space import Space


def with_discrete_moves(space: Space, rows: Floats, random: np.random.Generator, moves: float = 1.0) -> Floats:
    """Each row with about this many more changes: another choice, the next level, or a reordering. Rounded."""
    if space.real.all():
        return rows.clip(-1, 1)
    chosen = random.random(rows.shape) < min(moves / np.count_nonzero(~space.real), 0.5)
    strides = space.spacing(rows[0]) * random.choice([-1, 1], rows.shape)
    moved = np.where(chosen & space.ordered, rows + strides, rows)
    moved = np.where(chosen & space.choices, random.uniform(-1, 1, rows.shape), moved)
    for order in space.orders:
        for row in np.nonzero(chosen[:, order])[0].tolist():
            _reorder(moved[row, order], random)
    return space.rounded(moved)


def _reorder(items: Floats, random: np.random.Generator) -> None:
    first, last = sorted(random.integers(len(items), size=2).tolist())
    part, kind = items[first : last + 1], random.integers(4)
    if kind == 0:
        part[[0, -1]] = part[[-1, 0]]
    else:
        part[:] = part[::-1].copy() if kind == 1 else np.roll(part, 1 if kind == 2 else -1)
