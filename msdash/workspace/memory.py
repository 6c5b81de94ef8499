"""Recent stage results, kept in memory under a byte budget."""

import os
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")

# Results of small studies weigh next to nothing; this keeps their number from growing for ever.
_MIN_BYTES = 2**16
_COLLECTIONS = tuple, list, dict


class MemoryCache:
    """Least recently used first out. The largest entry is free of the budget, and raises it to
    half its own size, so that a large study still has live sliders."""

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._computing: dict[Hashable, threading.Lock] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """The result under `key`. Threads that want the same one wait for the first."""
        with self._lock:
            turn = self._computing.setdefault(key, threading.Lock())
        try:
            with turn:
                with self._lock:
                    if key in self._entries:
                        self._entries.move_to_end(key)
                        return self._entries[key][0]
                value = compute()
                self._store(key, value)
                return value
        finally:
            with self._lock:
                self._computing.pop(key, None)

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()

    def _store(self, key: Hashable, value: Any) -> None:
        size = max(_bytes_in(value), _MIN_BYTES)
        with self._lock:
            self._entries[key] = (value, size)
            while True:
                sizes = [size for _, size in self._entries.values()]
                if sum(sizes) - max(sizes) <= max(self.budget, max(sizes) // 2):
                    return
                self._entries.popitem(last=False)


def _bytes_in(value: Any) -> int:
    """The size of its arrays and texts. What its parts share, as folds do, is counted once."""
    total, seen, waiting = 0, set(), [value]
    while waiting:
        part = waiting.pop()
        if id(part) in seen:
            continue
        seen.add(id(part))
        if isinstance(part, np.ndarray):
            total += part.nbytes
        elif isinstance(part, str):
            total += len(part)
        elif isinstance(part, _COLLECTIONS):
            items = part.values() if isinstance(part, dict) else part
            waiting += [each for each in items if _has_weight(each.__class__)]
        else:
            waiting += [getattr(part, name) for name in _fields_of(part.__class__)]
    return total


@cache
def _fields_of(kind: type) -> list[str]:
    return [field.name for field in fields(kind)] if is_dataclass(kind) else []


@cache
def _has_weight(kind: type) -> bool:
    return is_dataclass(kind) or issubclass(kind, (np.ndarray, str, *_COLLECTIONS))


RECENT = MemoryCache(int(float(os.environ.get("MSDASH_CACHE_MB", "64")) * 2**20))
