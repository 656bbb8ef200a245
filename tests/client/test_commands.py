"""The client commands, against a live server."""

import codecs
import json
import os
import signal
import subprocess
import sys

import pytest

from app.cli.exits import Exit
from tests.client.commands import answer
from tests.support.jobs import ENDLESS, SMALL
from tests.support.processes import free_port, wait_until
from tests.support.servers import FROGLEAP, environment

QUICK = ["--algorithm", "gc-sfla", "--budget", "2e3", "--seed", "1"]
CAN = {
    "name": "Dose für 1 ℓ",
    "expression": "2π·r·(r + h)",
    "variables": [{"name": "r", "lower": 1, "upper": 20}, {"name": "h", "lower": 1, "upper": 40}],
    "constraints": ["π·r²·h ≥ 1000"],
}


def test_help_imports_nothing_heavy():
    script = (
        "import sys; from app.cli import cli; cli(['submit', '--help'], standalone_mode=False);"
        "print({'numpy', 'pydantic', 'httpx', 'fastapi', 'sqlalchemy'} & sys.modules.keys())"
    )
    output = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert "--expression" in output and output.endswith("set()\n")


def test_flags_make_a_spec(run):
    flags = ["-e", "area + n + k + t + d", "--define", "area = r^2", "-c", "r <= 2", "--maximize", "-p", "reset=box"]
    variables = ["-v", "r=-1:5", "-v", "n=1:9:integer", "-v", "k=1e-4:1:log", "-v", "t=0:2:0.25", "-v", "d=4,6,10"]
    more = ["-p", "memeplexes=4", "--initial", "0,1,1,0,4", "--name", "all kinds", "--target", "1e9"]
    spec = answer(run("submit", *flags, *variables, *more, *QUICK, "--json"))["spec"]
    r, n, k, t, d = spec["variables"]
    assert (r["lower"], n["type"], k["scale"], t["step"], d["values"]) == (-1, "integer", "log", 0.25, [4, 6, 10])
    assert (spec["definitions"], spec["constraints"], spec["goal"]) == ({"area": "r^2"}, ["r <= 2"], "maximize")
    assert (spec["parameters"]["reset"], spec["parameters"]["memeplexes"], spec["budget"]) == ("box", 4, 2000)
    assert (spec["initial"], spec["name"], spec["target"]) == ([0, 1, 1, 0, 4], "all kinds", 1e9)


def test_the_result_is_shown_by_name_with_every_digit(run, client):
    output = run("submit", "-", *QUICK, input=json.dumps(CAN)).stdout
    job = client.job(next(client.jobs()))
    rows = [line.split() for line in output.splitlines()]
    assert ["r", repr(job.best.variables["r"])] in rows and ["π·r²·h", "≥", "1000", "met"] in rows


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [(b"", "utf-8"), (b"", "utf-8-sig"), (b"", "utf-16"), (b"", "utf-16-le"), (codecs.BOM_UTF16_BE, "utf-16-be")],
)
def test_spec_files_saved_on_windows_are_read(run, tmp_path, mark, encoding):
    text = json.dumps(CAN, indent=2, ensure_ascii=False).replace("\n", "\r\n")
    (tmp_path / "can.json").write_bytes(mark + text.encode(encoding))
    spec = answer(run("submit", "can.json", *QUICK, "--json"))["spec"]
    assert (spec["name"], spec["constraints"]) == (CAN["name"], CAN["constraints"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{\n"expression": "x1²"}'.encode("cp1252"), "Line 2 is neither UTF-8"),
        (b'{"seed": 1,\n}', "line "),
        (b'{"seed": 1, "seed": 2}', "appears 2 times"),
        (b"[1]", "one JSON object"),
        (b"", "found the end"),
        (b"[" * 100_000, "too deeply"),
        (b'{"function": "sphere", "dimension": 2, "target": NaN}', "finite"),
    ],
    ids=range(7),
)
def test_a_bad_spec_file_is_explained(run, tmp_path, content, message):
    (tmp_path / "bad.json").write_bytes(content)
    assert message in run("submit", "bad.json", code=Exit.BAD_INPUT).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["submit", "missing.json"], "Cannot read"),
        (["submit", "-e", "r", "-v", "r"], "Needs a name"),
        (["submit", "-e", "r", "-v", "r=0:1:whole"], "not a number"),
        (["submit", "-e", "r", "-v", "r=0:1", "-v", "r=1:2"], "twice"),
        (["submit", "-f", "rastrign", "-d", "2"], 'Did you mean "rastrigin"'),
        (["submit", "-f", "sphere", "--url", "ftp://127.0.0.1"], "URL looks like"),
        (["submit", "-e", "x1 + * 2", "-d", "1", "-b", "-1", "1"], "  x1 + * 2\n       ^\n"),
        (["compare", "-f", "sphere", "-d", "2"], "Name the algorithms"),
    ],
)
def test_bad_flags_are_explained(run, arguments, message):
    result = run(*arguments, code=Exit.BAD_INPUT)
    assert message in result.stderr and not result.stdout


def test_flags_override_a_saved_job(run, tmp_path):
    first = run("submit", "-f", "sphere", "-d", "2", "-c", "x1 >= 0", *QUICK, "--json")
    (tmp_path / "job.json").write_text(first.stdout)
    assert answer(run("submit", "job.json", "--json"))["best"] == answer(first)["best"]
    spec = answer(run("submit", "job.json", "-a", "sfla", "-e", "x1 + x2", "-c", "x2 >= 0", "--json"))["spec"]
    assert (spec["algorithm"], spec.get("function"), spec["constraints"]) == ("sfla", None, ["x1 >= 0", "x2 >= 0"])


def test_a_csv_file_is_fitted(run, tmp_path):
    (tmp_path / "levels.csv").write_bytes("Site;Zeit (s);Höhe\r\na;1;2,5\r\nb;2;5\r\nc;4;10\r\n".encode("cp1252"))
    fit = ["submit", "-e", "sum((a*Zeit_s - Höhe)^2)", "-v", "a=0:5:0.5", "--data", "levels.csv", *QUICK]
    result = run(*fit, "--json")
    assert answer(result)["best"]["variables"] == {"a": 2.5}
    assert '3 rows of Zeit_s ("Zeit (s)"), Höhe' in result.stderr and 'left out "Site"' in result.stderr
    assert "An earlier file" in run(*fit, "--data", "levels.csv", code=Exit.BAD_INPUT).stderr
    assert "Zeit_s" in run(*fit, "--data-option", "columns=Höhe", code=Exit.BAD_INPUT).stderr
    assert '"decimal"' in run(*fit, "--data-option", "decimals=comma", code=Exit.BAD_INPUT).stderr


def test_the_exit_code_says_how_it_ended(run):
    box = ["-d", "1", "-b", "0", "1", *QUICK]
    assert "missed by" in run("submit", "-e", "x1", "-c", "x1 >= 2", *box, code=Exit.INFEASIBLE).stdout
    assert "failed" in run("submit", "-e", "log(-1 - x1)", *box, code=Exit.FAILED).stdout
    assert answer(run("status", "nothing", "--json", code=Exit.NOT_FOUND))["code"] == "not_found"
    result = run("status", "--url", f"127.0.0.1:{free_port()}", code=Exit.UNAVAILABLE)
    assert "frogleap serve" in result.stderr and len(result.stderr.splitlines()) == 1


def test_a_detached_job_is_listed_read_and_cancelled(run):
    id = run("submit", "-", "--detach", input=json.dumps(ENDLESS)).stdout.strip()
    wait_until(lambda: answer(run("status", id, "--json"))["best"])
    assert id in run("status", "--limit", "1").stdout
    assert "cancelled" in run("cancel", id).stdout
    best = answer(run("status", id, "--wait", "--json", code=Exit.CANCELLED))["best"]["value"]
    points = answer(run("history", id, "--json"))["points"]
    assert points[-1]["best_value"] == best and f"{best:.10g}" in run("history", id).stdout
    assert len(run("history", id, "--csv", "--after", str(points[-3]["evaluations"])).stdout.splitlines()) == 3


def test_algorithms_are_compared_from_flags_and_files(run, tmp_path):
    search = ["-a", "gc-sfla", "-a", "sfla", "--runs", "3", "--budget", "900"]
    experiment = answer(run("compare", "-f", "sphere", "-f", "ackley", "-d", "3", *search, "--json"))
    assert [len(result["values"]) for result in experiment["results"]] == [3] * 4
    assert "gc-sfla against" in run("status", experiment["id"]).stdout
    (tmp_path / "study.json").write_text(json.dumps(experiment["spec"]))
    again = answer(run("compare", "study.json", "--budget", "50", "--runs", "1", "--json"))
    assert [problem["budget"] for problem in again["spec"]["problems"]] == [50, 50]
    table = run("compare", "-", *search, "--format", "csv", input=json.dumps(CAN | {"algorithm": "sfla"})).stdout
    assert table.startswith("problem,algorithm,") and len(table.splitlines()) == 3
    id = run("compare", "study.json", "--budget", "1e11", "--detach").stdout.strip()
    assert answer(run("cancel", id, "--json"))["status"] == "cancelled"


def test_users_text_is_neither_markup_nor_an_escape_sequence(run, tmp_path):
    label = "[bold]a[/nothing] :smile: \u202e"
    shown = "[bold]a[/nothing] :smile: \\u202e"
    assert shown in run("submit", "-", input=json.dumps(SMALL | {"name": label})).stdout
    assert shown in run("status", "--limit", "1").stdout
    study = {"algorithms": [{"name": "sfla", "label": label}, "gc-sfla"], "runs": 2, "budget": 10}
    study["problems"] = [{"function": "sphere", "dimension": 1, "label": label}]
    assert run("compare", "-", input=json.dumps(study)).stdout.count(shown) == 5
    (tmp_path / "odd.csv").write_text("\x1b]0;title\x07a,[/b]\n1,2\n3,4\n")
    flags = ["-e", "x1 \x1b[2J", "-d", "1", "-b", "0", "1", "--data", "odd.csv"]
    errors = run("submit", *flags, code=Exit.BAD_INPUT, color=True).stderr
    assert "\\x1b[2J" in errors and "[/b]" in errors and "\x1b" not in errors


def test_a_terminal_gets_a_progress_bar_and_ctrl_c_leaves_the_job_running(live_server, client):
    terminal, its_end = pytest.importorskip("pty").openpty()
    command = [*FROGLEAP, "submit", "-f", "quartic-noise", "-d", "30", "--budget", "1e11"]
    variables = environment(url=live_server.url) | {"TERM": "xterm"}
    # A test run that was started in the background ignores SIGINT, and its children would too.
    heed_ctrl_c = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(command, stderr=its_end, env=variables, preexec_fn=heed_ctrl_c) as process:
        os.close(its_end)
        seen = b""
        while b"best " not in seen:
            seen += os.read(terminal, 4096)
        process.send_signal(signal.SIGINT)
        while b"frogleap cancel" not in seen:
            seen += os.read(terminal, 4096)
        assert process.wait(60) == Exit.INTERRUPTED
    os.close(terminal)
    job = next(client.jobs())
    client.cancel(job)
    assert not job.finished and job.id.encode() in seen and b"0%" in seen


def test_several_objectives_print_their_front(run, client):
    objectives = ["-O", "cost: a + 2*b", "-O", "maximize what it gives: 3*a + 4*b", "--front-size", "20"]
    output = run("submit", *objectives, "-v", "a=0:2", "-v", "b=0:3").stdout
    job = client.job(next(client.jobs()))
    assert [(each["name"], each["goal"]) for each in job.spec["objectives"]][1] == ("what it gives", "maximize")
    assert "no point of the front can be improved" in output and "of 20 points" in output and "balanced" in output
    lines = run("front", job.id, "--csv").stdout.splitlines()
    assert (lines[0], lines[-1], len(lines)) == (
        "cost,what it gives,a,b,proved,balanced",
        "8.0,18.0,2.0,3.0,true,false",
        21,
    )
    assert answer(run("front", job.id, "--json"))["points"][0]["values"] == [0, 0]
    assert "at the balanced point" in run("front", job.id).stdout and "balanced" in run("report", job.id).stdout
    assert "| 8 | 18 | 2 | 3 | yes | no |" in run("report", job.id, "--format", "markdown").stdout
