"""A table of molecules: which columns hold the name, the masses and the sequence."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from msdash.data.errors import InputError
from msdash.data.numerals import Notation, is_number
from msdash.markers.masses import PROTON
from msdash.readers.formats.tabular.grid import CellGrid, Row
from msdash.readers.formats.tabular.sheets import plain_text

SEQUENCE = re.compile(r"[A-Z]{2,}\*?|[ac-ik-np-tvwy]{5,}\*?")

_ION = re.compile(r"\bm ?/? ?z\b|\bm ?\+? ?h\b")
_MASS = re.compile(r"mass|masa|\bmw\b|\bmr\b|weight|\bwt\b|\bk?da\b|dalton|\bmono|^av(g|erage)$")
_NOT_A_MASS = re.compile(r"error|delta|diff|ppm|toleran|shift|accura")
_SEQUENCE_HEADING = re.compile(r"\bseq(uence)?s?\b")
_NAME = re.compile(r"name|protein|peptide|entry|accession|\bid\b|gene|descr|compound|molecule")
_SUMMARY = re.compile(r"((grand |sub-?)?totals?|sum|mean|average):?", re.I)
_NAME_COLUMNS = 3


class Molecule(NamedTuple):
    """One row of a mass list. A mass that is NaN is to be computed from the sequence."""

    name: str
    sequence: str
    monoisotopic: float = math.nan
    average: float = math.nan


@dataclass(frozen=True)
class _MassColumn:
    at: int
    heading: str = ""

    @property
    def kind(self) -> str:
        words = _words(self.heading)
        return (
            "mono"
            if re.search("mono|exact", words)
            else "average" * bool(re.search(r"\bav", words))
        )

    def neutral(self) -> tuple[float, float]:
        """The factor to apply to a cell, and the offset to subtract, to get a neutral mass."""
        words = _words(self.heading)
        return 1000 if "kda" in words else 1, PROTON if _ION.search(words) else 0

    def describe(self) -> str:
        scale, proton = self.neutral()
        kind = {"mono": "monoisotopic ", "average": "average ", "": ""}[self.kind]
        what = "m/z of singly protonated ions" if proton else "neutral masses"
        column = f"“{self.heading}”" if self.heading else f"Column {self.at + 1}"
        return f"{column} was read as {kind}{what}{' in kDa' if scale > 1 else ''}."


@dataclass(frozen=True)
class _Columns:
    first_row: int
    names: list[int]
    masses: list[_MassColumn]
    sequence: int | None


def table_molecules(grid: CellGrid, notes: list[str]) -> Iterator[Molecule]:
    """The table's molecules; an error if no column is usable. `notes` gets how it was read."""
    columns = _by_heading(grid.head) or _by_content(grid)
    # For each kind: its own column, else one of no stated kind, else the sequence, else any.
    chosen: list[_MassColumn | None] = []
    for kind in ("mono", "average"):
        fitting = [column for column in columns.masses if column.kind == kind]
        fitting += [column for column in columns.masses if not column.kind]
        fitting += columns.masses if columns.sequence is None else []
        chosen.append(fitting[0] if fitting else None)
    notes.extend(column.describe() for column in dict.fromkeys(chosen) if column)
    if chosen[0] and chosen[0] == chosen[1]:
        notes.append("These are used as they stand, whether average or monoisotopic is chosen.")
    return _molecules(grid, columns, chosen)


def _molecules(
    grid: CellGrid, columns: _Columns, chosen: list[_MassColumn | None]
) -> Iterator[Molecule]:
    cells = (row.cell(c.at) for row in grid.head[columns.first_row :] for c in columns.masses)
    notation = Notation.of(cells, grid.separator)
    readers = {column: column.neutral() for column in chosen if column}
    for row in grid.rows_from(columns.first_row):
        if (row.is_comment and row.width == 1) or _SUMMARY.fullmatch(row.cell(0)):
            continue
        try:
            read = {c: notation.value(row.cell(c.at)) * a - b for c, (a, b) in readers.items()}
        except ValueError as error:
            remedy = "Write each mass as a plain number, such as 11065.2"
            raise grid.fault(row, str(error), remedy) from None
        name = " · ".join(filter(None, map(row.cell, columns.names)))
        sequence = "" if columns.sequence is None else row.cell(columns.sequence)
        masses = (read[column] if column else math.nan for column in chosen)
        yield Molecule(name or sequence or f"Row {row.line}", sequence, *masses)


def _by_heading(head: list[Row]) -> _Columns | None:
    """The columns, by the first row with a known heading and fitting cells below; or None."""
    for at, row in reversed(list(enumerate(head[:30]))):
        headings, below = [plain_text(cell) for cell in row.cells], head[at + 1 : at + 50]
        if any(map(is_number, row.filled)):
            continue
        masses = [
            _MassColumn(c, heading.lstrip("# "))
            for c, heading in enumerate(headings)
            if _names_mass(heading) and any(is_number(each.cell(c)) for each in below)
        ]
        sequences = [
            c
            for c, heading in enumerate(headings)
            if (_SEQUENCE_HEADING.search(_words(heading)) or _words(heading) == "peptide")
            and any(SEQUENCE.fullmatch(each.cell(c)) for each in below)
        ]
        sequences.sort(key=lambda c: _words(headings[c]) == "peptide")
        if masses or sequences:
            used = {column.at for column in masses} | set(sequences[:1])
            rest = [c for c in range(len(headings)) if c not in used]
            named = [c for c in rest if _NAME.search(_words(headings[c]))]
            wordy = [c for c in rest if below[0].cell(c) and not is_number(below[0].cell(c))]
            names = named[:_NAME_COLUMNS] or wordy[:1]
            return _Columns(at + 1, names, masses, sequences[0] if sequences else None)
    return None


def _by_content(grid: CellGrid) -> _Columns:
    """The columns of a table with no header, which must have just one column of numbers."""
    rows = [row for row in grid.head if not row.is_comment]
    width = max((row.width for row in rows), default=0)
    numeric = [c for c in range(width) if 2 * sum(is_number(r.cell(c)) for r in rows) > len(rows)]
    if len(numeric) != 1 or not is_number(rows[0].cell(numeric[0])):
        remedy = "Head one column “mass”, “m/z” or “sequence”, or give a FASTA file"
        cause = "No column is clearly one of masses or sequences"
        raise InputError(grid.source, cause if rows[1:] else "It has no entries", remedy)
    names = [c for c in range(width) if c not in numeric]
    return _Columns(grid.head.index(rows[0]), names, [_MassColumn(numeric[0])], None)


def _names_mass(heading: str) -> bool:
    words = _words(heading)
    return bool(_MASS.search(words) or _ION.search(words)) and not _NOT_A_MASS.search(words)


def _words(heading: str) -> str:
    return heading.casefold().replace("_", " ").replace(".", " ")
