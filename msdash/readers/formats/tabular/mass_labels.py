"""Masses that run down a column as labels, read as they are in a row of headings."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from msdash.data.numerals import is_missing, is_number
from msdash.readers import vocabulary
from msdash.readers.findings import Findings
from msdash.readers.formats.tabular import body
from msdash.readers.formats.tabular.grid import CellGrid, Row
from msdash.readers.formats.tabular.headings import heading_masses, timed_mass

_SURELY_MASS = re.compile(r"[mx]\d{2,}[.,]\d+|(m[/._]?z|mass)\W?_?\d.*|.*\d ?(k?da|m/?z)", re.I)
_FEATURE = ("feature", "peak")
_BLOCK_ROWS = 2000


def with_plain_masses(grid: CellGrid, found: Findings) -> CellGrid:
    """The grid with numbers in place of a column of labels such as M2022.46 or 2022.46 Da."""
    column = next((c for c in range(4) if _has_mass_labels(grid.head, c)), None)
    if column is None:
        return grid
    labels = [row.cell(column) for row in grid.head]
    note_times(grid, labels, found)
    beside = range(column + 1, min(grid.head[-1].width, column + 50))
    mark = body.notation_of(grid, grid.head, beside).decimal or "."

    def mended(rows: list[Row]) -> list[Row]:
        # The first labels go along, since a label is told by those that are written like it.
        masses = heading_masses([*labels, *(row.cell(column) for row in rows)])[len(labels) :]
        return [
            row
            if np.isnan(mass) or is_number(row.cell(column))
            else _with_cell(row, column, repr(mass).replace(".", mark))
            for row, mass in zip(rows, masses.tolist(), strict=True)
        ]

    def rest() -> Iterator[Row]:
        while rows := list(islice(grid.rest, _BLOCK_ROWS)):
            yield from mended(rows)

    head = mended(grid.head)
    if column and vocabulary.words(labels[0]) in _FEATURE:
        head[0] = _with_cell(head[0], column, "m/z")
    return replace(grid, head=head, rest=rest(), text_from=None)


def note_times(grid: CellGrid, labels: list[str], found: Findings) -> None:
    """Say which part of a label was taken, if the labels have a retention time too."""
    for label in labels[len(labels) // 2 :][:20]:
        if mass := timed_mass(label):
            text = f"Labels such as {label!r} were read as m/z {mass:.10g}"
            found.note(grid.source, f"{text}; the rest is taken for a retention time and not used.")
            return


def _with_cell(row: Row, column: int, cell: str) -> Row:
    return Row(row.line, [*row.cells[:column], cell, *row.cells[column + 1 :]])


def _has_mass_labels(head: list[Row], column: int) -> bool:
    """Whether the column holds masses like M2022.46, and not subjects named like M12.1."""
    if len(head) > 1 and vocabulary.names_summary(head[-1].cell(column)):
        head = head[:-1]
    last = head[-1].cell(column)
    others = [cell for at, cell in enumerate(head[-1].cells[:8]) if at != column]
    if not last or is_number(last) or not any(is_number(c) or is_missing(c) for c in others):
        return False
    masses = heading_masses([row.cell(column) for row in head])
    if not np.isfinite(masses[-2:]).all():
        return False
    masses = masses[np.isfinite(masses)]
    header = [cell.strip() for cell in head[0].cells[:50]]
    heading, beside = head[0].cell(column), head[0].cell(column + 1)
    if vocabulary.names_mass(heading) or vocabulary.words(heading) in _FEATURE:
        return bool(np.median(masses) >= body.LIGHTEST)
    if _SURELY_MASS.fullmatch(last) or timed_mass(last):
        is_long = vocabulary.height_rank(beside) is not None
        is_feature = vocabulary.words(heading) in ("id", "name") and masses.min() > body.LIGHTEST
        is_feature = is_feature and not _is_about_samples(header[1:])
        return is_long or (not column and (is_feature or not vocabulary.names_spectra(heading)))
    heavy = body.looks_like_masses(masses) and np.median(masses) >= 10 * body.LIGHTEST
    return bool(heavy and not column and not _is_about_samples(header))


def _is_about_samples(header: list[str]) -> bool:
    """Whether the headings are those of a sheet, or masses: then the rows are samples."""
    masses = heading_masses(header)
    named = any(map(vocabulary.names_sheet_column, header))
    return named or bool(np.count_nonzero(masses >= body.LIGHTEST) > 1)
