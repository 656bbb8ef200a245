import json
import math
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from frogleap.comparison.experiment import Place
from frogleap.comparison.report import report_of
from frogleap.comparison.samples import Outcome, Sample
from frogleap.comparison.significance import Difference, friedman, holm, mann_whitney, t_test
from frogleap.comparison.tables import TABLE_FORMATS
from tests.comparison.reports import experiment, report


def test_a_result_summarizes_its_values():
    (result,) = report([[[2, 4, 4, 4, 5, 5, 7, 9]]]).results
    assert (result.runs, result.mean, result.median, result.best, result.worst) == (8, 5, 4.5, 2, 9)
    assert result.std == pytest.approx(math.sqrt(32 / 7))


def test_the_t_test_matches_a_worked_value():
    # Both variances are 2, so t = 4 / sqrt(2) on 2 degrees of freedom, whose tail is 1/2 - t / (2 sqrt(2 + t^2)).
    t = 4 / math.sqrt(2)
    assert t_test(Sample([1, 3]), Sample([5, 7])) == (pytest.approx(0.5 - t / (2 * math.sqrt(2 + t * t))), True)


def test_the_t_test_does_not_pool_unequal_variances():
    # With one variance 0, Welch's degrees of freedom are the other sample's: 1, the Cauchy distribution. t = 5.
    assert t_test(Sample([5, 7]), Sample([1] * 6)) == (pytest.approx(0.5 - math.atan(5) / math.pi), False)


def test_the_t_test_is_one_sided():
    # t = 2 on 8 degrees of freedom lies between the one-sided critical value, 1.860, and the two-sided one, 2.306.
    assert report([[[1, 2, 3, 4, 5], [3, 4, 5, 6, 7]]]).comparisons[0].wins == 1
    assert report([[[3, 4, 5, 6, 7], [1, 2, 3, 4, 5]]]).comparisons[0].losses == 1
    assert report([[[1, 2, 3, 4, 5], [3, 4, 5, 6, 7]]], significance=0.025).comparisons[0].ties == 1


def test_mann_whitney_matches_counted_arrangements():
    # Of the 70 ways to interleave 4 and 4, one has U = 0 and one has U = 1; likewise at the other end.
    assert mann_whitney(Sample([1, 2, 3, 4]), Sample([5, 6, 7, 8])) == (pytest.approx(2 / 70), True)
    assert mann_whitney(Sample([4, 6, 7, 8]), Sample([1, 2, 3, 5])) == (pytest.approx(4 / 70), False)


def test_holm_steps_down_and_never_falls():
    corrected = holm([Difference(p, True) for p in (0.01, 0.04, 0.03, 0.005, 0.6)])
    assert [difference.p_value for difference in corrected] == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.6])


def test_holm_corrects_over_the_problems():
    (comparison,) = report([[[1, 2, 3, 4], [5, 6, 7, 8]]] * 2).comparisons
    assert [problem.mann_whitney_p_value for problem in comparison.problems] == pytest.approx([4 / 70] * 2)
    assert (comparison.wins, comparison.mann_whitney.ties) == (2, 2)


def test_friedman_matches_a_worked_value():
    # Rank sums 5, 8 and 11: 12 / (4 * 3 * 4) * (25 + 64 + 121) - 3 * 4 * 4 = 4.5, on 2 degrees of freedom.
    found = report([[[10], [20], [30]], [[1], [2], [3]], [[5], [9], [7]], [[2], [1], [8]]])
    assert [(rank.algorithm, rank.rank) for rank in found.ranks] == [("a0", 1.25), ("a1", 2), ("a2", 2.75)]
    assert (found.friedman.statistic, found.friedman.p_value) == pytest.approx((4.5, math.exp(-4.5 / 2)))


def test_friedman_has_an_answer_when_all_tie():
    assert friedman(np.full((4, 3), 2.0)) == (0, 1)
    assert friedman(np.array([[1.0, 2.0], [1.0, 2.0]])) is None


@pytest.mark.parametrize("values", [[1, 2, 3], [0.1] * 3, [0, 0, 0], [None] * 3])
def test_identical_samples_tie(values):
    found = report([[values, values]])
    assert (found.comparisons[0].ties, found.comparisons[0].mann_whitney.ties) == (1, 1)
    assert [rank.rank for rank in found.ranks] == [1.5, 1.5]


def test_different_constants_are_told_apart():
    found = report([[[0.1] * 5, [0.3] * 5]])
    assert [(result.mean, result.std) for result in found.results] == [(0.1, 0), (0.3, 0)]
    assert (found.comparisons[0].wins, found.comparisons[0].mann_whitney.wins) == (1, 1)


def test_one_run_has_no_deviation_and_proves_nothing():
    found = report([[[1], [100]]])
    assert found.results[0].std is None
    assert found.comparisons[0].ties == 1


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_the_scale_of_the_values_changes_nothing(scale):
    cells = [[1, 2, 3, 4, 5], [3, 4, 5, 6, 7]]
    plain, scaled = report([cells]), report([[[value * scale for value in cell] for cell in cells]], error_floor=0)
    assert scaled.results[0].std / scale == pytest.approx(plain.results[0].std)
    assert scaled.comparisons[0].problems[0].p_value == pytest.approx(plain.comparisons[0].problems[0].p_value)


def test_errors_under_the_floor_tie_but_keep_their_values():
    found = report([[[1e-300, 2e-300, 3e-300], [1e-11, 1.1e-11, 1.2e-11]]], optimum=0)
    assert found.comparisons[0].ties == 1
    assert [(result.success_rate, result.best) for result in found.results] == [(1, 1e-300), (1, 1e-11)]


@pytest.mark.parametrize("optimum", [None, 0])
def test_results_that_differ_by_rounding_tie(optimum):
    assert report([[[7.0] * 5, [7.0 + 1e-14] * 5]], optimum=optimum).comparisons[0].ties == 1


def test_success_needs_a_target_or_an_optimum():
    cells = [[[0.5, 1e-12, 3, None]]]
    assert report(cells).results[0].success_rate is None
    assert report(cells, optimum=0).results[0].success_rate == 0.25
    assert report(cells, target=1).results[0].success_rate == 0.5


def test_runs_that_reach_the_target_tie():
    assert report([[[0.1, 0.11, 0.12], [0.9, 0.91, 0.92]]], target=1).comparisons[0].ties == 1


def test_maximizing_prefers_large_values():
    found = report([[[7, 8, 9], [1, 2, 3]]], goal="maximize", optimum=9)
    assert (found.results[0].best, found.results[0].worst, found.results[0].success_rate) == (9, 7, 1 / 3)
    assert (found.comparisons[0].wins, found.ranks[0].algorithm) == (1, "a0")


def test_failing_or_missing_a_constraint_is_never_rewarded():
    found = report([[[50, 60, 70, 80, 90, 99], [1, (-5, 2.0), (-6, 3.0), None, None, None]]])
    lucky = found.results[1]
    assert (lucky.runs, lucky.failed, lucky.infeasible, lucky.mean) == (6, 3, 2, 1)
    assert lucky.values == [1, None, None, None, None, None]
    assert (found.comparisons[0].wins, found.ranks[0].algorithm) == (1, "a0")


def test_infeasible_runs_rank_by_violation():
    found = report([[[(9, v) for v in (1, 2, 3, 4)], [(0, v) for v in (5, 6, 7, 8)]]])
    assert found.results[0].mean is None
    assert (found.comparisons[0].wins, found.ranks[0].algorithm) == (1, "a0")


def test_a_partial_report_covers_what_has_ended():
    found = report_of(experiment(problems=2, algorithms=2), [Outcome(Place(cell, 0), cell) for cell in range(3)])
    assert [result.runs for result in found.results] == [1, 1, 1, 0]
    assert [test.problem for test in found.comparisons[0].problems] == ["p0"]
    assert [rank.rank for rank in found.ranks] == [1, 2]


numbers = st.floats(allow_nan=False, allow_infinity=False) | st.sampled_from([0.0, 5e-324, 1e-300, 1.0, 1.7e308])
cells = st.lists(numbers | st.none() | st.tuples(numbers, st.floats(min_value=5e-324)), max_size=4) | st.lists(numbers)


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.lists(st.lists(cells, min_size=3, max_size=3), min_size=1, max_size=3), st.sampled_from([0, 1e-10]))
def test_any_outcomes_give_finite_numbers_and_tables(table, floor):
    with warnings.catch_warnings(action="error"):
        found = report(table, error_floor=floor)
    json.dumps(found.model_dump(), allow_nan=False)
    assert all("nan" not in render(found) for render in TABLE_FORMATS.values())
