import json

import pytest

from frogleap.comparison.experiment import ExperimentSpec, read_experiment
from frogleap.errors import SpecError
from frogleap.spec import read_spec

SPHERE = {"function": "sphere", "dimension": 2}
LINE = {"expression": "a", "variables": [{"name": "a", "lower": 0, "upper": 1}]}
STUDY = {
    "algorithms": ["GC SFLA", {"name": "sfla", "parameters": {"reset": "box"}}],
    "problems": [SPHERE, LINE | {"budget": 70, "initial": {"a": 1}}],
    "runs": 3,
    "budget": 500,
    "seed": 1,
}


def jobs(**changes):
    return [job.document() for job in read_experiment(STUDY | changes).job_specs()]


def test_each_run_is_a_complete_job_spec_with_its_own_seed():
    assert [read_spec(job).document() for job in jobs()] == jobs()
    assert len({job["seed"] for job in jobs() + jobs(seed=2)}) == 24


def test_runs_cover_the_table_before_they_repeat():
    cells = [("gc-sfla", 500), ("sfla", 500), ("gc-sfla", 70), ("sfla", 70)]
    assert [(job["algorithm"], job["budget"]) for job in jobs()] == cells * 3


def test_a_larger_experiment_keeps_the_runs_of_a_smaller_one():
    larger = jobs(runs=5, algorithms=[*STUDY["algorithms"], "sfla"], problems=[*STUDY["problems"], SPHERE])
    assert all(job in larger for job in jobs())


def test_the_document_reads_back_to_the_same_experiment():
    document = json.loads(json.dumps(read_experiment(STUDY | {"seed": None}).document()))
    assert read_experiment(document).document() == document
    assert ExperimentSpec.model_validate(document).document() == document


def test_labels_are_made_up_and_kept_distinct():
    algorithms = ["sfla", "sfla", {"name": "gc-sfla", "label": "sfla"}, STUDY["algorithms"][1]]
    problems = [SPHERE, SPHERE | {"instance": 2, "rotate": True}, LINE]
    spec = read_experiment({"algorithms": algorithms, "problems": problems})
    assert [entry.label for entry in spec.algorithms] == ["sfla #2", "sfla #3", "sfla", "sfla (reset=box)"]
    assert [entry.label for entry in spec.problems] == ["sphere 2D", "sphere 2D instance 2 rotated", "problem 3"]


@pytest.mark.parametrize(
    ("problem", "optimum"),
    [
        (SPHERE, 0),
        (SPHERE | {"bounds": [1, 2]}, None),
        (SPHERE | {"bounds": [1, 2], "instance": 1}, 0),
        (SPHERE | {"bounds": [[1, 2], [1, 1]], "instance": 1}, None),
        (SPHERE | {"goal": "maximize"}, None),
        (SPHERE | {"constraints": ["x1 >= 1"]}, None),
        (LINE, None),
        (LINE | {"optimum": -3}, -3),
    ],
)
def test_an_optimum_is_assumed_only_where_it_is_known(problem, optimum):
    assert read_experiment(STUDY | {"problems": [problem]}).problems[0].optimum == optimum


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"algorithms": []}, "algorithms", "at least 1"),
        ({"algorithms": ["sfla", "slfa"]}, "algorithms[1]", '"sfla"'),
        ({"algorithms": [{"name": "sfla", "lable": "a"}]}, "algorithms[0].lable", '"label"'),
        ({"algorithms": [{"name": "sfla", "parameters": {"reset": 1}}]}, "algorithms[0].parameters.reset", '"box"'),
        ({"algorithms": [{"name": "sfla", "label": "a"}] * 2}, "algorithms[1].label", "twice"),
        ({"problems": [SPHERE, {"function": "sphere"}]}, "problems[1].dimension", "required"),
        ({"problems": [SPHERE | {"dimenson": 2}]}, "problems[0].dimenson", '"dimension"'),
        ({"problems": [LINE | {"expression": "a + b"}]}, "problems[0].expression", "b"),
        ({"problems": [{"external": True, "bounds": [[0, 1]]}]}, "problems[0].external", "as a job"),
        ({"runs": 0}, "runs", "at least 1"),
        ({"runs": 1e9}, "runs", "max_experiment_runs"),
        ({"problems": [SPHERE] * 1000, "algorithms": ["sfla"] * 3}, "problems", "max_experiment_cells"),
        (
            {"problems": [LINE | {"data": {"t": [1 / 3] * 100_000}}], "algorithms": ["sfla"] * 100},
            "problems",
            "max_experiment_bytes",
        ),
        ({"budget": 1e15}, "budget", "max_budget"),
        ({"dimension": 3}, "dimension", "each entry of `problems`"),
        ({"problems": ["sphere"]}, "problems[0]", '[{"function": "sphere", "dimension": 30}]'),
        ({"problems": [SPHERE | {"runs": 3}]}, "problems[0].runs", "beside `problems`"),
        ({"problems": [SPHERE | {"name": "a"}]}, "problems[0].name", '"label"'),
        ({"repeats": 3}, "repeats", '"runs"'),
    ],
)
def test_a_refusal_names_the_entry(changes, field, words):
    with pytest.raises(SpecError) as refused:
        read_experiment(STUDY | changes)
    assert refused.value.errors[0].field == field
    assert words in refused.value.errors[0].message
