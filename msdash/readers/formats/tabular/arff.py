"""Weka's ARFF: a table whose headings stand one a line above the data."""

import csv
import re
from collections.abc import Iterator
from itertools import chain

from msdash.data.errors import InputError
from msdash.data.limits import Limits
from msdash.readers.discovery.entries import Entry
from msdash.readers.discovery.paths import stem
from msdash.readers.formats.foreign import refusal
from msdash.readers.formats.tabular.delimited import Line, text_lines
from msdash.readers.formats.tabular.grid import CellGrid, Row, take_head

_ATTRIBUTE = re.compile(r"""@attribute\s+(?:'([^']*)'|"([^"]*)"|([^\s{]+))""", re.I)
_AS_CSV = "Save it as CSV in Weka"


def is_arff(start: str) -> bool:
    return "@" in start and bool(re.search(r"^[ \t]*@relation\s", start, re.I | re.M))


def arff_grid(entry: Entry, head: bytes, limits: Limits) -> CellGrid:
    """The rows under a header made of the attributes' names."""
    stripped = ((number, line.strip()) for number, line in text_lines(entry, head, limits))
    lines = (line for line in stripped if not line[1].startswith("%"))
    names = []
    for number, line in lines:
        if attribute := _ATTRIBUTE.match(line):
            names.append("".join(attribute.groups("")))
            limits.check("points", len(names) - 1000, entry.source, "points in one line")
        elif line.casefold().startswith("@data") and any(map(str.strip, names)):
            rows = chain([Row(number, names)], _rows(lines, entry.source))
            start = take_head((row, len(row.cells) > 2000) for row in rows)
            return CellGrid(entry.source, stem(entry.name), ",", start, rows)
    raise InputError(entry.source, "It is Weka ARFF without attributes or data", _AS_CSV)


def _rows(lines: Iterator[Line], source: str) -> Iterator[Row]:
    for number, line in lines:
        if line.startswith("{"):
            raise refusal(source, "arff")
        separator, quote = "," if "," in line else "\t", "'" if "'" in line else '"'
        cells = csv.reader(
            [line], delimiter=separator, quotechar=quote, escapechar="\\", skipinitialspace=True
        )
        if (row := Row(number, next(cells))).width:
            yield row
