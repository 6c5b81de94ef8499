"""The threads that run the compiled kernels.

Kernels release the GIL and share a pool. numba's own `parallel=True` is not an option: called
from two server threads at once, it aborts the process.
"""

import math
import os
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, suppress
from contextvars import ContextVar
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

T = TypeVar("T")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])


def usable_cores(cgroup: Path = Path("/sys/fs/cgroup")) -> int:
    """The cores that this process may use: its affinity, or a container's quota if that is less."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        # No quota reads "max" in version 2 of cgroups, and -1 in version 1.
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((cgroup / n).read_text() for n in names).split())
            if quota > 0:
                return min(cores or 1, math.ceil(quota / period))
    return cores or 1


def _lower_priority() -> None:
    """Leave the cores to the browser while it draws. Only Linux has a priority for each thread."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.nice(_NICER)


_NICER = 8
WORKERS = min(usable_cores(), 16)
_PREFIX = "msdash-kernel"
_POOL = ThreadPoolExecutor(WORKERS, thread_name_prefix=_PREFIX)
_BACKGROUND_POOL = ThreadPoolExecutor(WORKERS, _PREFIX, initializer=_lower_priority)
_IN_BACKGROUND = ContextVar("in_background", default=False)
WATCHER: ContextVar[Callable[[float], None] | None] = ContextVar("watcher", default=None)
"""Is told the share done of each parallel step, and may raise to stop it."""
# A block of this many float32 values and its few temporaries stay in the processor's cache.
_BLOCK_VALUES = 200_000
_BLOCKS_IN_GROUP = 16
# Each holds its own copies of a large table.
_MAX_LONG_TASKS = 4
# Shorter tasks spend their time in handing the GIL to each other.
_WORTH_A_THREAD_SECONDS = 0.002


def kernel(function: F) -> F:
    """Compile a function with numba: without the GIL, and cached on disk."""
    return _compiled(function)


def summing_kernel(function: F) -> F:
    """Like `kernel`, but free to reorder floating-point sums, so that they vectorise."""
    return _compiled(function, fastmath={"reassoc", "contract"})


def _compiled(function: F, **options: Any) -> F:
    import numba

    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        # numba found no folder to write to. Its cache is pickled, so a shared one such as the
        # temporary folder is no option.
        return cast(F, numba.njit(**options)(function))


def in_parallel(function: Callable[[T], R], items: Iterable[T]) -> list[R]:
    """`function` of each item, in order."""
    if threading.current_thread().name.startswith(_PREFIX):
        # A worker that waited for the pool it occupies would wait for ever.
        return [function(item) for item in items]
    pool = _BACKGROUND_POOL if _IN_BACKGROUND.get() else _POOL
    tasks = [pool.submit(function, item) for item in items]
    watcher, results = WATCHER.get(), []
    try:
        for task in tasks:
            results.append(task.result())
            if watcher:
                watcher(len(results) / len(tasks))
    finally:
        for task in tasks[len(results) :]:
            task.cancel()
    return results


def in_parallel_if_slow(function: Callable[[T], R], items: Sequence[T]) -> list[R]:
    """Like `in_parallel`, but in this thread if the first item is done too soon to gain by it."""
    start = time.perf_counter()
    first = [function(item) for item in items[:1]]
    if time.perf_counter() - start < _WORTH_A_THREAD_SECONDS:
        return first + [function(item) for item in items[1:]]
    return first + in_parallel(function, items[1:])


def checkpoint() -> None:
    """Let the `WATCHER` stop work that has no parallel step."""
    if watcher := WATCHER.get():
        watcher(0)


def side_by_side(function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """`function` of each item, in order, for tasks of seconds. They get threads of their own, since
    in the pool they would keep other work waiting."""
    pool = ThreadPoolExecutor(min(WORKERS, _MAX_LONG_TASKS), thread_name_prefix=_PREFIX)
    try:
        yield from pool.map(function, items)
    finally:
        pool.shutdown(cancel_futures=True)


def work_in_background() -> None:
    """From now on this thread's tasks have a queue of their own, never ahead of a slider's."""
    _IN_BACKGROUND.set(True)


def one_blas_thread() -> AbstractContextManager[Any]:
    """For the classifiers' small matrices: more threads would only spin, on the sliders' cores."""
    from threadpoolctl import threadpool_limits

    # Only libraries that are already loaded can be limited.
    import_module("sklearn.base")
    return threadpool_limits(1)


def row_blocks(rows: int, points: int) -> list[slice]:
    """Cut a matrix of spectra into blocks of whole rows, each a task for the pool."""
    return _cut(rows, _BLOCK_VALUES // max(points, 1))


def row_groups(rows: int, points: int) -> list[slice]:
    """Larger tasks than `row_blocks`, for work with many small steps between the kernels. There
    are as many for each worker."""
    rounds = math.ceil(rows * points / (_BLOCKS_IN_GROUP * _BLOCK_VALUES * WORKERS))
    return _cut(rows, math.ceil(rows / (max(rounds, 1) * WORKERS)))


def _cut(rows: int, step: int) -> list[slice]:
    step = max(step, 1)
    return [slice(start, min(start + step, rows)) for start in range(0, rows, step)]
