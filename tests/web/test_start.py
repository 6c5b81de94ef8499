"""Which libraries the start may load. Its times are in benchmarks/."""

import subprocess
import sys

from msdash.web import serving
from msdash.workspace.store import Workspace

FIRST_FIGURES = """
import sys
from pathlib import Path
from msdash.web.app import create_server
from msdash.workspace.store import Workspace
client = create_server(Workspace(Path(sys.argv[1]))).test_client()
answer = client.post("/explore/drawing", json={"query": {"study": "small"}, "drawn": {}})
assert "readings" in answer.text
print(*sys.modules)
"""


def test_the_first_figures_wait_for_no_slow_library(tmp_path, small_study):
    Workspace(tmp_path).create(small_study, "small")
    command = [sys.executable, "-c", FIRST_FIGURES, tmp_path]
    loaded = set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())
    assert "numba" in loaded
    assert not loaded & {"sklearn", "scipy.stats", "scipy.signal", "pywt"}


def test_the_links_that_the_start_prints(monkeypatch):
    monkeypatch.setattr(serving.socket, "gethostname", lambda: "bench")
    monkeypatch.setattr(serving, "_in_container", lambda: False)
    assert serving._links("::1", 80, study=None) == ["http://[::1]:80/"]
    assert serving._links("0.0.0.0", 80, study=None, token="a b") == [
        "http://127.0.0.1:80/?token=a+b",
        "http://bench:80/?token=a+b",
    ]


def test_a_container_does_not_print_its_own_name_and_a_proxys_address_wins(monkeypatch):
    monkeypatch.setenv("container", "podman")
    assert serving._links("0.0.0.0", 80, token="t") == ["http://127.0.0.1:80/?token=t"]
    monkeypatch.setenv("MSDASH_URL", "https://lab.invalid/ms/")
    assert serving._links("0.0.0.0", 80, token="t") == ["https://lab.invalid/ms/?token=t"]
