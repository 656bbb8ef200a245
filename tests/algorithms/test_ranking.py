import numpy as np
import pytest

from frogleap.algorithms.parts.ranking import rank
from frogleap.compiled.cache import load


@pytest.mark.parametrize("count", [1, 2, 7, 8, 9, 200, 256, 257, 540, 2048, 2049])
@pytest.mark.parametrize("some_infeasible", [False, True])
def test_ranking_is_a_stable_sort_by_violation_and_then_value(count, some_infeasible):
    random = np.random.default_rng(count)
    order, scratch = np.zeros((2, count), np.int64)
    violations = random.choice([0, 0, 0.5, np.inf], count) if some_infeasible else np.zeros(count)
    distinct, tied = random.standard_normal(count), random.choice([-1e308, -0.0, 0.0, 5e-324, 1, np.inf], count)
    for values in (distinct, np.sort(distinct), -np.sort(distinct), tied, np.ones(count)):
        arguments = (values, violations, count, order, scratch)
        load(rank, *arguments).call(*arguments)
        assert order.tolist() == np.lexsort((values, violations)).tolist()
