"""Stating a problem in the dashboard's forms."""

import gzip
import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.dashboard.page_text import button, card, cells_of, curl_spec, drop, ended_job, formula_box
from tests.support.jobs import SMALL, run_job

STUDIES = Path(__file__).parents[2] / "examples" / "paper"
REFUSED = "refused"
LISTS = {
    "1,000, 1,500": [1000, 1500],
    "1 000, 1 500": [1000, 1500],
    "1,000; 2,500.5": [1000, 2500.5],
    "1,000": [1000],
    "4,6,10": [4, 6, 10],
    "4 6 10": [4, 6, 10],
    "0.5, −2, 1e3,": [0.5, -2, 1000],
    "100, 200, 300": [100, 200, 300],
    "100,200,300": REFUSED,
    "1,000,1,500": REFUSED,
    "1,500": REFUSED,
    "1 500": REFUSED,
    "1,5, 2,5": REFUSED,
    "1,5; 2,5": REFUSED,
}
ARRAYS = {"500,000": 500000, "1\n2": [1, 2], "1\t2\n3\t4": [[1, 2], [3, 4]], "1, NA, 3": [1, None, 3], "2,5": REFUSED}


def test_a_list_is_read_as_it_was_meant_or_refused(page):
    page.goto("/#/jobs")
    script = """async ([parser, texts]) => {
        const numbers = await import("./dashboard/forms/numbers.js");
        return texts.map(text => {
            try { return numbers[parser](text); }
            catch (error) { return error instanceof numbers.Ambiguous && "refused"; }
        });
    }"""
    for parser, cases in {"toNumbers": LISTS, "toArray": ARRAYS}.items():
        assert dict(zip(cases, page.evaluate(script, [parser, list(cases)]), strict=True)) == cases


def test_thousands_marks_are_taken_and_a_doubtful_list_is_not_sent(page, http):
    page.goto("/")
    page.get_by_label("Kind").first.select_option("values")
    values = page.get_by_label("Values").first
    values.fill("1,000,1,500")
    button(page, "Start the job").click()
    expect(values).to_have_accessible_description(re.compile("not clear where the numbers"))
    values.fill("1,000, 1,500")
    page.get_by_label("Evaluations").fill("500,000")
    expect(values).to_have_value("1000, 1500")
    page.get_by_label("Algorithm").select_option("gc-sfla")
    button(page, "Start the job").click()
    spec = ended_job(page, http)["spec"]
    assert (spec["budget"], spec["variables"][0]["values"]) == (500_000, [1000, 1500])


def test_unknown_names_are_offered_as_variables_which_need_no_bounds(page, http, provoked):
    provoked.append("422.*/evaluate")
    page.goto("/")
    button(page, "Blank").click()
    formula_box(page).fill("(x - 300)^2 + (depth + 2)^2")
    button(page, "Add x, depth as variables").click()
    expect(page.get_by_text("Read as")).to_be_visible()
    button(page, "Add constraint").click()
    page.keyboard.type("depth >= spare^2")
    button(page, "Add spare as a variable").click()
    page.keyboard.type("1")  # its lower bound has the focus
    button(page, "Start the job").click()
    assert ended_job(page, http)["best"]["solution"] == pytest.approx({"x": 300, "depth": 1, "spare": 1}, rel=1e-4)
    expect(card(page, "Answer").get_by_role("row", name="spare")).to_contain_text("at its lower limit")


def test_the_forms_are_kept_over_a_reload(page, http, provoked):
    provoked.append("422.*/evaluate")
    page.goto("/")
    button(page, "Depots").click()
    formula_box(page).fill("half typed +")
    page.get_by_label("Seed").fill("not yet")
    typed = curl_spec(page)
    page.reload()
    expect(formula_box(page)).to_have_value("half typed +")
    assert curl_spec(page) == typed

    edit = f"/#/?from={run_job(http, SMALL, seed=5)['id']}"
    page.goto(edit)
    expect(page.get_by_label("Seed")).to_have_value("5")
    page.get_by_label("Seed").fill("6")
    page.reload()
    expect(page.get_by_label("Seed")).to_have_value("6")
    page.goto("/#/experiments/new")
    page.get_by_label("Runs of each").fill("7")
    page.reload()
    expect(page.get_by_label("Runs of each")).to_have_value("7")
    page.goto(edit)  # a new visit begins from the job again
    expect(page.get_by_label("Seed")).to_have_value("5")


def test_the_presets_are_the_papers_studies(page):
    page.goto("/#/experiments/new")
    presets = {
        "The paper's Table 2": "table-2",
        "The paper's six algorithms": "six-algorithms",
        "The same, with the optimum moved": "six-algorithms-moved",
    }
    for label, name in presets.items():
        study = json.loads((STUDIES / f"{name}.json").read_text())
        for problem in study["problems"]:
            problem.pop("label", None)
        button(page, label).click()
        assert curl_spec(page) == study


def test_a_matrix_from_a_file_gives_an_array_its_labels(page, http, provoked):
    provoked.append("422.*/evaluate")
    page.goto("/")
    button(page, "Blank").click()
    drop(page, "hours.csv", b"who,paint,weld\nAda,3,9\nBo,4,2\n")
    page.get_by_text("How to read the file").click()
    page.get_by_label("As one matrix, named").fill("hours")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Data name")).to_have_count(1)
    formula_box(page).fill("sum(hours*does)")
    button(page, "Add does as a variable").click()
    page.get_by_label("Kind").select_option("binary")
    page.get_by_label("Size").fill("2 x 2")
    offered = page.locator("datalist option").evaluate_all("options => options.map(option => option.value)")
    for label, texts in zip(("Row labels", "Column labels"), offered, strict=True):
        page.get_by_label(label).fill(texts)
    button(page, "Add constraint").click()
    page.keyboard.type("sum(does, axis=0) == 1")
    button(page, "Start the job").click()
    assert ended_job(page, http)["best_value"] == 5
    assert cells_of(card(page, "Answer")) == [["does", "paint", "weld"], ["Ada", "1", "0"], ["Bo", "0", "1"]]


def test_a_dropped_model_file_is_solved_under_its_own_names(page, http, provoked):
    provoked.append("422.*/models")
    page.goto("/")
    drop(page, "broken.lp", b"Maximize\n obj: 3 x +\nSubject To\n c: <= <=\nEnd\n")
    expect(page.get_by_role("alert")).to_contain_text("broken.lp")
    # More rows and columns than the form lists, so that the rest must be carried along.
    items = range(1, 251)
    lines = [
        "Maximize\n obj: " + " + ".join(f"{k} make({k})" for k in items),
        "Subject To",
        *(f" cap{k}: make({k}) <= {k % 2}" for k in items),
        "End",
    ]
    drop(page, "plan.lp.gz", gzip.compress("\n".join(lines).encode()))
    expect(page.get_by_text("The form now holds plan.lp.gz")).to_be_visible()
    button(page, "Start the job").click()
    job = ended_job(page, http)
    assert (job["verdict"], job["best_value"]) == ("optimal", 125**2)
    page.get_by_label("Find in variables").fill("make(249)")
    assert cells_of(card(page, "Answer"))[1][:2] == ["make(249)", "1"]
    expect(card(page, "Constraints")).to_contain_text("Shadow price")
    page.get_by_label("Find in constraints").fill("cap249")
    [heading, row] = cells_of(card(page, "Constraints"))
    assert row[heading.index("Shadow price")] == "249"
