"""The running server: its start, its memory, large studies, and five people dragging at once."""

import json
import statistics
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import parse_qs, urlsplit
from urllib.request import Request, urlopen

import psutil
from playwright.sync_api import Browser

from msdash.analysis.pipeline import Pipeline
from msdash.data.settings import Settings
from msdash.data.study import Study
from msdash.simulate.demo import demo_study
from msdash.workspace.store import Workspace
from tests.browsing import (
    Dashboard,
    chromium,
    plotted,
    running_dashboard,
    settle,
    visit,
    watched_tab,
)

_PAGES = ("explore", "data", "spectra", "validate", "markers", "export")


@contextmanager
def serving(study: Study) -> Iterator[Dashboard]:
    with tempfile.TemporaryDirectory() as folder:
        Workspace(Path(folder)).create(study, "study")
        with running_dashboard(Path(folder)) as dashboard:
            yield dashboard


def resident_mb(dashboard: Dashboard) -> float:
    """The server's resident memory, with the memory-mapped spectra that the system may evict."""
    return psutil.Process(dashboard.process.pid).memory_info().rss / 1e6


@contextmanager
def watching_memory(dashboard: Dashboard) -> Iterator[list[float]]:
    readings, done = [resident_mb(dashboard)], threading.Event()

    def watch() -> None:
        while not done.wait(0.05):
            readings.append(resident_mb(dashboard))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield readings
    finally:
        done.set()
        watcher.join()


def move(dashboard: Dashboard, **settings: float) -> float:
    """Seconds for the request that a slider move makes, figures included."""
    body = json.dumps({"query": {"study": "study", "preset": "auto", **settings}, "drawn": {}})
    headers = {"Content-Type": "application/json", "X-Msdash-Tab": "benchmark"}
    start = time.perf_counter()
    with urlopen(Request(f"{dashboard.url}/explore/drawing", body.encode(), headers)) as answer:
        if "readings" not in json.loads(answer.readlines()[-1]):
            raise RuntimeError(f"The server refused {settings}")
    return time.perf_counter() - start


def start_seconds(browser: Browser) -> tuple[float, float, float]:
    """From the command, in an empty workspace with the kernels compiled, until the server
    listens, until Explore is laid out, and until its figures are drawn."""
    with tempfile.TemporaryDirectory() as folder, watched_tab(browser) as page:
        start = time.perf_counter()
        with running_dashboard(Path(folder)) as dashboard:
            listening = time.perf_counter() - start
            page.goto(dashboard.url, wait_until="commit")
            page.wait_for_function("() => document.querySelector('.results')", polling=50)
            laid_out = time.perf_counter() - start
            page.wait_for_function("() => document.body.dataset.state == 'settled'", polling=50)
            drawn = time.perf_counter() - start
            page.close()
    return listening, laid_out, drawn


def through_the_pages(browser: Browser, study: Study) -> dict[str, float]:
    result = {}
    with serving(study) as dashboard, watching_memory(dashboard) as memory:
        with watched_tab(browser) as page:
            for name in _PAGES:
                start = time.perf_counter()
                visit(page, dashboard.address(name, study="study"))
                result[f"{name} opens, s"] = time.perf_counter() - start
        for setting, first in (("delta", 0.1), ("peak_width", 0.004), ("span", 0.0003)):
            times = [move(dashboard, **{setting: first * (1 + k / 10)}) for k in range(7)]
            result[f"{setting} request, ms"] = 1000 * statistics.median(times)
    return {**result, "most memory, MB": max(memory)}


def five_hundred_moves(study: Study) -> dict[str, float]:
    result = {}
    with serving(study) as dashboard:
        for number in range(1, 501):
            span = 0.0001 + number // 2 * 2e-6
            move(dashboard, peak_width=0.002 + number * 1e-5, span=span)
            if number in (100, 300, 500):
                result[f"memory after {number} moves, MB"] = resident_mb(dashboard)
    return result


def five_browsers(browser: Browser, study: Study) -> int:
    """How many of five tabs, dragged in step to different widths, end on the right figures."""
    with serving(study) as dashboard, ExitStack() as stack:
        pages = [stack.enter_context(watched_tab(browser)) for _ in range(5)]
        for page in pages:
            visit(page, dashboard.address("explore", study="study"))
            handle = page.locator("#peak-width [role=slider]")
            handle.hover()
            page.mouse.down()
        box = handle.bounding_box()
        for step in range(30):
            for number, page in enumerate(pages):
                page.mouse.move(box["x"] + step * (1 + number / 2), box["y"] + 8)
        right = 0
        for page in pages:
            page.mouse.up()
            settle(page)
            (width,) = parse_qs(urlsplit(page.url).query)["peak_width"]
            fit = Pipeline(study, Settings(peak_width=float(width))).fit
            shown = plotted(page, "ppc-histograms", "plot.data.at(-1).customdata")
            right += shown == fit.model.sites.mz[fit.ranking[:30]].tolist()
    return right


def measure() -> dict[str, float]:
    demo = demo_study()
    sizes = {"demo": (89, 91_360), "890 x 91,360": (890, 91_360), "5,000 x 20,000": (5000, 20_000)}
    with chromium() as browser:
        starts = zip(*(start_seconds(browser) for _ in range(5)), strict=True)
        moments = "listening, s", "first page, s", "first figures, s"
        result = dict(zip(moments, map(statistics.median, starts), strict=True))
        for size, shape in sizes.items():
            figures = through_the_pages(browser, demo_study(*shape))
            result |= {f"{size}: {name}": value for name, value in figures.items()}
        result["browsers of five with the right figures"] = five_browsers(browser, demo)
    return result | five_hundred_moves(demo)
