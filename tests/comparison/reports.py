"""Reports of made-up outcomes."""

from frogleap.comparison.experiment import ExperimentSpec, Place
from frogleap.comparison.report import report_of
from frogleap.comparison.samples import Outcome


def experiment(problems, algorithms, label=None, significance=0.05, error_floor=1e-10, **problem_fields):
    return ExperimentSpec(
        algorithms=[{"name": "sfla", "label": label if label and not a else f"a{a}"} for a in range(algorithms)],
        problems=[{"label": label or f"p{p}", **problem_fields} for p in range(problems)],
        significance=significance,
        error_floor=error_floor,
    )


def report(table, **fields):
    """table[problem][algorithm] lists the runs: a value, (value, violation) if infeasible, or None if failed."""
    problems, algorithms = len(table), len(table[0])
    outcomes = []
    for p, row in enumerate(table):
        for a, cell in enumerate(row):
            for repeat, run in enumerate(cell):
                place = Place(p * algorithms + a, repeat)
                if isinstance(run, tuple):
                    outcomes.append(Outcome(place, float(run[0]), feasible=False, violation=run[1]))
                else:
                    outcomes.append(Outcome(place, None if run is None else float(run)))
    return report_of(experiment(problems, algorithms, **fields), outcomes)
