"""Atomic writes, deletions that can be finished later, and names that every system takes."""

import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

DRAFTS = f".{'[0-9a-f]' * 8}.part"
"""The pattern of what a process leaves that is killed inside `atomic_file`."""
DISPOSABLE = ".msdash-disposable"
"""The mark of a folder that msdash may remove. No other folder is ever swept away."""

_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)", re.I)


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is complete and on the disk."""
    draft = path.with_name(f".{secrets.token_hex(4)}.part")
    try:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def remove_marked(folder: Path) -> None:
    """Remove a folder if it is marked `DISPOSABLE`.

    Windows keeps files that are still mapped. The mark goes last, so a later call can finish.
    """
    mark = folder / DISPOSABLE
    with suppress(OSError):
        if not mark.exists():
            return
        for path in set(folder.iterdir()) - {mark}:
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            else:
                path.unlink()
        mark.unlink()
        folder.rmdir()


def windows_name(name: str) -> str:
    """The name, changed so that Windows takes it for a file and not a drive, stream or device."""
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f]|[. ]$', "_", name)
    return f"_{name}" if _DEVICE.match(name) else name
