"""Bruker flex: a folder with the counts in `fid` and the calibration in `acqu` or `acqus`."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from msdash.data.arrays import Floats
from msdash.data.errors import InputError
from msdash.data.spectra import POLARITY
from msdash.readers.discovery.encoding import decode
from msdash.readers.discovery.entries import Entry, on_disk
from msdash.readers.discovery.paths import is_bruker, printable, sample_depth, unpacked
from msdash.readers.discovery.paths import without_archive_suffix as plain_name
from msdash.readers.findings import Findings
from msdash.readers.formats import bruker_calibration as calibration
from msdash.readers.formats.foreign import refuse_pointer

SAMPLE_NAME = "sample name"
EXPORT = (
    "It is an export or a side file of a Bruker spectrum that is read from its fid. "
    "To use it instead, load it without the fid."
)
_PARAMETER_FILES = ("acqu", "acqus")
_OWN_FILE = re.compile(r"(acqus?|procs?)(\.org)?|sptype|1[ri]|.*\.(par|flexanalysis|xmc)|title")
_PROJECT_FILE = re.compile(r"info|(run|statu?s)info\.json")
_SHEET = re.compile(r"\.(csv|tsv|xlsx?)$")
_MAX_TEXT = 1 << 20
_COPY_AGAIN = "Copy the spectrum's whole folder from the instrument again"


@dataclass(frozen=True)
class Acquisition:
    """The files of one spectrum. `info` is where Biotyper keeps the sample's name."""

    fid: Entry
    acqu: Entry
    info: Entry | None


def split_off(entries: list[Entry], found: Findings) -> tuple[list[Acquisition], list[Entry]]:
    """The Bruker spectra among the files, and the files that belong to none."""
    files = {(entry.folder, _role(entry)): entry for entry in entries}
    acquisitions, others = [], []
    for entry in entries:
        acqu = _beside(entry, _PARAMETER_FILES, files) if is_bruker(entry.source) else None
        if acqu is not None:
            acquisitions.append(Acquisition(entry, acqu, _info_above(entry, files)))
    whole = {acquisition.fid.folder for acquisition in acquisitions}
    for entry in entries:
        home = re.sub(r"(^|/)pdata(/.*)?$", "", entry.folder, flags=re.I)
        role = _role(entry)
        if role == "fid":
            if entry.folder not in whole:
                cause = "There is no acqu or acqus file beside it, so its m/z values are unknown"
                found.skip(entry.source, f"{cause}. {_COPY_AGAIN}.")
        elif role in _PARAMETER_FILES and entry.folder not in whole:
            if role == "acqu" or (entry.folder, "acqu") not in files:
                cause = "The fid file, which holds a Bruker spectrum's counts, is missing beside it"
                found.skip(entry.source, f"{cause}. {_COPY_AGAIN}.")
        elif acquisitions and (_OWN_FILE.fullmatch(role) or _PROJECT_FILE.fullmatch(role)):
            continue
        elif home in whole and (entry.folder or not _SHEET.search(role)):
            found.skip(entry.source, EXPORT)
        else:
            others.append(entry)
    return acquisitions, others


def inner_folders(acquisitions: list[Acquisition]) -> set[str]:
    """The folders from each sample's down to its fid, where any other spectrum is an export."""
    inner = set()
    for acquisition in acquisitions:
        folders = acquisition.fid.source.split("/")[:-1]
        depths = range(max(sample_depth(folders), 1), len(folders) + 1)
        inner |= {"/".join(folders[:depth]) for depth in depths}
    return inner


def _role(entry: Entry) -> str:
    return unpacked(entry.name).casefold()


def _beside(
    fid: Entry, names: tuple[str, ...], files: Mapping[tuple[str, str], Entry]
) -> Entry | None:
    for name in names:
        if (fid.folder, name) in files:
            return files[fid.folder, name]
        # The user may have named the fid alone.
        if fid.path and (fid.path.parent / name).is_file():
            return on_disk(fid.path.parent / name, fid.source)
    return None


def _info_above(fid: Entry, files: Mapping[tuple[str, str], Entry]) -> Entry | None:
    folders = fid.source.split("/")[:-1]
    return files.get(("/".join(folders[: sample_depth(folders)]), "info"))


def read_acquisition(files: Acquisition, found: Findings) -> None:
    source = files.fid.source
    for entry in (files.fid, files.acqu):
        refuse_pointer(entry.source, entry.head(200))
    acqu = _Parameters(files.acqu, source)
    if acqu.text("SPType").casefold() not in ("", "0", "tof"):
        raise InputError(source, "It is an MS/MS spectrum", "Only MS1 spectra are analysed")
    if acqu.text("NoSHOTS") == "0":
        raise InputError(
            source, "It is empty: no laser shots were summed", "Measure the spot again"
        )
    counts = _counts(files.fid, acqu, found)
    name = _sample_name(files) or acqu.spot or "fid"
    metadata = {
        SAMPLE_NAME: name,
        "acquired": _iso_date(acqu.text("AQ_DATE")),
        "plate": acqu.text("TgIDS"),
        "spot": acqu.spot,
        POLARITY: {"1": "positive", "0": "negative"}.get(acqu.text("POLARI"), ""),
    }
    known = {key: value for key, value in metadata.items() if value}
    found.add(name, source, _mz_axis(acqu, counts.size), counts, "profile", known)


class _Parameters:
    """The `##$KEY= value` lines of an acqu file. A long value runs on over several lines."""

    def __init__(self, acqu: Entry, source: str) -> None:
        self.source = source
        pairs = re.findall(r"##\$(\w+)[ \t]*=((?:[^#]|#(?!#))*)", decode(acqu.head(_MAX_TEXT)))
        self._values = {key: re.split(r"[\r\n]\$\$", value)[0].strip() for key, value in pairs}
        self.spot = self.text("SPOTNO") or self.text("PATCHNO")

    def text(self, key: str) -> str:
        return " ".join(self._values.get(key, "").strip("<>").split())

    def number(self, key: str, default: float | None = None) -> float:
        text = self.text(key)
        if not text and default is not None:
            return default
        return self._parsed(key, [text])[0]

    def numbers_after(self, key: str, mark: str, count: int) -> list[float]:
        words = self.text(key).partition(mark)[2].split()[:count]
        return self._parsed(key, words if len(words) == count else [""])

    def _parsed(self, key: str, words: list[str]) -> list[float]:
        with suppress(ValueError):
            numbers = [float(word.replace(",", ".")) for word in words]
            if np.isfinite(numbers).all():
                return numbers
        raise InputError(self.source, f"Its acqu file has no readable {key}", _COPY_AGAIN)


def _counts(fid: Entry, acqu: _Parameters, found: Findings) -> NDArray[np.int32]:
    source = fid.source
    points = int(acqu.number("TD"))
    found.check_points(source, points)
    order = "<" if acqu.number("BYTORDA") == 0 else ">"
    data = fid.head(4 * max(points, 0) + 4)
    counts = np.frombuffer(data, f"{order}i4", min(max(points, 0), len(data) // 4))
    if counts.size < 2:
        raise InputError(source, "The fid file is empty", _COPY_AGAIN)
    if counts.size < points:
        text = f"It is cut short: only {counts.size:,} of {points:,} points are there."
        found.note(source, f"{text} {_COPY_AGAIN}.")
    elif len(data) // 4 > points:
        found.note(source, "The fid is longer than its acqu file says; the rest was not read.")
    return counts


@np.errstate(all="ignore")
def _mz_axis(acqu: _Parameters, points: int) -> Floats:
    steps = np.arange(points, dtype=np.float64)
    cubic_mark = "V1.0CTOF2CalibrationConstants"
    if cubic_mark in acqu.text("NTBCal"):
        # The block has a delay of its own: DELAY is rounded to whole nanoseconds.
        delay, dwell, *constants = acqu.numbers_after("NTBCal", cubic_mark, 7)
        mz = calibration.cubic(delay + dwell * steps, *constants)
    else:
        time = acqu.number("DELAY") + acqu.number("DW") * steps
        mz = calibration.quadratic(time, *(acqu.number(f"ML{term}") for term in "123"))
    if not (np.isfinite(mz).all() and (np.diff(mz) > 0).all()):
        cause = "The calibration in its acqu file gives no rising m/z values"
        raise InputError(acqu.source, cause, "Export it from flexAnalysis as mzXML or text")
    if acqu.text("HPClUse").casefold() not in ("yes", "1"):
        return mz
    order, low, high = (acqu.number(key, 0) for key in ("HPClOrd", "HPClBLo", "HPClBHi"))
    if min(order, low, high) <= 0:
        return mz
    count = int(acqu.numbers_after("HPCStr", "V1.0VectorDouble", 1)[0])
    coefficients = acqu.numbers_after("HPCStr", "V1.0VectorDouble", max(count, 1) + 1)[1:]
    return calibration.high_precision(mz, coefficients, low, high)


def _sample_name(files: Acquisition) -> str:
    if files.info is not None:
        with suppress(ValueError, TypeError, KeyError, RecursionError):
            name = json.loads(decode(files.info.head(_MAX_TEXT)))["AnalyteId"]
            if isinstance(name, str | int) and str(name).strip():
                return printable(str(name).strip())
    # The sample's folder lies above the path given if that is a spot's or a run's.
    path = files.fid.path
    folders = list(path.parts[1:-1]) if path else files.fid.source.split("/")[:-1]
    depth = sample_depth(folders)
    return plain_name(printable(folders[depth - 1])) if depth else ""


def _iso_date(text: str) -> str:
    with suppress(ValueError):
        return datetime.fromisoformat(text).isoformat(timespec="seconds")
    with suppress(ValueError):
        return datetime.strptime(text, "%a %b %d %H:%M:%S %Y").isoformat()
    return text
