"""The dashboard in Chromium: the main job, lists, experiments, keys and themes."""

import json
import re
import subprocess
import uuid
from contextlib import closing

import pytest
from playwright.sync_api import expect

from app.settings import Settings
from app.store.database import Database
from tests.dashboard.page_text import (
    MARKUP,
    PHONE,
    button,
    card,
    curl_spec,
    downloaded,
    ended_job,
    figure_of,
    is_no_wider_than_the_window,
    plotted,
    shown_id,
)
from tests.support.jobs import ENDLESS, SMALL, history, run_job, submit
from tests.support.keys import new_key
from tests.support.servers import Server


def start_job(page):
    page.get_by_label("Algorithm").select_option("gc-sfla")
    page.get_by_label("Seed").fill("1")
    button(page, "Start the job").click()


def test_a_typed_formula_is_checked_solved_and_downloaded(page, http, provoked):
    provoked.append("422.*/evaluate")
    page.goto("/")
    formula = page.get_by_label("Formula", exact=True).and_(page.locator("textarea"))
    formula.fill("(x − 1)² +\n𝑦 + sine(y)")
    expect(card(page, "Objective").locator("mark")).to_have_text("sine")
    expect(formula).to_have_accessible_description(re.compile("did you mean sin"))
    formula.fill("(x − 1)² + (y + 2)² - 3")
    expect(page.get_by_text("Read as")).to_contain_text("(x - 1)^2 + (y + 2)^2 - 3")
    expect(page.locator("mark, .error")).to_have_count(0)
    button(page, "Add constraint").click()
    page.keyboard.type("x >= 2")
    start_job(page)

    job = ended_job(page, http)
    assert job["best"]["variables"] == pytest.approx({"x": 2, "y": -2}, abs=0.05)
    assert job["name"] is None  # the example's name went with its formula
    page.get_by_label("Every digit").check()
    expect(card(page, "Answer")).to_contain_text(repr(job["best"]["x"][1]).removesuffix(".0"))
    expect(card(page, "Constraints").get_by_role("row", name="x >= 2")).to_contain_text(re.compile("met|binding"))
    assert plotted(page, "Convergence", "data.at(-1).x.at(-1) === 20000")
    surface, _, best = plotted(page, "Around the best point", "data.length === 3")
    x, y = surface["x"][-1], surface["y"][3]
    assert float(surface["text"][3][-1]) == pytest.approx((x - 1) ** 2 + (y + 2) ** 2 - 3, rel=1e-5)
    assert best["x"] + best["y"] == job["best"]["x"]
    page.get_by_label("Variable up").select_option("")
    _, allowed, _ = plotted(page, "Around the best point", "!data[0].z")
    assert all((value is None) == (x < 2) for x, value in zip(allowed["x"], allowed["y"], strict=True))

    assert json.loads(downloaded(page, "Result and spec (JSON)")) == job
    assert downloaded(page, "History (CSV)") == http.get(f"/jobs/{job['id']}/history?format=csv").content
    button(page, "Run again").click()
    expect(page).not_to_have_url(re.compile(job["id"]))
    again = ended_job(page, http)["spec"]
    assert again["seed"] != 1 and again | {"seed": 1} == job["spec"]


def test_a_job_is_watched_as_it_converges_and_then_cancelled(page, http):
    job = submit(http, ENDLESS)
    try:
        page.goto(f"/#/jobs/{job['id']}")
        [early] = plotted(page, "Convergence")
        [later] = plotted(page, "Convergence", f"data[0].x.length > {len(early['x'])}")
        assert later["x"][: len(early["x"])] == early["x"] and float(later["text"][-1]) < float(later["text"][0])
        button(page, "Cancel").click()
        job = ended_job(page, http, "cancelled")
    finally:
        http.post(f"/jobs/{job['id']}/cancel")
    [whole] = plotted(page, "Convergence", f"data[0].x.at(-1) === {job['evaluations']}")
    assert whole["x"] == [point["evaluations"] for point in history(http, job)]
    expect(button(page, "Cancel")).to_be_hidden()

    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_text("More", exact=True).click()
    button(page, "Delete").click()
    expect(page).to_have_url(re.compile("#/jobs$"))
    assert http.get(f"/jobs/{job['id']}").status_code == 404


def test_an_uploaded_csv_file_is_fitted(page, http, provoked):
    provoked.append("422.*/data")
    page.goto("/")
    picker = page.get_by_label("Choose a workbook or CSV file")
    picker.set_input_files({"name": "empty.csv", "mimeType": "text/csv", "buffer": b""})
    expect(card(page, "Data").get_by_role("alert")).to_contain_text("empty.csv")
    content = "Site;Zeit (s);Höhe\r\na;4;11\r\nb;1;3,5\r\nc;2;6\r\n".encode("utf-16")
    picker.set_input_files({"name": "levels.csv", "mimeType": "text/csv", "buffer": content})
    expect(card(page, "Data")).to_contain_text("“Zeit (s)” is Zeit_s")
    expect(card(page, "Data")).to_contain_text("“Site” is left out")
    provoked.append("422.*/evaluate")  # a definition is half typed for a moment
    button(page, "Add definition").click()
    page.keyboard.type("line")
    page.keyboard.press("Tab")
    page.keyboard.type("x*Zeit_s + y")
    page.locator("textarea.large").fill("sum((line - Höhe)^2)")
    start_job(page)
    assert ended_job(page, http)["best"]["variables"] == pytest.approx({"x": 2.5, "y": 1}, abs=0.05)
    observed, model, _ = plotted(page, "Fit")
    assert (observed["x"], observed["y"]) == ([1, 2, 4], [3.5, 6, 11])
    assert model["y"] == pytest.approx(observed["y"], abs=0.1)


def test_an_experiment_is_started_and_read(page, http):
    page.goto("/#/experiments")
    page.get_by_role("link", name="New experiment").click()
    page.get_by_label("rosenbrock").uncheck()
    page.get_by_text("Parameters", exact=True).nth(1).click()
    page.get_by_label("reset", exact=True).nth(1).select_option("box")
    for label, text in {"Dimensions": "3", "Runs of each": "4", "Evaluations a run": "2e3", "Seed": "1"}.items():
        page.get_by_label(label).fill(text)
    button(page, "Start the experiment").click()
    path = f"/experiments/{shown_id(page, 'experiments')}"
    expect(figure_of(page, "Status")).to_have_text("succeeded")

    results = http.get(path).json()["results"]
    assert [result["algorithm"] for result in results] == ["gc-sfla", "sfla (reset=box)"] * 2
    rows = card(page, "Results").locator("tbody tr:not(.group)")
    for result, row in zip(results, rows.all(), strict=True):
        name, *figures = row.locator("td").all_text_contents()[:7]
        expected = [result[field] for field in ("runs", "mean", "std", "median", "best", "worst")]
        assert name == result["algorithm"] and list(map(float, figures)) == pytest.approx(expected, rel=1e-3, abs=0)
    page.get_by_label("Problem to plot").select_option("rastrigin 3D")
    card(page, "Final values").get_by_label("Linear").check()
    box, dots = plotted(page, "Final values", f"data[3].y[0] === {results[3]['values'][0]}")[2:]
    assert dots["y"] == results[3]["values"] and box["median"] == [pytest.approx(results[3]["median"])]
    assert plotted(page, "Convergence", f"Math.abs(data[3].text.at(-1) / {results[3]['median']} - 1) < 1e-6")
    assert downloaded(page, "Table (LaTeX)") == http.get(path, params={"format": "latex"}).content
    expect(card(page, "Ranking")).to_contain_text("Holm's correction")
    page.set_viewport_size(PHONE)
    assert is_no_wider_than_the_window(page)


def test_runs_are_listed_for_their_experiment_and_do_not_bury_other_jobs(page, http):
    job = run_job(http, SMALL)
    study = {"algorithms": ["sfla"], "problems": [{"function": "sphere", "dimension": 1}], "runs": 3, "budget": 10}
    experiment = http.post("/experiments?wait=60", json=study).json()
    page.goto(f"/#/jobs?experiment={experiment['id']}")
    expect(page.locator("tbody a")).to_have_count(3)
    page.get_by_role("link", name="Jobs", exact=True).click()
    expect(page.locator("tbody a").first).to_have_attribute("href", f"#/jobs/{job['id']}")


def test_jobs_are_filtered_and_overlaid_and_users_text_stays_text(page, http):
    name = f"{MARKUP}{uuid.uuid4().hex[:4]}"
    jobs = [run_job(http, SMALL, name=name, algorithm=algorithm) for algorithm in ("sfla", "gc-sfla")]
    page.set_viewport_size(PHONE)
    page.goto("/#/jobs")
    page.get_by_role("searchbox").fill(name)
    page.keyboard.press("Enter")
    page.get_by_label("algorithm").select_option("sfla")
    expect(page.locator("tbody a")).to_have_text([name])
    page.get_by_role("checkbox").check()
    page.get_by_label("algorithm").select_option("")
    expect(page.locator("tbody a")).to_have_text([name, name])
    page.get_by_role("checkbox").first.check()
    assert is_no_wider_than_the_window(page)
    button(page, "Overlay 2 jobs").click()
    traces = plotted(page, "Convergence", "data.length === 2")
    assert [float(trace["text"][-1]) for trace in traces] == pytest.approx([job["best_value"] for job in jobs])

    page.goto(f"/#/overlay?jobs={jobs[1]['id']},{run_job(http, SMALL, name='plain')['id']}")
    expect(page.locator(".legendtext")).to_have_text([name, "plain"])
    study = {"algorithms": [{"name": "sfla", "label": MARKUP}, "gc-sfla"], "runs": 2, "budget": 10, "name": MARKUP}
    study["problems"] = [{"function": "sphere", "dimension": 1, "label": MARKUP}]
    page.goto(f"/#/experiments/{http.post('/experiments?wait=60', json=study).json()['id']}")
    expect(page.get_by_role("heading", level=1)).to_have_text(MARKUP)
    expect(page.locator(".legendtext")).to_have_text([MARKUP, "gc-sfla"])
    expect(card(page, "Final values").locator(".xtick")).to_have_text([MARKUP, "gc-sfla"])
    expect(page.locator("main b, main a[href*='//'], svg a")).to_have_count(0)


def test_every_example_is_accepted_and_the_curl_line_starts_the_same_job(page, http):
    page.set_viewport_size(PHONE)
    page.goto("/")
    expect(page.get_by_text("Read as")).to_be_visible()
    examples = page.get_by_role("group", name="Examples").get_by_role("button").all()[:-1]
    for example in examples:
        example.click()
        assert run_job(http, curl_spec(page), budget=2000, stop_early=True)["feasible"]
        assert is_no_wider_than_the_window(page)
    assert len(examples) > 3
    button(page, "GC-SFLA on Rastrigin").click()
    name = "it's $HOME `x` \\ é"
    page.get_by_label("Name", exact=True).fill(name)
    page.get_by_label("Evaluations").fill("10")
    for dimension in (2, 400):  # a long body goes through standard input
        page.get_by_label("Dimension").fill(str(dimension))
        page.get_by_label("Starting point").fill("0.125, " * dimension)
        command = page.get_by_label("curl command").text_content()
        job = json.loads(subprocess.check_output(["sh", "-c", command.replace("curl", "curl -s --noproxy '*'", 1)]))
        assert (job["name"], job["spec"]["initial"]) == (name, [0.125] * dimension)


@pytest.mark.parametrize(
    "problem",
    [
        {"function": "ackley", "bounds": [[-1, 2], [0, 1e-7]], "instance": 3, "rotate": True, "target": 0},
        {
            "expression": "a + b*k\n+ c + d + e",
            "goal": "maximize",
            "variables": [
                {"name": "a", "lower": 0, "upper": 2, "step": 0.25},
                {"name": "b", "lower": 1, "upper": 99, "type": "integer", "scale": "log"},
                {"name": "c", "values": [4, 1.5]},
                {"name": "d", "lower": 1, "upper": 9, "type": "integer"},
            ],
            "definitions": {"e": "sum(t)"},
            "data": {"k": 2, "t": list(range(600))},
            "constraints": ["a + d == 3"],
            "tolerance": 0,
            "initial": {"d": 1, "a": 2, "b": 1, "c": 4},
            "parameters": {"reset": "box", "memeplexes": 3},
            "time_limit": 100,
            "name": "all kinds",
        },
        {
            "expression": "sum(cost*ship) + sum(A @ on) + price[m] + order[0]",
            "variables": [
                {
                    "name": "ship",
                    "shape": [2, 2],
                    "lower": 0,
                    "upper": [[1, 2], [3, 4]],
                    "labels": [["a,;", "b"], None],
                },
                {"name": "on", "type": "binary", "shape": [2]},
                {"name": "m", "choices": ["oak, dry", "steel"]},
                {"name": "order", "type": "permutation", "shape": [3]},
            ],
            "data": {
                "cost": [[1], [2]],
                "A": {"shape": [1, 2], "rows": [0], "columns": [1], "values": [5]},
                "price": [100, 200],
                "one": [7],
            },
            "constraints": ["cap: on <= 1"],
            "names": {"cap": ["first", "second"]},
            "stop_early": True,
            "gap_tolerance": 0.01,
        },
        {
            "fit": "y ~ a*t",
            "sigma": "0.1*y",
            "absolute_sigma": True,
            "variables": [{"name": "a", "lower": 0}],
            "data": {"t": [1, 2, 3], "y": [2, None, 6.1]},
            "algorithm": "auto",
            "prove": True,
        },
    ],
    ids=["function", "formula", "arrays", "fit"],
)
def test_editing_a_job_loses_none_of_its_spec(page, http, problem):
    job = run_job(http, {"algorithm": "gc-sfla"} | problem, budget=300)
    page.goto(f"/#/?from={job['id']}")
    page.get_by_label("Seed").press("Control+Enter")
    assert ended_job(page, http)["spec"] == job["spec"]


def test_a_refusal_is_shown_at_its_input(page, provoked):
    provoked.append("422")
    page.goto("/")
    page.get_by_label("Evaluations").fill("1,5")
    button(page, "Start the job").click()
    expect(page.get_by_label("Evaluations")).to_be_focused()
    expect(page.get_by_label("Evaluations")).to_have_accessible_description(re.compile("1,5"))
    page.get_by_label("Variable name").first.fill("")
    for label in ("From", "To"):
        page.get_by_label(label, exact=True).first.fill("")
    page.get_by_label("To", exact=True).nth(1).fill("many")
    expect(page.get_by_label("To", exact=True).nth(1)).to_have_accessible_description(re.compile("many"))


@pytest.mark.parametrize(
    "values",
    [[-1e308, -3, -5e-324, 0, 5e-324, 1e-300, 1, 1e308], [0, 1e-15, 400], [-900, -2], [-0.5, 0.5], [0, 5], [3, 4], [0]],
    ids=str,
)
def test_the_log_scale_keeps_any_values_in_order(page, values):
    page.goto("/#/jobs")
    script = """async values => {
        const { place, axis } = (await import("./dashboard/plots/scale.js")).scaleFor([...values, null], true);
        return [values.map(place), axis.tickvals ?? [], (axis.ticktext ?? []).map(text => place(Number(text)))];
    }"""
    places, ticks, places_of_labels = page.evaluate(script, values)
    assert places == sorted(set(places)) and max(map(abs, places)) < 1000
    assert ticks == places_of_labels and len(ticks) <= 15


def test_the_theme_follows_the_system_until_it_is_chosen(page, http):
    page.emulate_media(color_scheme="dark")
    page.goto(f"/#/jobs/{run_job(http, SMALL, dimension=1)['id']}")
    paper = card(page, "Convergence").locator(".main-svg").first
    expect(paper).to_have_css("background-color", "rgb(22, 30, 27)")
    button(page, "Dark mode").press("Space")
    expect(paper).to_have_css("background-color", "rgb(255, 255, 255)")
    page.reload()
    expect(button(page, "Dark mode")).to_have_attribute("aria-pressed", "false")


def test_a_key_is_asked_for_and_a_restart_is_survived(page, tmp_path, provoked):
    provoked += ["401", "404", "net::ERR_"]
    with Server(tmp_path, f"sqlite:///{tmp_path / 'keyed.sqlite3'}", workers=0) as server:
        with closing(Database(Settings(database_url=server.database_url))) as database:
            server.http.headers.update(new_key(database, "ada"))
        key = server.http.headers["Authorization"].removeprefix("Bearer ")
        page.goto(f"{server.url}/#/jobs")
        button(page, "Close").click()
        button(page, "Enter a key").click()
        for typed, answer in [("wrong", "refused that key"), (f" {key} ", "No jobs yet")]:
            page.get_by_label("Key", exact=True).fill(typed)
            page.keyboard.press("Enter")
            expect(page.get_by_text(answer)).to_be_visible()
        assert page.evaluate("localStorage.length") == 0
        page.goto(f"{server.url}/#/jobs/missing")
        expect(page.get_by_role("heading", name="Not found")).to_be_visible()

        job = submit(server.http, {"external": True, "bounds": [[0, 1]], "algorithm": "gc-sfla"})

        def tell():
            batch = server.http.post(f"/jobs/{job['id']}/ask").json()
            told = {"batch": batch["batch"], "values": [x for [x] in batch["points"]]}
            server.http.post(f"/jobs/{job['id']}/tell", json=told).raise_for_status()
            counts = [point["evaluations"] for point in history(server.http, job)]
            assert plotted(page, "Convergence", f"data[0].x.at(-1) === {counts[-1]}")[0]["x"] == counts

        page.goto(f"{server.url}/#/jobs/{job['id']}")
        tell()
        server.kill()
        expect(page.get_by_text("The server does not answer")).to_be_visible()
        server.start()
        tell()
        expect(page.locator("#connection")).to_be_empty()
        button(page, "API key").click()
        button(page, "Forget my key").click()
        expect(page.get_by_text("This server needs a key")).to_be_visible()
