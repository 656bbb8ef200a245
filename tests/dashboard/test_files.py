"""How the dashboard is served. These need no browser."""

import pytest


def test_the_page_allows_only_its_own_scripts(http):
    answer = http.get("/")
    policy = dict(rule.split(" ", 1) for rule in answer.headers["content-security-policy"].split("; "))
    assert answer.headers["content-type"].startswith("text/html")
    assert (policy["default-src"], policy["script-src"], policy["connect-src"]) == ("'none'", "'self'", "'self'")


@pytest.mark.parametrize("name", ["main.js", "plotly.min.js"])
def test_scripts_are_served_and_revalidated(http, name):
    answer = http.get(f"/dashboard/{name}")
    assert "javascript" in answer.headers["content-type"] and answer.headers["cache-control"] == "no-cache"
    assert http.get(f"/dashboard/{name}", headers={"If-None-Match": answer.headers["etag"]}).status_code == 304


@pytest.mark.parametrize(
    "path", ["", "lib", "%2e%2e/__init__.py", "widgetbundle.js", "a%00b", "a" * 5000], ids=range(6)
)
def test_nothing_else_is_served(http, path):
    answer = http.get(f"/dashboard/{path}")
    assert (answer.status_code, answer.json()["code"]) == (404, "not_found")
