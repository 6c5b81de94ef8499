"""One study on disk: `study.json`, and the spectra as read in arrays that are memory-mapped.

Spectra are only ever appended. Each addition is one segment (`<n>.mz.npy`, `<n>.intensity.npy`),
and becomes part of the study at the moment `study.json` is replaced.
"""

import io
import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from filelock import FileLock
from numpy.typing import NDArray
from pydantic import NonNegativeInt

from msdash.data.errors import InputError
from msdash.data.progress import Progress, silent
from msdash.data.record import Record
from msdash.data.spectra import Kind, Spectrum
from msdash.data.study import Study
from msdash.data.versions import damaged, read_stamped, stamped
from msdash.workspace.damage import DamagedArray, changed_spectra, listed, suspects
from msdash.workspace.files import DISPOSABLE, atomic_file
from msdash.workspace.memory import MemoryCache

FORMAT_VERSION = 2
INDEX = "study.json"
TYPES = {"mz": "<f8", "intensity": "<f4"}
_BYTES_BETWEEN_REPORTS = 2**24
_HEADER_BYTES = 128

# Which spectra had changed, for each state of a folder's arrays that this process has checked.
_CHECKED = MemoryCache(2**26)

Pieces = list[NDArray[Any]]
Stamp = tuple[int, ...]


class IndexRow(Record):
    """A spectrum in `study.json`. `mz` and `intensity` are where it starts in its segment."""

    name: str
    source: str
    kind: Kind
    digest: str
    metadata: dict[str, str]
    points: NonNegativeInt
    segment: NonNegativeInt
    mz: NonNegativeInt
    intensity: NonNegativeInt


@dataclass(frozen=True, eq=False)
class Stored:
    """A study, and for each of its spectra the entry that says where its numbers are.

    `arrays` has the stamp that each array file had when its numbers were checked.
    """

    study: Study
    entries: tuple[IndexRow, ...]
    arrays: dict[Path, Stamp]

    def is_current(self) -> bool:
        return all(stamp_of(path) == stamp for path, stamp in self.arrays.items())


def stamp_of(path: Path) -> Stamp:
    """A value that changes with every write of the file; empty if it is missing."""
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_mtime_ns, status.st_size, status.st_ino


@contextmanager
def index_lock(folder: Path) -> Iterator[None]:
    """Held while the index is read or replaced: Windows cannot replace a file that is open.

    It is not the lock of a change, for which a reader might have to wait minutes.
    """
    with ExitStack() as held:
        # Where no lock can be made, nothing can be replaced either.
        with suppress(OSError):
            if folder.is_dir():
                held.enter_context(FileLock(folder / ".index.lock").acquire(poll_interval=0.005))
        yield


def read_index(folder: Path, source: str, name: str = INDEX) -> dict[str, Any]:
    try:
        with index_lock(folder):
            text = (folder / name).read_bytes()
    except FileNotFoundError:
        remedy = f"If a sync tool renamed it, name it {INDEX} again; else restore it from a copy"
        raise InputError(source, "this file is missing from the study's folder", remedy) from None
    except OSError as error:
        raise InputError.from_os(error, source) from None
    return read_stamped(text, "study", FORMAT_VERSION, source)


def read_study(folder: Path, source: str) -> Stored:
    """The stored study, once its numbers are known to fit their digests."""
    index = read_index(folder, source)
    try:
        entries = tuple(IndexRow(**entry) for entry in index["spectra"])
        stamps = _array_stamps(folder, entries)
        study = study_of(index, entries, partial(_mapped, folder, entries))
    except DamagedArray:
        raise
    except (KeyError, TypeError, ValueError):
        raise damaged(source, "study") from None
    state = tuple(stamps.items()), hash(tuple((e.digest, e.mz, e.intensity) for e in entries))
    if changed := _CHECKED.get(state, partial(changed_spectra, study.spectra)):
        raise _changed_numbers(folder, Stored(study, entries, stamps), changed)
    return Stored(study, entries, stamps)


def write_study(
    folder: Path, study: Study, entries: Sequence[IndexRow] = (), progress: Progress = silent
) -> Stored:
    """Store `study`, of whose spectra the first are already in the folder under `entries`."""
    segment = max((entry.segment for entry in entries), default=-1) + 1
    # Arrays that this index does not know may belong to a sync tool's conflicted copy of it.
    while any((folder / array_name(segment, part)).exists() for part in TYPES):
        segment += 1
    new, arrays = lay_out(study.spectra[len(entries) :], segment)
    try:
        for part, pieces in arrays.items():
            _write_array(folder / array_name(segment, part), part, pieces, progress)
        with index_lock(folder), atomic_file(folder / INDEX) as file:
            file.write(index_bytes(study, [*entries, *new]))
    except BaseException:
        for part in arrays:
            (folder / array_name(segment, part)).unlink(missing_ok=True)
        raise
    return Stored(study, (*entries, *new), {})


def mark_deleted(folder: Path) -> None:
    """Remove a study's index and mark its folder, leaving the files to `remove_marked`."""
    (folder / DISPOSABLE).touch()
    with index_lock(folder):
        (folder / INDEX).unlink(missing_ok=True)


def array_name(segment: int, part: str) -> str:
    return f"{segment:d}.{part}.npy"


def index_bytes(study: Study, entries: Sequence[IndexRow]) -> bytes:
    content = {"study": study.model_dump(mode="json"), "spectra": [vars(each) for each in entries]}
    return json.dumps(stamped("study", FORMAT_VERSION, content)).encode()


def lay_out(spectra: Sequence[Spectrum], segment: int) -> tuple[list[IndexRow], dict[str, Pieces]]:
    """The entries of one segment, and the pieces of its arrays. A shared axis is there once."""
    axes: Pieces = []
    axis_starts: dict[int, int] = {}
    entries, axis_end, end = [], 0, 0
    for spectrum in spectra:
        if id(spectrum.mz) not in axis_starts:
            axis_starts[id(spectrum.mz)] = axis_end
            axes.append(spectrum.mz)
            axis_end += spectrum.mz.size
        about = {key: getattr(spectrum, key) for key in ("name", "source", "kind", "digest")}
        about |= {"segment": segment, "mz": axis_starts[id(spectrum.mz)], "intensity": end}
        entries.append(IndexRow(**about, metadata=dict(spectrum.metadata), points=spectrum.mz.size))
        end += spectrum.mz.size
    arrays: dict[str, Pieces] = {"mz": axes, "intensity": [each.intensity for each in spectra]}
    return entries, arrays if spectra else {}


def array_chunks(part: str, pieces: Pieces) -> Iterator[bytes]:
    """An `.npy` file piece by piece: joining them first would double an import's memory."""
    header, shape = io.BytesIO(), (sum(map(len, pieces)),)
    about = {"descr": TYPES[part], "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(header, about)
    yield header.getvalue()
    for piece in pieces:
        yield np.asarray(piece, dtype=TYPES[part]).tobytes()


def study_of(
    index: dict[str, Any], entries: Sequence[IndexRow], array: Callable[[int, str], NDArray[Any]]
) -> Study:
    """The study that an index describes; `array(segment, part)` gives its numbers."""
    whole = cache(array)

    @cache
    def piece(segment: int, part: str, start: int, points: int) -> NDArray[Any]:
        values = whole(segment, part)
        if values.dtype != TYPES[part] or values.ndim != 1 or start + points > values.size:
            raise ValueError(f"Segment {segment} does not hold the {part} values")
        return values[start : start + points]

    spectra = tuple(
        Spectrum(
            name=entry.name,
            source=entry.source,
            kind=entry.kind,
            mz=piece(entry.segment, "mz", entry.mz, entry.points),
            intensity=piece(entry.segment, "intensity", entry.intensity, entry.points),
            metadata=entry.metadata,
            digest=entry.digest,
        )
        for entry in entries
    )
    study = Study(**index["study"], spectra=spectra)
    if not all(0 <= row < len(spectra) for row in study.sheet.excluded | study.locked_rows):
        raise ValueError("A spectrum that is not there is excluded or locked")
    return study


def _array_stamps(folder: Path, entries: Sequence[IndexRow]) -> dict[Path, Stamp]:
    segments = sorted({entry.segment for entry in entries})
    paths = [folder / array_name(segment, part) for segment in segments for part in TYPES]
    return {path: stamp_of(path) for path in paths}


def _mapped(folder: Path, entries: Sequence[IndexRow], segment: int, part: str) -> NDArray[Any]:
    path = folder / array_name(segment, part)
    try:
        values = np.asarray(np.lib.format.open_memmap(path, "r"))
        if values.dtype == TYPES[part] and values.ndim == 1:
            return values
    except FileNotFoundError:
        raise DamagedArray(str(path), "this file is missing from the study's folder") from None
    except OSError as error:
        raise DamagedArray(str(path), f"it cannot be read ({error.strerror})") from None
    # NumPy reads an array's header as Python source, hence the last two.
    except (TypeError, ValueError, EOFError, SyntaxError, TokenError):
        pass
    there = (path.stat().st_size - _HEADER_BYTES) // np.dtype(TYPES[part]).itemsize
    lost = [e.name for e in entries if e.segment == segment and vars(e)[part] + e.points > there]
    how = f"it is cut short, and lacks numbers of {listed(lost)}" if lost else "its header is wrong"
    raise DamagedArray(str(path), f"this file is damaged: {how}")


def _changed_numbers(folder: Path, stored: Stored, changed: Sequence[int]) -> DamagedArray:
    """The error for the first segment that has changed spectra."""
    segment = stored.entries[changed[0]].segment
    own = [at for at in changed if stored.entries[at].segment == segment]
    first, *others = (array_name(segment, part) for part in suspects(stored.study.spectra, own))
    which = f"this file or {others[0]}" if others else "this file"
    names = listed([stored.entries[at].name for at in own])
    cause = f"{which} is damaged: the numbers of {names} are not those that were stored"
    return DamagedArray(str(folder / first), cause)


def _write_array(path: Path, part: str, pieces: Pieces, progress: Progress) -> None:
    told = 0
    with atomic_file(path) as file:
        for done, chunk in enumerate(array_chunks(part, pieces)):
            file.write(chunk)
            if file.tell() - told > _BYTES_BETWEEN_REPORTS:
                told = file.tell()
                progress(done / len(pieces) if part == "intensity" else 0, "Saving the study")
