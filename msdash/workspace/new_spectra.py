"""Batches of spectra that were dropped for prediction. Each is stored like a study, in a folder
inside that of the study whose model it was shown to, and goes when that study does."""

import re
import secrets
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from filelock import FileLock

from msdash.data.errors import InputError
from msdash.data.progress import Progress, silent
from msdash.data.study import Study
from msdash.workspace.files import move, remove_marked
from msdash.workspace.folder import INDEX, mark_deleted, read_index, read_study, write_study
from msdash.workspace.store import NEW_SPECTRA, Workspace

_SOURCE = "The new spectra"
_ID = re.compile(r"b[0-9a-f]{24}")


class Batches:
    def __init__(self, workspace: Workspace, study_id: str) -> None:
        self._workspace, self._root = workspace, workspace.folder_of(study_id) / NEW_SPECTRA

    def names(self) -> dict[str, str]:
        """Each batch's name by its id, the newest first. An unreadable one is still listed."""
        found = {}
        for index in sorted(self._root.glob(f"*/{INDEX}"), reverse=True):
            found[index.parent.name] = "Unreadable"
            with suppress(InputError, KeyError, TypeError):
                found[index.parent.name] = str(read_index(index.parent, _SOURCE)["study"]["name"])
        return found

    def open(self, batch_id: str) -> Study:
        return read_study(self._folder(batch_id), _SOURCE).study

    def add(self, batch: Study, progress: Progress = silent) -> str:
        batch_id = f"b{time.time_ns():016x}{secrets.token_hex(4)}"
        draft = self._workspace.scratch_folder()
        try:
            write_study(draft, batch, progress=progress)
            self._root.mkdir(exist_ok=True)
            move(draft, self._root / batch_id)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
        return batch_id

    def update(self, batch_id: str, change: Callable[[Study], Study]) -> None:
        """Apply `change` to a stored batch, under its lock."""
        folder = self._folder(batch_id)
        with FileLock(folder / "lock"):
            stored = read_study(folder, _SOURCE)
            write_study(folder, change(stored.study), stored.entries)

    def delete(self, batch_id: str) -> None:
        folder = self._folder(batch_id)
        mark_deleted(folder)
        remove_marked(folder)

    def _folder(self, batch_id: str) -> Path:
        if not (_ID.fullmatch(batch_id) and (self._root / batch_id / INDEX).exists()):
            raise InputError(_SOURCE, "they are no longer here", "Drop them on Predict again")
        return self._root / batch_id
