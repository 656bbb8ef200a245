"""The tests of scipy.stats, with an answer for the samples on which they give NaN."""

import statistics
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
import scipy  # loads scipy.stats on first use, which takes most of a second

from frogleap.common.arrays import Floats
from frogleap.comparison.samples import Sample

Verdict = Literal["win", "tie", "loss"]

# Relative to the largest error. Welch's degrees of freedom take a deviation to the fourth power, which would underflow.
_NO_SPREAD = 1e-70


class Difference(NamedTuple):
    p_value: float
    first_is_better: bool

    def verdict(self, significance: float) -> Verdict:
        if self.p_value >= significance:
            return "tie"
        return "win" if self.first_is_better else "loss"


NO_DIFFERENCE = Difference(1.0, first_is_better=False)


def t_test(first: Sample, second: Sample) -> Difference:
    """Welch's one-sided test, in the direction in which the means differ."""
    if not (first.all_feasible and second.all_feasible):
        # A mean would ignore the runs without a result, and so reward failing. Ranks count them.
        return mann_whitney(first, second, one_sided=True)
    scale = max(*first.errors, *second.errors)
    if min(len(first), len(second)) < 2 or scale == 0:
        return NO_DIFFERENCE
    # The statistic has no unit, and the square of an error near 1e-300 or 1e300 is not a double.
    scaled = [[error / scale for error in sample.errors] for sample in (first, second)]
    (mean_1, mean_2), (std_1, std_2) = map(statistics.mean, scaled), map(statistics.stdev, scaled)
    if max(std_1, std_2) < _NO_SPREAD:
        return NO_DIFFERENCE if mean_1 == mean_2 else Difference(0.0, mean_1 < mean_2)
    test = scipy.stats.ttest_ind_from_stats(mean_1, std_1, len(first), mean_2, std_2, len(second), equal_var=False)
    return Difference(float(test.pvalue) / 2, mean_1 < mean_2)


def mann_whitney(first: Sample, second: Sample, one_sided: bool = False) -> Difference:
    ranks = ranks_of(first.order_keys() + second.order_keys())
    if ranks.min() == ranks.max():
        return NO_DIFFERENCE
    test = scipy.stats.mannwhitneyu(ranks[: len(first)], ranks[len(first) :])
    return Difference(float(test.pvalue) / (2 if one_sided else 1), bool(test.statistic < len(first) * len(second) / 2))


def holm(differences: Sequence[Difference]) -> list[Difference]:
    """Holm's step-down correction for making all these tests at once."""
    corrected = list(differences)
    p_value = 0.0
    for step, index in enumerate(sorted(range(len(differences)), key=lambda i: differences[i].p_value)):
        p_value = min(1.0, max(p_value, (len(differences) - step) * differences[index].p_value))
        corrected[index] = differences[index]._replace(p_value=p_value)
    return corrected


def ranks_of(keys: Sequence[tuple[float, ...]]) -> Floats:
    """1 for the smallest key. Equal keys share the mean of their places."""
    order = {key: place for place, key in enumerate(sorted(set(keys)))}
    return np.asarray(scipy.stats.rankdata([order[key] for key in keys]), dtype=float)


def friedman(ranks: Floats) -> tuple[float, float] | None:
    """The statistic and p-value for ranks of shape (problems, algorithms). It needs 2 problems and 3 algorithms."""
    if ranks.shape[0] < 2 or ranks.shape[1] < 3:
        return None
    if ranks.min() == ranks.max():
        return 0.0, 1.0
    test = scipy.stats.friedmanchisquare(*ranks.T)
    # Equal rank sums can leave a rounding error below zero.
    return max(0.0, float(test.statistic)), float(test.pvalue)
