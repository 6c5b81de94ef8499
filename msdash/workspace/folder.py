"""One study on disk: `study.json`, and the spectra as read in arrays that are memory-mapped.

Spectra are only ever appended. Each addition is one segment (`<n>.mz.npy`, `<n>.intensity.npy`),
and becomes part of the study at the moment `study.json` is replaced.
"""

import io
import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import NonNegativeInt

from msdash.data.errors import InputError
from msdash.data.progress import Progress, silent
from msdash.data.record import Record
from msdash.data.spectra import Kind, Spectrum
from msdash.data.study import Study
from msdash.data.versions import damaged, read_stamped, stamped
from msdash.workspace.files import DISPOSABLE, atomic_file

FORMAT_VERSION = 2
INDEX = "study.json"
TYPES = {"mz": "<f8", "intensity": "<f4"}
_BYTES_BETWEEN_REPORTS = 2**24

Pieces = list[NDArray[Any]]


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
    """A study, and for each of its spectra the entry that says where its numbers are."""

    study: Study
    entries: tuple[IndexRow, ...]


def read_index(folder: Path, source: str) -> dict[str, Any]:
    try:
        text = (folder / INDEX).read_bytes()
    except FileNotFoundError:
        remedy = f"If a sync tool renamed it, name it {INDEX} again; else restore it from a copy"
        raise InputError(source, "this file is missing from the study's folder", remedy) from None
    except OSError as error:
        raise InputError.from_os(error, source) from None
    return read_stamped(text, "study", FORMAT_VERSION, source)


def read_study(folder: Path, source: str) -> Stored:
    def mapped(segment: int, part: str) -> NDArray[Any]:
        return np.asarray(np.lib.format.open_memmap(folder / array_name(segment, part), "r"))

    index = read_index(folder, source)
    try:
        entries = tuple(IndexRow(**entry) for entry in index["spectra"])
        return Stored(study_of(index, entries, mapped), entries)
    # NumPy reads an array's header as Python source, hence the last two.
    except (KeyError, TypeError, ValueError, EOFError, OSError, SyntaxError, TokenError):
        raise damaged(source, "study") from None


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
        with atomic_file(folder / INDEX) as file:
            file.write(index_bytes(study, [*entries, *new]))
    except BaseException:
        for part in arrays:
            (folder / array_name(segment, part)).unlink(missing_ok=True)
        raise
    return Stored(study, (*entries, *new))


def mark_deleted(folder: Path) -> None:
    """Remove a study's index and mark its folder, leaving the files to `remove_marked`."""
    (folder / DISPOSABLE).touch()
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


def _write_array(path: Path, part: str, pieces: Pieces, progress: Progress) -> None:
    told = 0
    with atomic_file(path) as file:
        for done, chunk in enumerate(array_chunks(part, pieces)):
            file.write(chunk)
            if file.tell() - told > _BYTES_BETWEEN_REPORTS:
                told = file.tell()
                progress(done / len(pieces) if part == "intensity" else 0, "Saving the study")
