"""Files read on the fly: decompressed, watched for progress, or kept in a scratch file."""

import bz2
import gzip
import io
import lzma
import re
import threading
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import IO, Any

from msdash.data.limits import Limits
from msdash.data.progress import Progress
from msdash.readers.discovery.entries import Entry

CHUNK = 1 << 20
Unwrap = Callable[[IO[bytes]], Any]
_DECOMPRESSORS: dict[bytes, Unwrap] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}


def decompressed(entry: Entry, limits: Limits, head: bytes = b"") -> Entry:
    """The content of a gzip, bzip2 or xz file; any other as it is. `head` spares a look at it."""
    head = head or entry.head(8)
    for magic, decompress in _DECOMPRESSORS.items():
        if re.match(magic, head):
            return replace(entry, open=inflating(entry, decompress, limits))
    return entry


def inflating(entry: Entry, unwrap: Unwrap, limits: Limits) -> Callable[[], IO[bytes]]:
    """An opener of the stream that `unwrap` finds in the file, which fails past the size limit."""

    def check(count: int) -> None:
        limits.check("unpacked_bytes", count, entry.source, "bytes unpacked")

    return lambda: io.BufferedReader(_Counted(entry, check, unwrap))


def watched(entry: Entry, progress: Progress) -> Entry:
    """The entry, reporting on each further megabyte, so that reading it can be cancelled."""
    furthest = 0

    def tell(count: int) -> None:
        nonlocal furthest
        if count >= furthest + CHUNK:
            furthest = count
            # A compressed file gives more bytes than its size.
            progress(min(count / entry.size, 1), f"Reading {entry.source}")

    return replace(entry, open=lambda: io.BufferedReader(_Counted(entry, tell)))


class _Counted(io.RawIOBase):
    """A file that tells how many of its bytes have been read."""

    def __init__(
        self, entry: Entry, tell: Callable[[int], None], unwrap: Unwrap | None = None
    ) -> None:
        self._tell, self._count, self._opened = tell, 0, ExitStack()
        self._stream = self._opened.enter_context(entry.open())
        if unwrap:
            self._stream = self._opened.enter_context(unwrap(self._stream))

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._stream.read(min(len(buffer), CHUNK))
        self._count += len(data)
        self._tell(self._count)
        buffer[: len(data)] = data
        return len(data)

    def close(self) -> None:
        self._opened.close()
        super().close()


class Spool:
    """A nameless scratch file, which the system removes even if the process is killed."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._lock = file, threading.Lock()

    def keep(self, source: str, stream: IO[bytes], tick: Callable[[], None]) -> Entry:
        start = self._file.seek(0, io.SEEK_END)
        while chunk := stream.read(CHUNK):
            self._file.write(chunk)
            tick()
        size = self._file.tell() - start
        fetch = partial(self._fetch, start)
        return Entry(source, size, lambda: io.BufferedReader(_Stream(fetch, size)))

    def _fetch(self, start: int, position: int, count: int) -> bytes:
        with self._lock:
            self._file.seek(start + position)
            return self._file.read(count)


class _Stream(io.RawIOBase):
    """A seekable file of `size` bytes, which `fetch(position, count)` supplies."""

    def __init__(self, fetch: Callable[[int, int], bytes], size: int) -> None:
        self._fetch, self._size, self._position = fetch, size, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        self._position = max(0, offset + (0, self._position, self._size)[whence])
        return self._position

    def readinto(self, buffer: Any) -> int:
        data = self._fetch(self._position, max(0, min(len(buffer), self._size - self._position)))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)
