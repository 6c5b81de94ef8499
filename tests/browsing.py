"""A running dashboard and a Chromium tab that fails its test on any console error."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from msdash.workspace.store import Workspace

# Generous, since the first request may compile kernels on a busy machine. Nothing here is timed.
PATIENCE_MS = int(os.environ.get("MSDASH_TEST_PATIENCE", "90")) * 1000
expect.set_options(timeout=PATIENCE_MS)
# A page that is left at rest starts `auto`, which would slow every test but the one that wants it.
_WITHOUT_AUTO = """
const fetchAll = window.fetch;
window.fetch = (address, options) =>
  String(options?.body).endsWith('"auto":true}') && !window.wantsAuto
    ? Promise.resolve(Response.json({ state: "failed" }))
    : fetchAll(address, options);
"""
# To find races: a third of the requests leave late and a third of the answers come late.
_JITTER_MS = int(os.environ.get("MSDASH_TEST_JITTER_MS", "0"))
_WITH_JITTER = f"""
const fetchNow = window.fetch;
const dawdle = () =>
  new Promise((wake) => setTimeout(wake, Math.max(3 * Math.random() - 2, 0) * {_JITTER_MS}));
window.fetch = (...request) => dawdle().then(() => fetchNow(...request)).finally(dawdle);
"""


@dataclass
class Dashboard:
    """`link` is what the server printed, with the token if there is one."""

    link: str
    folder: Path
    process: subprocess.Popen

    @property
    def url(self):
        return f"http://127.0.0.1:{urlsplit(self.link).port}"

    @property
    def workspace(self):
        return Workspace(self.folder)

    def address(self, page, **query):
        return f"{self.url}/{page}?{urlencode(query)}"


@contextmanager
def running_dashboard(folder, *flags, port=0, env=None):
    """`msdash serve` on a free loopback port."""
    command = [sys.executable, "-m", "msdash", "serve", "--no-browser", "--port", str(port)]
    with subprocess.Popen(
        [*command, "--data-dir", str(folder), *map(str, flags)],
        stdout=subprocess.PIPE,
        text=True,
        cwd=Path(__file__).parents[1],
        env={**os.environ, **(env or {})},
    ) as process:
        try:
            link = re.search(r"http://\S+", process.stdout.readline())
            assert link, "The server did not start"
            yield Dashboard(link.group(), Path(folder), process)
        finally:
            process.kill()


def _chromium_path(*preferred):
    """The system's Chromium where there is one; None means the one that Playwright installed."""
    names = (*preferred, "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=_chromium_path())


@contextmanager
def watched_tab(browser, width=1440, height=900):
    """A tab of a browser that has never seen msdash."""
    viewport = {"width": width, "height": height}
    with browser.new_context(viewport=viewport) as context, _watched(context.new_page()) as page:
        yield page


@contextmanager
def _watched(page):
    """The tab's `complaints` (console errors, outside requests) must be empty at the end."""
    page.set_default_timeout(PATIENCE_MS)
    page.add_init_script(_WITHOUT_AUTO + _WITH_JITTER * bool(_JITTER_MS))
    complaints = page.complaints = []

    def check_request(request):
        address = urlsplit(request.url)
        if address.scheme not in ("data", "blob", "file") and address.hostname != "127.0.0.1":
            complaints.append(f"Outside request: {request.url}")

    page.on("console", lambda line: line.type == "error" and complaints.append(line.text))
    page.on("pageerror", lambda error: complaints.append(f"{error} {error.stack}"))
    page.on("request", check_request)
    try:
        yield page
        # The server answers a fault of its own with a notice, which no console would show.
        if not page.is_closed() and page.get_by_text("fault of its own").count():
            complaints.append("The page shows a fault of the server")
    finally:
        page.close()
    assert complaints == []


def settle(page):
    """Wait until the page shows the answer to the controls as they now stand."""
    page.wait_for_selector("body[data-state=settled]", state="attached")


def visit(page, address):
    page.goto(address)
    settle(page)


def set_slider(page, slider, value):
    """Type a value into the box beside a slider; a peak width in percent, whatever it shows."""
    if slider == "peak-width" and page.get_by_role("group", name="Peak width (ppm)").count():
        value = round(10_000 * value)
    box = page.locator(f"#{slider} input[type=number]")
    box.fill(str(value))
    box.press("Enter")
    settle(page)


def choose(page, dropdown, option):
    """Pick an option of a `dcc.Dropdown`, given as a locator."""
    dropdown.click()
    page.get_by_role("option", name=option, exact=True).click()


def plotted(page, graph, expression="plot._fullData"):
    """What a graph has drawn; `expression` is JavaScript on Plotly's element `plot`."""
    page.wait_for_selector(f"#{graph} .js-plotly-plot .main-svg", state="attached")
    return page.locator(f"#{graph} .js-plotly-plot").evaluate(f"plot => {expression}")


@pytest.fixture(scope="session")
def dashboard(tmp_path_factory):
    """One server for all tests. Each test stores its own study: `dashboard.workspace.create`."""
    with running_dashboard(tmp_path_factory.mktemp("workspace")) as running:
        yield running


@pytest.fixture(scope="session")
def profile(tmp_path_factory):
    """Only a profile on disk keeps compiled scripts, which halves the time that a page takes."""
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch_persistent_context(
            tmp_path_factory.mktemp("profile"),
            # Chromium without its own tabs and toolbars takes a third less of the processor.
            executable_path=_chromium_path("chromium-headless-shell"),
            viewport={"width": 1440, "height": 900},
        ) as context,
    ):
        yield context


@pytest.fixture
def page(profile):
    profile.clear_cookies()
    profile.set_offline(False)
    with _watched(profile.new_page()) as tab:
        yield tab
