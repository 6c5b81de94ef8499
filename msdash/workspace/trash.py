"""Deleted studies, which can be restored for `DAYS_KEPT` days.

A study is deleted where it lies: its folder is marked, and its index takes another name. The folder
then moves to `deleted/`, which on Windows may have to wait until its arrays are no longer mapped.
"""

import secrets
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from msdash.data.errors import InputError
from msdash.workspace.files import DISPOSABLE, move, remove_marked
from msdash.workspace.folder import INDEX, index_lock, read_index

DAYS_KEPT = 30
KEPT_INDEX = "deleted-study.json"
_DAY_SECONDS = 86_400


@dataclass(frozen=True)
class DeletedStudy:
    """`key` names it in the trash, `id` is the id that it had, and `when` is in Unix time."""

    key: str
    id: str
    name: str
    when: float


class Trash:
    """The deleted studies of a workspace. Callers hold the workspace's lock."""

    def __init__(self, studies: Path, deleted: Path) -> None:
        self._studies, self._deleted = studies, deleted

    def put(self, folder: Path) -> None:
        (folder / DISPOSABLE).touch()
        with index_lock(folder):
            if (folder / INDEX).exists():
                move(folder / INDEX, folder / KEPT_INDEX)
            else:
                (folder / KEPT_INDEX).write_bytes(b"")

    def contents(self) -> list[DeletedStudy]:
        """The studies that can be restored, the last deleted first."""
        found = []
        for key, folder in self._folders().items():
            name = study_id = key.partition(".")[0]
            with suppress(InputError, KeyError, TypeError):
                name = str(read_index(folder, key, KEPT_INDEX)["study"]["name"])
            found.append(DeletedStudy(key, study_id, name, _deleted_at(folder)))
        return sorted(found, key=lambda each: -each.when)

    def restore(self, key: str) -> str:
        """The id of the restored study: its own, or `id-2` and so on if that has been taken."""
        folder = self._folder(key)
        if folder.parent != self._studies:
            study_id, number = key.partition(".")[0], 1
            target = self._studies / study_id
            while target.exists():
                number += 1
                target = self._studies / f"{study_id}-{number}"
            move(folder, folder := target)
        if (folder / KEPT_INDEX).stat().st_size:
            move(folder / KEPT_INDEX, folder / INDEX)
        # The mark goes before an empty stand-in: a marked folder without one would be swept.
        (folder / DISPOSABLE).unlink()
        (folder / KEPT_INDEX).unlink(missing_ok=True)
        return folder.name

    def erase(self, key: str) -> None:
        folder = self._folder(key)
        (folder / KEPT_INDEX).unlink()
        remove_marked(folder)

    def tidy(self) -> None:
        """Erase what is past its time or half erased, and move the rest out of `studies/`."""
        for key, folder in self._folders().items():
            with suppress(OSError):
                if time.time() - _deleted_at(folder) > DAYS_KEPT * _DAY_SECONDS:
                    self.erase(key)
                elif folder.parent == self._studies:
                    self._deleted.mkdir(mode=0o700, exist_ok=True)
                    folder.rename(self._deleted / f"{key}.{secrets.token_hex(4)}")
        for folder in self._marked():
            if not (folder / KEPT_INDEX).exists():
                remove_marked(folder)

    def _marked(self) -> list[Path]:
        places = self._studies, self._deleted
        marks = [mark for place in places for mark in place.glob(f"*/{DISPOSABLE}")]
        return [mark.parent for mark in marks if not mark.with_name(INDEX).exists()]

    def _folders(self) -> dict[str, Path]:
        return {each.name: each for each in self._marked() if (each / KEPT_INDEX).exists()}

    def _folder(self, key: str) -> Path:
        if (folder := self._folders().get(key)) is None:
            cause = "it has been restored or deleted for good meanwhile"
            raise InputError("The deleted study", cause, "Reload the page")
        return folder


def _deleted_at(folder: Path) -> float:
    return (folder / DISPOSABLE).stat().st_mtime
