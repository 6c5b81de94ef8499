"""The workspace: a folder of studies that several threads, and several servers, may share."""

import os
import re
import secrets
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

import platformdirs
from filelock import FileLock, Timeout

from msdash.data.errors import InputError
from msdash.data.progress import Progress, silent
from msdash.data.study import Study
from msdash.workspace.files import DISPOSABLE, DRAFTS, atomic_file, move, remove_marked
from msdash.workspace.folder import (
    INDEX,
    Stamp,
    Stored,
    array_name,
    read_index,
    read_study,
    stamp_of,
    write_study,
)
from msdash.workspace.trash import DeletedStudy, Trash

NEW_SPECTRA = "new-spectra"
"""The folder, inside a study's, of the batches that were dropped for prediction."""

_ID = re.compile(r"[a-z0-9][a-z0-9-]{0,63}")
_SCRATCH = re.compile(r"[0-9a-f]{16}")
_STUDIES_OPEN = 4


@dataclass(frozen=True)
class Listed:
    """A study as the picker shows it. `used` orders studies by when they were last changed."""

    id: str
    name: str
    simulated: bool
    used: int


def default_folder() -> Path:
    return Path(os.environ.get("MSDASH_DATA_DIR") or platformdirs.user_data_dir("msdash", False))


class Workspace:
    """The stored studies. Each folder appears whole, by a rename; only the user deletes it."""

    def __init__(self, root: Path) -> None:
        self.root = root.absolute()
        self._studies, self._incoming = self.root / "studies", self.root / "incoming"
        for folder in (self.root, self._studies, self._incoming):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._opened: dict[str, tuple[Stamp, Stored]] = {}
        self._listed: dict[str, tuple[Stamp, Listed]] = {}
        self._trash = Trash(self._studies, self.root / "deleted")
        self._scratch = self._claim_scratch()
        self._sweep()

    def studies(self) -> list[Listed]:
        """All the studies, the last used first. One that cannot be opened is still listed."""
        found = []
        for folder in self._studies.iterdir():
            with suppress(InputError):
                found.append(self._describe(folder.name))
        return sorted(found, key=lambda each: -each.used)

    def open(self, study_id: str) -> Study:
        return self._stored(study_id).study

    def create(
        self,
        study: Study,
        study_id: str | None = None,
        progress: Progress = silent,
        saved: Mapping[str, bytes] | None = None,
    ) -> str:
        """The id of the newly stored study. If `study_id` is taken, that study stays as it is.

        `saved` are the files of its saved analyses, by name.
        """
        if study_id and (self._studies / study_id / INDEX).exists():
            return study_id
        draft = self.scratch_folder()
        try:
            with self._writing(study.name):
                write_study(draft, study, progress=progress)
                for name, content in (saved or {}).items():
                    with atomic_file(draft / name) as file:
                        file.write(content)
                with self._turn():
                    folder = self._place_for(study_id or _new_id(study.name))
                    if not folder.exists():
                        move(draft, folder)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
        return folder.name

    def update(
        self, study_id: str, change: Callable[[Study], Study], progress: Progress = silent
    ) -> Study:
        """The study after `change`, applied to its latest version so that no other edit is lost."""
        with self._writing(study_id), self._turn(study_id):
            before = self._stored(study_id)
            study, known = change(before.study), before.study.spectra
            if study is before.study:
                return study
            if [each.digest for each in study.spectra[: len(known)]] != [e.digest for e in known]:
                raise ValueError("Spectra can only be appended to a stored study")
            stored = write_study(self._studies / study_id, study, before.entries, progress)
            if len(study.spectra) == len(known):
                self._remember(
                    study_id, self._stamp(study_id), replace(stored, arrays=before.arrays)
                )
            return self.open(study_id)

    def delete(self, study_id: str) -> None:
        """Take the study off the list. For a while `restore` brings it back."""
        with self._writing(study_id):
            with self._turn(study_id), self._turn():
                self._trash.put(self._studies / study_id)
                self._opened.pop(study_id, None)
            with self._turn():
                self._trash.tidy()

    def deleted(self) -> list[DeletedStudy]:
        with self._writing("The workspace"), self._turn():
            self._trash.tidy()
            return self._trash.contents()

    def restore(self, key: str) -> str:
        """The id under which the deleted study with this key is listed again."""
        with self._writing("The deleted study"), self._turn():
            return self._trash.restore(key)

    def erase(self, key: str) -> None:
        """Remove a deleted study for good."""
        with self._writing("The deleted study"), self._turn():
            self._trash.erase(key)

    def folder_of(self, study_id: str) -> Path:
        self._stamp(study_id)
        return self._studies / study_id

    @contextmanager
    def changing(self, study_id: str) -> Iterator[Path]:
        """The study's folder, to which nobody else writes meanwhile."""
        with self._writing(study_id), self._turn(study_id):
            yield self.folder_of(study_id)

    def scratch_folder(self) -> Path:
        """A new, empty folder for work in progress. What a killed server leaves there is swept."""
        with self._writing("The workspace"):
            self._scratch.mkdir(exist_ok=True)
            (self._scratch / DISPOSABLE).touch()
            return Path(tempfile.mkdtemp(dir=self._scratch))

    def _place_for(self, study_id: str) -> Path:
        """The folder of that id, or of `id-2` and so on where it holds anything but a study."""
        numbers, folder = count(2), self._studies / study_id
        while folder.exists() and not (folder / INDEX).exists():
            folder = self._studies / f"{study_id}-{next(numbers)}"
        return folder

    def _claim_scratch(self) -> Path:
        # The system frees a dead process's lock, which tells its leftovers from live work.
        folder = self._incoming / secrets.token_hex(8)
        self._claim = FileLock(folder.with_suffix(".lock"), thread_local=False)
        self._claim.acquire()
        return folder

    def _sweep(self) -> None:
        """Remove what stopped servers left: their scratch folders, drafts and deleted studies."""
        names = {path.stem for path in self._incoming.iterdir()} - {self._scratch.name}
        for name in filter(_SCRATCH.fullmatch, names):
            lock = self._incoming / f"{name}.lock"
            with suppress(Timeout, OSError):
                with FileLock(lock, timeout=0):
                    remove_marked(self._incoming / name)
                lock.unlink(missing_ok=True)
        with self._turn():
            self._trash.tidy()
            for mark in list(self._studies.glob(f"*/{NEW_SPECTRA}/*/{DISPOSABLE}")):
                if not mark.with_name(INDEX).exists():
                    remove_marked(mark.parent)
        for draft in list(self._studies.glob(f"*/{DRAFTS}")):
            with suppress(InputError, Timeout, OSError), self._turn(draft.parent.name).acquire(0):
                draft.unlink()

    def _turn(self, study_id: str | None = None) -> FileLock:
        folder = self.root if study_id is None else self.folder_of(study_id)
        return FileLock(folder / ".lock")

    @contextmanager
    def _writing(self, source: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError.from_os(error, source) from None

    def _stamp(self, study_id: str) -> Stamp:
        """A value that changes with every write of the index; zeros if the index is missing."""
        if _ID.fullmatch(study_id):
            folder = self._studies / study_id
            if stamp := stamp_of(folder / INDEX):
                return stamp
            with suppress(OSError):
                if (folder / array_name(0, "mz")).exists() and not (folder / DISPOSABLE).exists():
                    return 0, 0, 0
        cause = "there is no such study in this workspace; it may have been deleted"
        remedy = "Choose another study at the top of the page, or restore it on the Data page"
        raise InputError(study_id, cause, remedy)

    def _stored(self, study_id: str) -> Stored:
        stamp, known = self._stamp(study_id), self._opened.get(study_id)
        if known and known[0] == stamp and known[1].is_current():
            return known[1]
        self._opened.pop(study_id, None)
        stored = read_study(self._studies / study_id, f"{study_id}/{INDEX}")
        self._remember(study_id, stamp, stored)
        return stored

    def _remember(self, study_id: str, stamp: Stamp, stored: Stored) -> None:
        others = [item for item in self._opened.copy().items() if item[0] != study_id]
        self._opened = dict([*others[1 - _STUDIES_OPEN :], (study_id, (stamp, stored))])

    def _describe(self, study_id: str) -> Listed:
        stamp, known = self._stamp(study_id), self._listed.get(study_id)
        if known and known[0] == stamp:
            return known[1]
        listed = Listed(study_id, f"{study_id} (cannot be opened)", False, stamp[0])
        with suppress(InputError, OSError, KeyError, TypeError):
            about = read_index(self._studies / study_id, study_id)["study"]
            listed = Listed(study_id, str(about["name"]), bool(about["simulated"]), stamp[0])
        self._listed[study_id] = stamp, listed
        return listed


def _new_id(name: str) -> str:
    words = re.findall(r"[a-z0-9]+", name.lower())
    return f"{'-'.join(words)[:24].rstrip('-') or 'study'}-{secrets.token_hex(3)}"
