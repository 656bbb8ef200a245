"""Finding things on the dashboard's pages."""

import json
import re
import shlex

from playwright.sync_api import expect

PHONE = {"width": 360, "height": 740}
MARKUP = "<b>a</b><a href='//x'>&amp;%{x}</a>$b$"


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def card(page, title):
    return page.get_by_role("region", name=title, exact=True)


def figure_of(page, label):
    """The large text of the tile with this label."""
    return page.locator(".tile", has=page.locator("dt").get_by_text(label, exact=True)).locator(".figure")


def plotted(page, title, condition="true"):
    """The traces of a card's plot, once the JavaScript condition holds for `data`."""
    canvas = card(page, title).locator(".js-plotly-plot").element_handle()
    page.wait_for_function(f"({{ data }}) => data && ({condition})", arg=canvas)
    return canvas.evaluate("canvas => canvas.data")


def shown_id(page, collection):
    expect(page).to_have_url(re.compile(rf"#/{collection}/[0-9a-f]+$"))
    return page.url.rpartition("/")[2]


def ended_job(page, http, status="succeeded"):
    """The job whose page this is, once the page shows this status."""
    id = shown_id(page, "jobs")
    expect(figure_of(page, "Status")).to_have_text(status)
    return http.get(f"/jobs/{id}").json()


def downloaded(page, label):
    page.get_by_text("Download", exact=True).click()
    with page.expect_download() as download:
        button(page, label).click()
    return download.value.path().read_bytes()


def is_no_wider_than_the_window(page):
    return page.evaluate("document.documentElement.scrollWidth <= document.documentElement.clientWidth")


def curl_spec(page):
    """What the form would send."""
    command = page.get_by_label("curl command").text_content()
    return json.loads(command.splitlines()[-2] if command.endswith("\nEND") else shlex.split(command)[-1])


def formula_box(page):
    return page.locator("textarea.large")


def cells_of(holder):
    """The texts of the first table in `holder`, row by row."""
    expect(holder.locator("tbody tr").first).to_be_visible()
    return holder.locator("table").first.evaluate("t => [...t.rows].map(r => [...r.cells].map(c => c.textContent))")


def drop(page, name, content):
    """Drops a file on the page, as from a file manager."""
    expect(formula_box(page)).to_be_attached()
    script = """([name, bytes]) => {
        const files = new DataTransfer();
        files.items.add(new File([new Uint8Array(bytes)], name));
        return files;
    }"""
    page.dispatch_event("main", "drop", {"dataTransfer": page.evaluate_handle(script, [name, list(content)])})


def open_job(page, job):
    page.goto(f"/#/jobs/{job['id']}")
    expect(figure_of(page, "Status")).to_have_text("succeeded")
    return card(page, "Answer")
