"""What the runs of an experiment show, from those that have ended so far."""

import statistics
from collections.abc import Iterable, Sequence

import numpy as np
from pydantic import BaseModel, Field

from frogleap.comparison.experiment import ExperimentSpec, ProblemEntry
from frogleap.comparison.samples import Outcome, Sample, samples_of, sign_of
from frogleap.comparison.significance import Verdict, friedman, holm, mann_whitney, ranks_of, t_test


class Result(BaseModel):
    """One algorithm on one problem. Statistics are of the feasible runs' values, and null if there are none."""

    problem: str
    algorithm: str
    runs: int = Field(description="Runs that have ended, including failed and infeasible ones")
    failed: int
    infeasible: int
    mean: float | None = None
    std: float | None = Field(default=None, description="The sample standard deviation, which needs two values")
    median: float | None = None
    best: float | None = None
    worst: float | None = None
    success_rate: float | None = Field(
        description="The share of runs that met the `target`, or else came within `error_floor` of a known optimum"
    )
    rank: float | None = Field(description="Among the algorithms on this problem, once each has a run; 1 is best")
    values: list[float | None] = Field(description="Each run's result; null if it failed or was infeasible")
    seeds: list[int] = Field(description="Each run's seed, in the order of `values`")


class Tally(BaseModel):
    wins: int
    ties: int
    losses: int


class ProblemComparison(BaseModel):
    problem: str
    verdict: Verdict = Field(description="For the first algorithm, by the one-sided t test")
    p_value: float
    mann_whitney_verdict: Verdict
    mann_whitney_p_value: float = Field(description="Two-sided, after Holm's correction over the problems")


class Comparison(Tally):
    """The first algorithm against another. A win is the first algorithm's, by the one-sided t test."""

    algorithm: str = Field(description="The other algorithm")
    mann_whitney: Tally
    problems: list[ProblemComparison] = Field(description="Those on which both have a run")


class Rank(BaseModel):
    algorithm: str
    rank: float = Field(description="Friedman's mean rank over the problems; 1 is best")


class Friedman(BaseModel):
    statistic: float
    p_value: float


class Report(BaseModel):
    results: list[Result] = Field(description="By problem, then by algorithm")
    comparisons: list[Comparison]
    ranks: list[Rank] = Field(description="Best first. Empty until every algorithm has a run on some problem")
    friedman: Friedman | None = Field(description="Whether the ranks differ. Needs 3 algorithms and 2 problems")


def report_of(spec: ExperimentSpec, outcomes: Iterable[Outcome]) -> Report:
    table: list[list[list[Outcome]]] = [[[] for _ in spec.algorithms] for _ in spec.problems]
    for outcome in sorted(outcomes, key=lambda outcome: outcome.place):
        row, column = divmod(outcome.place.cell, len(spec.algorithms))
        table[row][column].append(outcome)
    samples = [samples_of(problem, row, spec.error_floor) for problem, row in zip(spec.problems, table, strict=True)]
    ranks = {p: ranks_of([sample.standing() for sample in row]) for p, row in enumerate(samples) if all(row)}
    rank_table = np.array(list(ranks.values())).reshape(len(ranks), len(spec.algorithms))
    mean_ranks = zip(spec.algorithms, rank_table.mean(axis=0), strict=True) if ranks else ()
    test = friedman(rank_table)
    return Report(
        results=[
            _result(spec, problem, algorithm.label, table[p][a], samples[p][a], ranks[p][a] if p in ranks else None)
            for p, problem in enumerate(spec.problems)
            for a, algorithm in enumerate(spec.algorithms)
        ],
        comparisons=[_comparison(spec, samples, other) for other in range(1, len(spec.algorithms))],
        ranks=sorted((Rank(algorithm=entry.label, rank=rank) for entry, rank in mean_ranks), key=lambda r: r.rank),
        friedman=None if test is None else Friedman(statistic=test[0], p_value=test[1]),
    )


def _result(
    spec: ExperimentSpec, problem: ProblemEntry, label: str, runs: Sequence[Outcome], sample: Sample, rank: float | None
) -> Result:
    values = [run.result for run in runs]
    feasible = sorted((value for value in values if value is not None), reverse=problem.goal == "maximize")
    return Result(
        problem=problem.label,
        algorithm=label,
        runs=len(runs),
        failed=sample.failed,
        infeasible=len(sample.violations),
        success_rate=_success_rate(problem, feasible, sample),
        rank=rank,
        values=values,
        seeds=[spec.seed_at(run.place) for run in runs],
        **_summary(feasible),
    )


def _summary(best_first: Sequence[float]) -> dict[str, float | None]:
    """The standard library sums exact fractions. In NumPy, squares of 1e-300 vanish and sums of 1e308 overflow."""
    if not best_first:
        return {}
    try:
        std = statistics.stdev(best_first)
    except (statistics.StatisticsError, OverflowError):
        std = None
    median = statistics.mean([statistics.median_low(best_first), statistics.median_high(best_first)])
    mean = statistics.mean(best_first)
    return {"mean": mean, "std": std, "median": median, "best": best_first[0], "worst": best_first[-1]}


def _success_rate(problem: ProblemEntry, feasible: Sequence[float], sample: Sample) -> float | None:
    if not sample:
        return None
    if problem.target is not None:
        sign = sign_of(problem)
        return sum(sign * value <= sign * problem.target for value in feasible) / len(sample)
    return None if problem.optimum is None else sample.errors.count(0) / len(sample)


def _comparison(spec: ExperimentSpec, samples: Sequence[Sequence[Sample]], other: int) -> Comparison:
    pairs = {
        problem.label: (row[0], row[other])
        for problem, row in zip(spec.problems, samples, strict=True)
        if row[0] and row[other]
    }
    by_means = [t_test(*pair) for pair in pairs.values()]
    by_ranks = holm([mann_whitney(*pair) for pair in pairs.values()])
    problems = [
        ProblemComparison(
            problem=label,
            verdict=means.verdict(spec.significance),
            p_value=means.p_value,
            mann_whitney_verdict=ranks.verdict(spec.significance),
            mann_whitney_p_value=ranks.p_value,
        )
        for label, means, ranks in zip(pairs, by_means, by_ranks, strict=True)
    ]
    return Comparison(
        algorithm=spec.algorithms[other].label,
        **_tally([problem.verdict for problem in problems]).model_dump(),
        mann_whitney=_tally([problem.mann_whitney_verdict for problem in problems]),
        problems=problems,
    )


def _tally(verdicts: Sequence[Verdict]) -> Tally:
    return Tally(wins=verdicts.count("win"), ties=verdicts.count("tie"), losses=verdicts.count("loss"))
