"""What a container imposes: few cores, no folder to write to, and no default for signals."""

import os
import signal

import pytest
from dash import Dash
from numba.core.caching import _CacheLocator

from msdash import threads
from msdash.cli import main
from msdash.web import serving


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({}, 4),
        ({"cpu.max": "max 100000\n"}, 4),
        ({"cpu.max": "150000 100000\n"}, 2),
        ({"cpu.max": "900000 100000\n"}, 4),
        ({"cpu/cpu.cfs_quota_us": "50000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 4),
    ],
)
def test_threads_follow_affinity_and_quota(tmp_path, monkeypatch, files, cores):
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: {0, 1, 8, 9}, raising=False)
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert threads.usable_cores(tmp_path) == cores


def test_kernels_run_where_nothing_can_be_written(monkeypatch):
    def read_only(locator):
        raise PermissionError

    monkeypatch.setattr(_CacheLocator, "ensure_cache_path", read_only)
    double = threads.kernel(lambda x: 2 * x)
    assert double(21) == 42 and double.stats.cache_path is None


def test_sigterm_is_handled_and_not_left_to_the_system(tmp_path, monkeypatch):
    def serve(*arguments):
        assert signal.getsignal(signal.SIGTERM) != before
        # Dash puts a handler of its own before ours.
        Dash("first")
        signal.raise_signal(signal.SIGTERM)

    before = signal.getsignal(signal.SIGTERM)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    monkeypatch.setattr(serving, "serve", serve)
    with pytest.raises(SystemExit, match="143"):
        main(["--data-dir", str(tmp_path)])
    assert signal.getsignal(signal.SIGTERM) == before
