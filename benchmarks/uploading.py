"""What a 1 GB upload from a browser adds to the server's memory while it arrives."""

import os
import tempfile
import time
from pathlib import Path

from msdash.simulate.demo import demo_study
from tests.browsing import chromium, running_dashboard, visit, watched_tab

MEGABYTES = 1000


def _resident_mb(pid: int) -> float:
    """The process's resident memory, on Linux only."""
    status = dict(
        line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines()
    )
    return int(status["VmRSS"].split()[0]) * 1024 / 1e6


def measure() -> dict[str, float]:
    """The server's resident memory is sampled every 100 ms until the last byte is stored."""
    with tempfile.TemporaryDirectory() as scratch:
        large, block = Path(scratch) / "large.zip", os.urandom(10**6)
        with large.open("wb") as file:
            file.writelines([block] * MEGABYTES)
        with (
            running_dashboard(Path(scratch) / "workspace") as dashboard,
            chromium() as browser,
            watched_tab(browser) as page,
        ):
            # Once Explore is drawn the kernels are loaded, and their memory is not counted.
            study = dashboard.workspace.create(demo_study(spectra=20, points=5000))
            visit(page, dashboard.address("explore", study=study))
            visit(page, dashboard.address("data", study=study, new="true"))
            before = peak = _resident_mb(dashboard.process.pid)
            page.locator("#upload input[multiple]").set_input_files(large)
            start = time.perf_counter()
            while page.locator(".upload-meter").count():
                peak = max(peak, _resident_mb(dashboard.process.pid))
                time.sleep(0.1)
            seconds = time.perf_counter() - start
            if refusal := page.locator("#upload [role=alert]").inner_text():
                raise RuntimeError(refusal)
    return {"added_mb": peak - before, "seconds": seconds, "mb_per_second": MEGABYTES / seconds}
