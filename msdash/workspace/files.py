"""Atomic writes, deletions that can be finished later, and names that every system takes."""

import os
import re
import secrets
import shutil
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from msdash.data.errors import FileInUse

DRAFTS = f".{'[0-9a-f]' * 8}.part"
"""The pattern of what a process leaves that is killed inside `atomic_file`."""
DISPOSABLE = ".msdash-disposable"
"""The mark of a folder that msdash may remove. No other folder is ever swept away."""

# Virus scanners, indexers and sync tools hold a new file open for a moment.
_RETRY_SECONDS = (0.01, 0.03, 0.1, 0.3, 0.6)
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)", re.I)


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is complete and on the disk."""
    with _draft_of(path) as draft:
        with _synced(draft) as file:
            yield file
        move(draft, path)


def write_together(contents: Mapping[Path, bytes]) -> None:
    """Write all the files or, if one cannot be written, leave them all as they were."""
    with ExitStack() as cleanup:
        drafts, earlier = {}, {}
        for path, content in contents.items():
            drafts[path] = cleanup.enter_context(_draft_of(path))
            with _synced(drafts[path]) as file:
                file.write(content)
            if path.exists():
                earlier[path] = cleanup.enter_context(_draft_of(path))
                shutil.copy2(path, earlier[path])
        with ExitStack() as undo:
            for path, draft in drafts.items():
                move(draft, path)
                if path in earlier:
                    undo.callback(move, earlier[path], path)
                else:
                    undo.callback(path.unlink)
            undo.pop_all()


def move(source: Path, target: Path) -> None:
    """Rename a file or folder over `target`, giving other programs a second to let go of it."""
    for seconds in _RETRY_SECONDS:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(seconds)
    try:
        source.replace(target)
    except PermissionError as error:
        raise FileInUse(error.errno, error.strerror, str(target)) from None


@contextmanager
def _draft_of(path: Path) -> Iterator[Path]:
    """A free name beside `path`. Errors name `path` in its place, and nothing stays under it."""
    draft = path.with_name(f".{secrets.token_hex(4)}.part")
    try:
        yield draft
    except OSError as error:
        if error.filename is None or str(error.filename) == str(draft):
            error.filename = str(path)
        raise
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _synced(path: Path) -> Iterator[BinaryIO]:
    with path.open("wb") as file:
        yield file
        file.flush()
        os.fsync(file.fileno())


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
