"""Verdicts, reports, model files and continuing, through the library, the client and the commands."""

import gzip
import io
import json
import pickle
import zipfile

import numpy as np
import pytest

import frogleap
from app.cli.exits import Exit
from tests.client.commands import answer
from tests.files.samples import LP, MPS, SPEC
from tests.support.processes import free_port

INFEASIBLE = ["-e", "a + b", "-v", "a=0:", "-v", "b=0:", "-c", "a <= 9", "-c", "low: a + b <= 1", "-c", "high: a >= 2"]


@pytest.fixture(params=["library", "client"])
def minimize(request):
    return frogleap.minimize if request.param == "library" else request.getfixturevalue("client").minimize


def rows(result):
    return [line.split() for line in result.stdout.splitlines()]


def test_a_model_file_is_solved_proved_and_explained(minimize, tmp_path):
    (path := tmp_path / "plan.mps").write_text(MPS + "A remark")
    result = pickle.loads(pickle.dumps(minimize(path, constraints="a <= 3.5", seed=1)))
    assert (result.success, result.verdict, result.fun, result.bound) == (True, "optimal", 23, pytest.approx(23))
    assert result.solution == {"a": 3, "b": 2, "c": 0} and "proved" in result.message
    assert result.warnings[0]["code"] == "model_file"
    assert [row["name"] for row in result.report()["constraints"]][::3] == ["wood", "link"]


def test_infeasible_and_unbounded_are_no_success(minimize):
    result = minimize("x1", [(0, None)], constraints=["x1 <= 9", "x1 <= 1", "x1 >= 2"])
    assert (result.success, result.status, result.verdict) == (False, 2, "infeasible")
    assert "proved that no point" in result.message and result.report()["conflict"] == [1, 2]
    result = minimize("-x1", [(0, None)])
    assert (result.success, result.status, result.verdict) == (False, 4, "unbounded")
    assert "without end" in result.message


def test_constraints_that_are_told_give_the_librarys_bits_and_must_be_given_again(client):
    def objective(x, centre):
        return np.sum((x - centre) ** 2)

    arguments = {"args": (2,), "bounds": [(0, 3)] * 2, "budget": 200, "seed": 1}
    arguments["constraints"] = lambda x: None if x[0] > 2.5 else [1 - x[0], 1 - x[1]]
    remote, local = client.minimize(objective, **arguments), frogleap.minimize(objective, **arguments)
    assert (remote.x.tolist(), remote.violations) == (local.x.tolist(), [0, 0]) and max(remote.x) <= 1
    with pytest.raises(frogleap.SpecError, match="Give them again"):
        client.minimize(objective, job_id=remote.job_id)


def test_a_job_is_continued_with_other_data(client):
    first = client.wait(client.submit(fit="y ~ a*t", data={"t": np.arange(3), "y": [0, 2, 4]}))
    second = client.wait(client.continue_job(first, data={"t": np.arange(4), "y": np.array([0, 3, np.nan, 9])}))
    assert (second.parent, second.best.solution) == (first.id, {"a": pytest.approx(3)})
    assert [warning.code for warning in second.warnings] == ["rows_left_out"]
    assert [job.id for job in client.jobs(parent=first.id)] == [second.id]


def test_a_fit_is_printed_with_its_errors(run, tmp_path):
    (tmp_path / "levels.csv").write_text("t,y\n0,1.1\n1,2.9\n2,5.2\n3,\n4,8.8\n")
    line, covariance = np.polyfit([0, 1, 2, 4], [1.1, 2.9, 5.2, 8.8], 1, cov=True)
    result = run("submit", "--fit", "y ~ slope*t + offset", "--data", "levels.csv", "--initial", "slope=1,offset=0")
    [slope] = [row for row in rows(result) if row[:1] == ["slope"]]
    assert [float(word) for word in slope[1:3]] == pytest.approx([line[0], covariance[0, 0] ** 0.5], rel=1e-3)
    assert "2 degrees of freedom" in result.stdout and "warning: " in result.stdout


def test_a_model_file_is_submitted_reported_and_continued_by_its_short_id(run, tmp_path):
    (tmp_path / "plan.lp.gz").write_bytes(gzip.compress(LP.encode()))
    assert answer(run("model", "plan.lp.gz")) == SPEC
    printed = rows(run("submit", "plan.lp.gz", "-c", "a <= 3.5"))
    assert (
        ["maximum", "23"] in printed
        and printed[0][0] == "job"
        and any(row[:2] == ["verdict", "optimal."] for row in printed)
    )
    id = printed[0][1]
    assert ["wood", "8", "<=", "9", "1"] in [row[:5] for row in rows(run("report", id[:8]))]
    assert answer(run("report", id[:8], "--json"))["variables"][0]["value"] == 3
    assert "wood" in run("report", id, "--format", "csv").stdout
    run("report", id, "-o", "plan.xlsx")
    assert zipfile.is_zipfile(io.BytesIO((tmp_path / "plan.xlsx").read_bytes()))
    job = answer(run("continue", id[:8], "-c", "b <= 1", "--json"))
    assert (job["parent"], job["spec"]["constraints"]) == (id, [*SPEC["constraints"], "a <= 3.5", "b <= 1"])
    assert job["best"]["solution"] == {"a": 3.5, "b": 1, "c": 1}


def test_a_conflict_is_printed_and_each_verdict_has_its_exit_code(run):
    conflict = run("submit", *INFEASIBLE, code=Exit.INFEASIBLE).stdout.split("cannot all hold")[1].split("\n\n")[0]
    assert "low: a + b <= 1" in conflict and "high: a >= 2" in conflict and "a <= 9" not in conflict
    assert "without end" in run("submit", "-e", "x1", "-d", "1", "-b", "-inf", "1", code=Exit.UNBOUNDED).stdout


def test_flags_state_arrays_choices_and_matrices(run, tmp_path):
    (tmp_path / "cost.csv").write_text("from,Oslo,Rome\nA,1,5\nB,4,2\n")
    flags = [
        "-e",
        "sum(cost*take) + [3, 1][wood] + order[0]",
        "--matrix",
        "cost=cost.csv",
        "-c",
        "sum(take, axis=0) == 1",
    ]
    variables = ["-v", "take[2,2]=binary", "-v", "wood=oak,ash", "-v", "order[2]=permutation"]
    job = answer(run("submit", *flags, *variables, "--stop-early", "--budget", "3e3", "--seed", "1", "--json"))
    assert job["best"]["solution"] == {"take": [[1, 0], [0, 1]], "wood": "ash", "order": [0, 1]}
    assert job["spec"]["stop_early"] and ["wood", "ash"] in rows(run("status", job["id"][:8]))


@pytest.mark.parametrize(
    ("arguments", "field"),
    [
        (["submit", "missing.mps"], "missing.mps"),
        (["submit", "-"], "standard input"),
        (["submit", "-e", "r", "-v", "r=4,6,1o"], "--variable"),
        (["submit", "-e", "r", "--budget", "lots"], "arguments"),
        (["submit", "-f", "sphere", "-d", "1", "--webhook", "http://127.0.0.1:9/"], "webhook"),
        (["status", "--wait"], "--wait"),
        (["continue"], "ID"),
        (["report", "abcd", "--format", "csv"], "--json"),
    ],
)
def test_every_refusal_is_json_when_that_is_asked_for(run, arguments, field):
    refusal = json.loads(run(*arguments, "--json", code=Exit.BAD_INPUT, input=LP.replace("End", "")).stdout)
    assert (refusal["status"], refusal["errors"][0]["field"]) == (422, field)


def test_an_absent_server_is_json_too(run):
    result = run("status", "--json", "--url", f"127.0.0.1:{free_port()}", code=Exit.UNAVAILABLE)
    assert answer(result)["code"] == "unreachable"
