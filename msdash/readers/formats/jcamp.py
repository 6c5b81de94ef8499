"""JCAMP-DX with its points written as pairs: a peak table, XYPOINTS or XYDATA."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from msdash.data.arrays import Floats
from msdash.data.errors import InputError
from msdash.readers.discovery.entries import Entry
from msdash.readers.findings import Findings
from msdash.readers.formats.foreign import refusal
from msdash.readers.formats.markup.scans import Scan, add_scans
from msdash.readers.formats.tabular.delimited import text_lines
from msdash.readers.vocabulary import names_mass

Block = dict[str, list[str]]
"""Each label, without spaces or punctuation, with the lines of its value."""

_POINTS = ("PEAKTABLE", "XYPOINTS", "XYDATA")
_EXPORT = "Export the mass spectrum as two columns of text"


def is_jcamp(start: str) -> bool:
    return bool(re.search(r"##(PEAK ?TABLE|XY ?POINTS|XY ?DATA|NTUPLES) *=", start))


def read_jcamp(entry: Entry, head: bytes, found: Findings) -> None:
    add_scans(entry, _scans(entry, head, found), found)


def _scans(entry: Entry, head: bytes, found: Findings) -> Iterator[Scan]:
    for block in _blocks(entry, head, found):
        if "NTUPLES" in block:
            raise refusal(entry.source, "jcamp")
        if label := next((label for label in _POINTS if label in block), None):
            points = partial(_points, block, label, entry.source)
            yield Scan(_text(block, "TITLE"), 1, "peaks" if label == "PEAKTABLE" else None, points)


def _blocks(entry: Entry, head: bytes, found: Findings) -> Iterator[Block]:
    block: Block = {}
    value: list[str] = []
    for _, line in text_lines(entry, head, found.limits):
        text = line.partition("$$")[0].strip()
        if text.startswith("##"):
            name, _, text = text[2:].partition("=")
            label = re.sub(r"[\s/_-]", "", name).upper()
            if label in ("TITLE", "END"):
                yield block
                block = {}
            value = block[label] = []
        value.append(text.strip())
        found.check_points(entry.source, len(value) - 1)
    yield block


def _text(block: Block, label: str) -> str:
    return " ".join(block.get(label, ())).strip()


def _points(block: Block, label: str, source: str) -> tuple[Floats, Floats]:
    kind, unit = _text(block, "DATATYPE"), _text(block, "XUNITS")
    if not (names_mass(unit) or "MASS" in kind.upper() or not (kind or unit)):
        raise InputError(source, f"It is JCAMP-DX of {(kind or unit)[:40]!r}, not of m/z", _EXPORT)
    form, *lines = block[label]
    variables = re.match(r"\((XY[WM]?)(\.\.\1)?\)", form.replace(" ", ""))
    if variables is None:
        raise refusal(source, "jcamp")
    try:
        cells = re.sub("[,;()]", " ", " ".join(lines)).split()
        values = np.array(cells, np.float64).reshape(-1, len(variables[1]))
        x, y = (float(_text(block, f"{axis}FACTOR") or 1) for axis in "XY")
        declared = int(_text(block, "NPOINTS") or len(values))
    except ValueError:
        raise InputError(source, "Its JCAMP-DX points are not pairs of numbers", _EXPORT) from None
    if declared != len(values):
        cause = f"Its JCAMP-DX header declares {declared:,} points, but it has {len(values):,}"
        raise InputError(source, cause, "Copy or export it again")
    with np.errstate(all="ignore"):
        return x * values[:, 0], y * values[:, 1]
