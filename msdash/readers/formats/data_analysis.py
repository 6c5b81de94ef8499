"""The ASCII export of Bruker's DataAnalysis: a line for each scan, with all its points."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from msdash.data.arrays import Floats
from msdash.data.errors import InputError
from msdash.readers.discovery.entries import Entry
from msdash.readers.findings import Findings
from msdash.readers.formats.markup.scans import SIGNS, Scan, add_scans
from msdash.readers.formats.tabular.delimited import text_lines

_FIELDS = re.compile(
    r"(?P<minutes>\d{1,9}(?:\.\d*)?),(?P<sign>[-+]),(?P<ions>[^,\n]*),ms(?P<level>\d),[^,\n]*,"
    r"(?P<kind>line|profile),[^,\n]*,(?P<count>\d{1,12})(?:,|\s*$)",
    re.I | re.M,
)
_AGAIN = "Export it again from DataAnalysis, as mzML or as two columns of text"


def is_data_analysis(start: str) -> bool:
    return bool(_FIELDS.match(start))


def read_data_analysis(entry: Entry, head: bytes, found: Findings) -> None:
    add_scans(entry, _scans(entry, head, found), found)


def _scans(entry: Entry, head: bytes, found: Findings) -> Iterator[Scan]:
    for number, line in text_lines(entry, head, found.limits):
        fields = _FIELDS.match(line)
        if fields is None:
            raise InputError(entry.source, f"Line {number:,} is not a scan like the first", _AGAIN)
        ions = fields["ions"].casefold()
        yield Scan(
            label="",
            level=int(fields["level"]),
            kind="peaks" if fields["kind"].casefold() == "line" else "profile",
            points=partial(_points, line[fields.end() :], int(fields["count"]), entry, found),
            seconds=60 * float(fields["minutes"]),
            ionisation="laser" if "ldi" in ions else "spray" if "esi" in ions else "",
            polarity=SIGNS[fields["sign"]],
        )


def _points(text: str, count: int, entry: Entry, found: Findings) -> tuple[Floats, Floats]:
    found.check_points(entry.source, max(count, text.count(" ")))
    try:
        values = np.array(text.replace(",", " ").split(), np.float64).reshape(count, 2)
    except ValueError:
        cause = f"Its line does not hold the {count:,} pairs of numbers that it declares"
        raise InputError(entry.source, cause, _AGAIN) from None
    return values[:, 0], values[:, 1]
