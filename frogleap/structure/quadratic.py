"""The quadratic part of a row: its products and squares of affine functions."""

from typing import Any

import numpy as np

from frogleap.common.arrays import Flags, Floats
from frogleap.structure.affine import Affine
from frogleap.structure.lifting import MOST_ENTRIES, Terms

_MOST_COUPLED = 2_500  # variables in one dense test of the curvature
_ROUNDING = 1e-13


class Products:
    """The terms that are a product of two affine functions of the `plain` columns."""

    def __init__(self, terms: list[Terms], plain: Flags) -> None:
        self.width = len(plain)
        self.place = np.full(self.width, -1)  # of each such column among `first` and `second`
        firsts: list[Affine] = []
        seconds: list[Affine] = []
        for group in terms:
            if group.operation in ("multiply", "power"):
                first, second = group.operands
                taken = np.ones(len(group), np.bool_)
                if group.operation == "power":
                    taken, second = second.constant & (second.offset == 2), first
                taken &= first.by_row(~plain[first.columns]) + second.by_row(~plain[second.columns]) == 0
                self.place[group.columns[taken]] = sum(map(len, firsts)) + np.arange(taken.sum())
                firsts.append(first[taken])
                seconds.append(second[taken])
        self.first, self.second = Affine.stacked(firsts), Affine.stacked(seconds)

    def expanded(self, row: Affine) -> tuple[Any, Affine] | None:
        """A sparse symmetric H and a rest such that the one row is `z @ H @ z / 2 + rest`. None if H is too dense."""
        taken = self.place[row.columns] >= 0
        places = self.place[row.columns[taken]]
        first, second = self.first[places] * row.values[taken], self.second[places]
        work = int(np.diff(first.starts) @ np.diff(second.starts))
        used = len(np.union1d(first.columns, second.columns))
        if min(work, used**2) > MOST_ENTRIES or work > 100 * MOST_ENTRIES:
            return None
        half = first.matrix(self.width).T @ second.matrix(self.width)
        sloped = first * second.offset + (second - second.offset) * first.offset
        return (half + half.T).tocsr(), row.only(~taken) + sloped.summed(np.zeros(len(places), np.int64), 1)


def is_semidefinite(hessian: Any) -> bool:
    """True only where that is sure, but for rounding. Scaling to a unit diagonal keeps small variables in view."""
    used = np.flatnonzero(abs(hessian).sum(axis=1))
    hessian = hessian[used][:, used]
    diagonal: Floats = hessian.diagonal()
    if not (np.isfinite(hessian.data).all() and (diagonal > 0).all()):
        return False
    if (abs(hessian).sum(axis=1) <= (2 + _ROUNDING) * diagonal).all():  # Gershgorin
        return True
    if len(used) > _MOST_COUPLED:
        return False
    scaled = hessian.toarray() / np.sqrt(diagonal) / np.sqrt(diagonal)[:, None]
    try:
        np.linalg.cholesky(scaled + _ROUNDING * len(used) * np.eye(len(used)))
    except np.linalg.LinAlgError:
        return False
    return True
