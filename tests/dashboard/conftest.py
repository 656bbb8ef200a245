import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.needs import skip_or_fail

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
PATIENCE = 240_000  # milliseconds: kernels may be compiling


# Not for the session: Playwright's event loop would still be running in other modules' tests.
@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        skip_or_fail("Chromium is not installed")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=OFFLINE)


@pytest.fixture
def provoked():
    """Patterns for the failed requests that a test causes on purpose. Chromium logs each as an error."""
    return []


@pytest.fixture
def page(browser, live_server, provoked):
    """A tab. The test fails if it logs an error, breaks the security policy or turns to another host."""
    with browser.new_context(base_url=live_server.url, color_scheme="light") as context:
        context.set_default_timeout(PATIENCE)
        page, faults = context.new_page(), []

        def on_message(message):
            text = f"{message.text} {message.location['url']}"
            expected = text.startswith("Failed to load") and any(re.search(pattern, text) for pattern in provoked)
            if message.type == "error" and not expected:
                faults.append(text)

        page.on("console", on_message)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("request", lambda r: re.match(r"(blob:)?http://127\.0\.0\.1:|data:", r.url) or faults.append(r.url))
        yield page
        assert faults == []


@pytest.fixture
def http(live_server):
    return live_server.http
