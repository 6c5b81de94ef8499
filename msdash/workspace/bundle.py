"""A whole study as one file: a zip of what its folder would hold, the index first."""

import io
import json
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from msdash.data.errors import InputError
from msdash.data.limits import Limits
from msdash.data.progress import Progress, silent
from msdash.data.study import Study
from msdash.data.versions import damaged, read_stamped
from msdash.workspace import folder
from msdash.workspace.folder import FORMAT_VERSION, INDEX, TYPES, IndexRow
from msdash.workspace.saved import ANALYSIS_FILE, RESULT_FILE, parse_analysis, parse_result

SUFFIX = ".msdash"
_MARK = "msdash-"
"""Begins the name of the first member, so that even a renamed and cut-off file is recognised."""
_NAME_OFFSET = 30
# The index is parsed whole; that of the largest study that the limits allow is a tenth of this.
_INDEX_BYTES_PER_SPECTRUM = 10_000
_CHUNK = 2**23
# Saved analyses are held in memory whole. One with ten thousand peaks takes under 2 MB.
_SAVED_BYTES = 2**29


class _Outlet(io.RawIOBase):
    """A write-only buffer for the zip writer, drained after each write."""

    def __init__(self) -> None:
        self._chunks: list[bytes] = []

    def write(self, data: Any) -> int:
        self._chunks.append(bytes(data))
        return len(data)

    def drained(self) -> bytes:
        chunks, self._chunks = self._chunks, []
        return b"".join(chunks)


def bundle_chunks(study: Study, saved: Mapping[str, bytes] | None = None) -> Iterator[bytes]:
    """The study file in chunks, so that a download starts at once and needs no disk space.

    `saved` are the files of its saved analyses, by name.
    """
    # What was undone or removed, such as a sheet of other patients, must not travel with it.
    study = study.replace(history=())
    entries, arrays = folder.lay_out(study.spectra, 0)
    members = {_MARK + INDEX: iter([folder.index_bytes(study, entries)])}
    for part, pieces in arrays.items():
        members[folder.array_name(0, part)] = folder.array_chunks(part, pieces)
    members |= {name: iter([content]) for name, content in (saved or {}).items()}
    outlet = _Outlet()
    with zipfile.ZipFile(outlet, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, chunks in members.items():
            with archive.open(name, "w", force_zip64=True) as member:
                for chunk in chunks:
                    member.write(chunk)
                    yield outlet.drained()
    yield outlet.drained()


def is_bundle(path: Path) -> bool:
    """Whether this is meant to be a study file, by its suffix or its first bytes."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            head = file.read(64)
    except OSError:
        return False
    marked = head.startswith(b"PK") and head.startswith((_MARK + INDEX).encode(), _NAME_OFFSET)
    return marked or path.suffix.lower() == SUFFIX


def read_bundle(path: Path, progress: Progress = silent) -> Study:
    """The study in a study file, validated in full since it comes from elsewhere."""
    source, limits = path.name, Limits.from_environment()
    with _opened(path) as archive:
        index = _read_index(archive, source, limits)
        # Digests are cache keys: a false one would show another study's results for this one.
        entries = [IndexRow(**{**entry, "digest": ""}) for entry in index["spectra"]]
        _check_sizes(entries, source, limits)
        arrays = partial(_read_array, archive, entries, progress)
        study = folder.study_of(index, entries, arrays).replace(history=())
    if any(len(row) != len(table.header) for table in study.tables for row in table.rows):
        raise damaged(source, "study")
    return study


def read_saved(path: Path, study: Study) -> dict[str, bytes]:
    """The validated files of the saved analyses in the file of `study`, by name."""
    with _opened(path) as archive:
        own = [
            each
            for each in archive.infolist()
            if ANALYSIS_FILE.fullmatch(each.filename) or RESULT_FILE.fullmatch(each.filename)
        ]
        if sum(each.file_size for each in own) > _SAVED_BYTES:
            cause = f"its saved analyses take more than {_SAVED_BYTES // 2**20} MiB"
            raise InputError(path.name, cause, "Delete some, and export the study again")
        files = {}
        for each in own:
            with archive.open(each) as member:
                files[each.filename] = text = member.read(each.file_size)
            if RESULT_FILE.fullmatch(each.filename):
                parse_result(text, path.name)
                continue
            saved = parse_analysis(text, path.name)
            rows = saved.design.excluded | saved.data.locked
            if not max(rows, default=-1) < saved.data.spectra <= len(study.spectra):
                raise ValueError("An analysis names spectra that are not there")
    return files


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    """The archive. Whatever fails while it is read comes out as an error that names the file."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError.from_os(error, path.name) from None
    try:
        with file, zipfile.ZipFile(file) as archive:
            yield archive
    except MemoryError:
        raise
    # The zip decoders fail in many ways of their own on damaged input.
    except Exception as error:
        told = isinstance(error, InputError) and error.source == path.name
        raise (error if told else damaged(path.name, "study")) from None


def _read_index(archive: zipfile.ZipFile, source: str, limits: Limits) -> dict[str, Any]:
    members = archive.infolist()
    if _MARK + INDEX not in archive.namelist():
        cause = "this is not an msdash study file"
        raise InputError(source, cause, "If it is a zip of spectra, let its name end in .zip")
    if any(
        each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in members
    ):
        raise damaged(source, "study")
    size = sum(each.file_size for each in members)
    limits.check("unpacked_bytes", size, source, "bytes unpacked")
    index = archive.getinfo(_MARK + INDEX)
    if index.file_size > max(limits.spectra, Limits.spectra) * _INDEX_BYTES_PER_SPECTRUM:
        raise damaged(source, "study")
    with archive.open(index) as member:
        content = read_stamped(member.read(index.file_size), "study", FORMAT_VERSION, source)
    # JSON can spell half a character, which no page could then show. This raises on one.
    json.dumps(content, ensure_ascii=False).encode()
    limits.check("spectra", len(content["spectra"]), source, "spectra in a study")
    return content


def _check_sizes(entries: Sequence[IndexRow], source: str, limits: Limits) -> None:
    points = [entry.points for entry in entries]
    limits.check("points", max(points, default=0), source, "points in a spectrum")
    limits.check("values", sum(points), source, "values in a study")


def _read_array(
    archive: zipfile.ZipFile,
    entries: Sequence[IndexRow],
    progress: Progress,
    segment: int,
    part: str,
) -> NDArray[Any]:
    """One array, allocated only once its size agrees with the zip member and the index."""
    about = archive.getinfo(folder.array_name(segment, part))
    max_size = sum(entry.points for entry in entries if entry.segment == segment)
    with archive.open(about) as member:
        np.lib.format.read_magic(member)
        (size,), _, dtype = np.lib.format.read_array_header_1_0(member)
        fits = size <= max_size and size * dtype.itemsize == about.file_size - member.tell()
        if dtype != TYPES[part] or not fits:
            raise ValueError(f"{about.filename} is not what the index says")
        array = np.empty(size, dtype)
        raw = array.view(np.uint8)
        for start in range(0, raw.size, _CHUNK):
            progress(start / raw.size if part == "intensity" else 0, "Reading the study file")
            wanted = min(_CHUNK, raw.size - start)
            raw.data[start : start + wanted] = member.read(wanted)
    return array
