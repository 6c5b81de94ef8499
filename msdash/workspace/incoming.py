"""Files on their way in from a browser.

An upload is announced as a list of names and sizes, and then arrives as one run of bytes, the
files end to end, in pieces. So thousands of small files take few requests, a large one never lies
whole in memory or in the web server's spool, and a piece can be sent again without harm.
"""

import errno
import os
import re
import shutil
import time
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import count
from pathlib import Path, PurePosixPath
from typing import IO

from msdash.data.errors import InputError
from msdash.data.limits import Limits
from msdash.data.study import Skipped
from msdash.readers.discovery.entries import is_litter
from msdash.readers.discovery.paths import printable
from msdash.workspace.files import windows_name

SOURCE = "The upload"
_CHUNK = 2**20


def interrupted() -> InputError:
    return InputError(SOURCE, "it was interrupted, and nothing was added", "Drop the files again")


def inside_path(name: str, windows: bool = os.name == "nt") -> PurePosixPath:
    """Where a file goes inside its upload. Names change only as far as this system needs, since
    the sample sheet has them too."""
    text = printable(re.sub("[\ud800-\udfff]", "_", name))
    parts = [part for part in text.split("/") if part not in ("", ".", "..")] or ["unnamed"]
    return PurePosixPath(*map(windows_name, parts) if windows else parts)


class Upload:
    """`accepted` numbers the announced files that are to be sent; `refused` says why not others."""

    def __init__(self, folder: Path, files: Sequence[tuple[str, int]]) -> None:
        self.folder, self.touched = folder, time.monotonic()
        self.accepted: list[int] = []
        self.refused: list[Skipped] = []
        self.received, self.complete = 0, False
        self._paths: list[Path] = []
        self._starts = [0]
        try:
            self._make_room(files, Limits.from_environment())
        except BaseException:
            self.discard()
            raise

    @property
    def size(self) -> int:
        return self._starts[-1]

    def receive(self, offset: int, length: int, stream: IO[bytes]) -> None:
        """Store the `length` bytes that begin at `offset` of the run."""
        self.touched, end = time.monotonic(), offset + length
        if self.complete or offset > self.received or end > self.size:
            raise interrupted()
        while offset < end:
            number = bisect_right(self._starts, offset) - 1
            wanted = min(end, self._starts[number + 1], offset + _CHUNK) - offset
            if not (chunk := stream.read(wanted)):
                raise interrupted()
            with self._paths[number].open("r+b") as file:
                file.seek(offset - self._starts[number])
                file.write(chunk)
            offset += len(chunk)
        self.received = max(self.received, end)

    def finish(self, unreadable: Iterable[int]) -> None:
        """Complete the upload, refusing the `unreadable` files, which arrived as zeros."""
        if self.received != self.size:
            raise interrupted()
        paths = dict(zip(self.accepted, self._paths, strict=True))
        for path in (paths[number] for number in unreadable if number in paths):
            path.unlink(missing_ok=True)
            reason = (
                "The browser could not read it. Close any program that has it open, and add it."
            )
            self._refuse(path.relative_to(self.folder).as_posix(), reason)
        self.complete = True

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def _make_room(self, files: Sequence[tuple[str, int]], limits: Limits) -> None:
        limits.check("archive_entries", len(files), SOURCE, "files")
        for number, (name, size) in enumerate(files):
            place = inside_path(name)
            if is_litter(str(place)):
                continue
            try:
                limits.check("upload_bytes", size, str(place), "bytes in one uploaded file")
                self._paths.append(self._reserve(place))
            except InputError as error:
                self._refuse(error.source, error.reason)
                continue
            self.accepted.append(number)
            self._starts.append(self.size + size)
        if self.refused and not self.accepted:
            raise InputError(self.refused[0].source, *self.refused[0].reason.split(". ", 1))
        if self.size > (free := shutil.disk_usage(self.folder).free):
            cause = (
                f"it needs {self.size / 1e6:,.0f} MB, and the disk has {free / 1e6:,.0f} MB free"
            )
            raise InputError(SOURCE, cause, "Free some space and try again")

    def _reserve(self, place: PurePosixPath) -> Path:
        """A new path for the file; a taken name goes into `copy 2`, so that no file is replaced."""
        copies, path = count(2), self.folder.joinpath(*place.parts)
        while True:
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                path.touch(exist_ok=False)
            except (FileExistsError, NotADirectoryError):
                path = self.folder.joinpath(f"copy {next(copies)}", *place.parts)
            except (OSError, RecursionError) as error:
                if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT):
                    raise
                cause = "Its name, with its folders, is too long for this system"
                raise InputError(str(place)[-200:], cause, "Pack it into a zip file") from None
            else:
                return path

    def _refuse(self, source: str, reason: str) -> None:
        self.refused.append(Skipped(source=source, reason=reason))
