"""From a key press on a slider to the painted page, in headless Chromium.

Each slider is timed twice: in single steps, which the idle server works out ahead, and in jumps of
ten steps, which it does not foresee. A figure that a move leaves as it was is not drawn again, so
the number of figures drawn stands beside each time, and a move that changes none is not counted.
"Confirmed" counts every move, until the server's own answer to it is in and drawn.
"""

import math
import statistics
from collections.abc import Sequence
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
  const stop = () => {
    const own = Object.assign(lap, { changed: true });
    requestAnimationFrame(() => setTimeout(() => (own.ms = performance.now() - own.start)));
  };
  const begin = (event) => (lap = { start: event.timeStamp, figures: 0 });
  document.addEventListener("keydown", begin, true);
  const settled = () => (lap.settled = performance.now() - lap.start);
  new MutationObserver(settled).observe(document.body, { attributeFilter: ["data-state"] });
  for (const plot of document.querySelectorAll(".js-plotly-plot")) {
    plot.on("plotly_react", () => stop(lap.figures++));
    // The page moves Δ's line and veil without Plotly.
    const outlines = { subtree: true, attributeFilter: ["d"] };
    new MutationObserver(stop).observe(plot.querySelector(".layer-above .shapelayer"), outlines);
  }
}"""
_IS_OVER = "() => document.body.dataset.state == 'settled' && (lap.ms || !lap.changed)"


def timed_moves(page: Page, slider: str, keys: Sequence[str]) -> dict[str, float]:
    """The time to paint each press of the `keys` in turn, of those that changed a figure."""
    handle = page.locator(f"#{slider} [role=slider]")
    handle.focus()
    laps = []
    for key, pause_ms in islice(zip(cycle(keys), cycle(_PAUSES_MS)), _MOVES):
        before = handle.get_attribute("aria-valuenow")
        page.keyboard.press(key)
        # Only waiting: asking the page how far it is would slow it down.
        page.wait_for_timeout(pause_ms)
        page.wait_for_function(_IS_OVER, polling=100)
        # At the end of its track, a press is no move.
        if handle.get_attribute("aria-valuenow") != before:
            laps.append(page.evaluate("lap"))
    drawn = [lap for lap in laps if lap.get("changed")]
    times = [lap["ms"] for lap in drawn] or [math.nan]
    return {
        "median_ms": statistics.median(times),
        "slowest_ms": max(times),
        "confirmed, median_ms": statistics.median(lap["settled"] for lap in laps),
        f"moves of {_MOVES} that changed a figure": len(drawn),
        "figures that Plotly drew in each": sum(lap["figures"] for lap in drawn)
        / max(len(drawn), 1),
    }


def painted_ms(browser: Browser, study: Study, delta_key: str) -> dict[str, float]:
    """Each slider's times. `delta_key` moves Δ to the side with more room.

    Every width and span is new to the server. Δ has room for few jumps, but needs no refit.
    """
    moves = {
        ("peak-width", "steps"): ["ArrowRight"],
        ("peak-width", "unforeseen"): ["PageUp"],
        ("smoothing-span", "steps"): ["ArrowRight"],
        ("smoothing-span", "unforeseen"): ["PageUp"],
        ("shrinkage", "steps"): [delta_key],
        ("shrinkage", "unforeseen"): ["PageUp", "PageUp", "PageDown", "PageDown"],
    }
    result = {}
    with serving(study) as dashboard, watched_tab(browser) as page:
        for (slider, kind), keys in moves.items():
            if kind == "steps":
                _open_at_defaults(page, dashboard.address("explore", study="study", preset="auto"))
            times = timed_moves(page, slider, keys)
            result |= {f"{slider}, {kind}: {name}": value for name, value in times.items()}
    return result


def _open_at_defaults(page: Page, address: str) -> None:
    visit(page, address)
    page.wait_for_selector("#verdict[data-state=current]")
    page.wait_for_timeout(3000)
    page.evaluate(_STOPWATCH)


def measure() -> dict[str, float]:
    with chromium() as browser:
        demo = painted_ms(browser, demo_study(), "ArrowLeft")
        large = painted_ms(browser, demo_study(5000, 20_000), "ArrowRight")
    return demo | {f"5,000 x 20,000: {name}": value for name, value in large.items()}
