"""`python -m scripts.draw_pictures [PAGE...]`: redraw the manual's pictures from the demos."""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page

from msdash.web.opening import DEMO
from msdash.web.pages import all_pages
from tests.browsing import chromium, running_dashboard, settle, visit, watched_tab

PICTURES = Path(__file__).parents[1] / "docs" / "pictures"
_FIRST_CLICK = {"serial": "Open the simulated serial demo", "predict": "Try simulated new samples"}
# What is done on these would change the verdict on all the others.
_LAST = ("compare", "predict")
_COLOURS = 256
_QUIET_MS = 2500


def wait_for_results(page: Page) -> None:
    """Until no job runs, and the page has stopped changing."""
    shown = None
    while shown != (shown := page.screenshot()) or page.locator(".job:visible").count():
        page.wait_for_timeout(_QUIET_MS)
        settle(page)


def save(page: Page, name: str) -> None:
    """With a palette, which makes the file a third as large."""
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    small = picture.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    small.save(PICTURES / f"{name}.png", optimize=True)


def main(names: list[str]) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        running_dashboard(folder) as dashboard,
        chromium() as browser,
        watched_tab(browser) as page,
    ):
        # An address with no study makes the demo.
        visit(page, dashboard.address("data"))
        for name in names or sorted(all_pages(), key=_LAST.__contains__):
            visit(page, dashboard.address(name, study=DEMO))
            if name in _FIRST_CLICK:
                page.get_by_role("button", name=_FIRST_CLICK[name]).click()
            wait_for_results(page)
            save(page, name)


if __name__ == "__main__":
    main(sys.argv[1:])
