"""Costly results on disk, as arrays. It is never the only copy: deleting it loses only time."""

import hashlib
import io
import sqlite3
import zipfile
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import diskcache
import numpy as np
from diskcache.core import MODE_BINARY, MODE_RAW
from numpy.typing import NDArray

Arrays = dict[str, NDArray[Any]]

_FAILURES = (OSError, sqlite3.Error, diskcache.Timeout, ValueError, EOFError, zipfile.BadZipFile)


class BytesOnly(diskcache.Disk):
    """Storage for diskcache that refuses all but plain bytes, so that nothing is unpickled."""

    def store(self, value: Any, read: bool, key: Any = diskcache.UNKNOWN) -> Any:
        if type(value) is not bytes:
            raise TypeError(f"The cache holds bytes, not {type(value).__name__}")
        return super().store(value, read, key)

    def fetch(self, mode: int, filename: str, value: Any, read: bool) -> Any:
        if mode not in (MODE_RAW, MODE_BINARY):
            raise ValueError("The cache holds an entry that is not plain bytes")
        return super().fetch(mode, filename, value, read)

    def get(self, key: Any, raw: bool) -> Any:
        if not raw:
            raise ValueError("The cache holds a key that is not plain text")
        return super().get(key, raw)


class DiskCache:
    """A cache of arrays on disk. With no folder, or a failing one, it simply computes."""

    def __init__(self) -> None:
        self._cache: diskcache.Cache | None = None

    def open(self, folder: Path) -> None:
        self._cache = None
        with suppress(*_FAILURES):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._cache = diskcache.Cache(folder, timeout=1, disk=BytesOnly)

    def get(self, key: Hashable, compute: Callable[[], Arrays]) -> Arrays:
        """The arrays under `key`, whose `repr` must say all that they depend on."""
        if self._cache is None:
            return compute()
        name = hashlib.sha256(repr((_code_stamp(), key)).encode()).hexdigest()
        with suppress(*_FAILURES):
            if (stored := self._cache.get(name)) is not None:
                with np.load(io.BytesIO(stored), allow_pickle=False) as arrays:
                    return dict(arrays)
        result, packed = compute(), io.BytesIO()
        np.savez(packed, allow_pickle=False, **result)
        with suppress(*_FAILURES):
            self._cache.set(name, packed.getvalue())
        return result


@cache
def _code_stamp() -> int:
    """The source's latest modification time, so that an upgrade invalidates cached results."""
    return max(path.stat().st_mtime_ns for path in Path(__file__).parents[1].rglob("*.py"))


KEPT = DiskCache()
