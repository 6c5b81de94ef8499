import hashlib
import io
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import diskcache
import numpy as np
import pytest

from msdash.workspace.cache import DiskCache
from msdash.workspace.memory import MemoryCache


class Witness:
    """Leaves a file behind if it is ever unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def opened(folder):
    cache = DiskCache()
    cache.open(folder)
    return cache


def value(cache, key, computed):
    return cache.get(key, lambda: {"x": np.array([computed])})["x"].item()


def test_results_outlive_the_server_and_deleting_them_loses_only_time(tmp_path):
    assert value(opened(tmp_path / "cache"), "a", 1) == 1
    assert [value(opened(tmp_path / "cache"), key, 2) for key in "ab"] == [1, 2]
    shutil.rmtree(tmp_path / "cache", ignore_errors=True)
    assert value(opened(tmp_path / "cache"), "c", 3) == 3


def test_a_damaged_database_only_means_computing(tmp_path):
    (tmp_path / "cache.db").write_bytes(hashlib.sha256().digest() * 200)
    assert [value(opened(tmp_path), "a", number) for number in (1, 2)] == [1, 2]


@pytest.mark.parametrize("inside_arrays", [False, True])
def test_the_disk_cache_never_unpickles(tmp_path, inside_arrays):
    cache, mark = opened(tmp_path / "cache"), tmp_path / "unpickled"
    value(cache, "a", 1)
    arrays = io.BytesIO()
    np.savez(arrays, x=np.array([Witness(mark)], dtype=object))
    with diskcache.Cache(tmp_path / "cache") as plain:
        (key,) = plain
        plain[key] = arrays.getvalue() if inside_arrays else Witness(mark)

    assert value(cache, "a", 2) == 2
    assert not mark.exists()


def test_memory_keeps_the_recently_used_within_its_budget():
    cache, made = MemoryCache(budget=2**20), []
    for key in "abacab":
        cache.get(key, lambda key=key: made.append(key) or np.zeros(2**20, np.uint8))
    assert made == list("abcb")


def test_an_array_that_a_result_holds_many_times_counts_once():
    cache, made = MemoryCache(budget=2**20), []
    for key in "abca":
        cache.get(key, lambda key=key: made.append(key) or [np.zeros(2**18, np.uint8)] * 10)
    assert made == list("abc")


def test_threads_that_want_one_result_compute_it_once():
    cache, made = MemoryCache(budget=2**20), []

    def compute():
        time.sleep(0.05)
        made.append(1)
        return len(made)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda _: cache.get("a", compute), range(4))) == [1] * 4
