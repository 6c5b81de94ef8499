"""From a key press on a slider to the painted page, in headless Chromium."""

import statistics
from itertools import cycle, islice

from playwright.sync_api import Browser, Page

from benchmarks.serving import serving
from msdash.data.study import Study
from msdash.simulate.demo import demo_study
from tests.browsing import chromium, visit, watched_tab

_MOVES = 15
# Some moves follow at once; others come after a rest, while the nested error is being computed.
_PAUSES_MS = (500, 800, 1100, 1400, 2000)

# The clock stops in the first task after the frame that follows the last figure's drawing.
_STOPWATCH = """() => {
  window.lap = {};
  const painted = () => requestAnimationFrame(() => setTimeout(() => lap.end = performance.now()));
  document.addEventListener("keydown", (event) => (lap = { start: event.timeStamp }), true);
  for (const plot of document.querySelectorAll(".js-plotly-plot")) plot.on("plotly_react", painted);
}"""


def slider_times(page: Page, slider: str, key: str) -> list[float]:
    """The milliseconds to paint each key press, each to a new value so that nothing is cached."""
    page.locator(f"#{slider} [role=slider]").focus()
    times = []
    for pause_ms in islice(cycle(_PAUSES_MS), _MOVES):
        page.keyboard.press(key)
        # Only waiting: asking the page how far it is would slow it down.
        page.wait_for_timeout(pause_ms)
        page.wait_for_function(
            "() => lap.end && document.body.dataset.state == 'settled'", polling=100
        )
        times.append(page.evaluate("lap.end - lap.start"))
    return times


def painted_ms(browser: Browser, study: Study, delta_key: str) -> dict[str, float]:
    """Each slider's median and slowest time. `delta_key` moves Δ to the side with more room."""
    moves = {"peak-width": "ArrowLeft", "smoothing-span": "ArrowRight", "shrinkage": delta_key}
    result = {}
    with serving(study) as dashboard, watched_tab(browser) as page:
        visit(page, dashboard.address("explore", study="study"))
        page.wait_for_selector("#verdict[data-state=current]")
        page.wait_for_timeout(3000)
        page.evaluate(_STOPWATCH)
        for slider, key in moves.items():
            times = slider_times(page, slider, key)
            result[f"{slider} median_ms"] = statistics.median(times)
            result[f"{slider} slowest_ms"] = max(times)
    return result


def measure() -> dict[str, float]:
    with chromium() as browser:
        demo = painted_ms(browser, demo_study(), "ArrowLeft")
        large = painted_ms(browser, demo_study(5000, 20_000), "ArrowRight")
    return demo | {f"5,000 x 20,000: {name}": value for name, value in large.items()}
