"""Deciding what a grid holds, and reading it as that."""

import re
from dataclasses import replace

import numpy as np

from msdash.data.errors import InputError
from msdash.readers.findings import Findings
from msdash.readers.formats.tabular.columnar import read_tall
from msdash.readers.formats.tabular.grid import CellGrid, Row
from msdash.readers.formats.tabular.mass_labels import note_times, with_plain_masses
from msdash.readers.formats.tabular.sheets import as_table, looks_like_table
from msdash.readers.formats.tabular.tall import has_decimal_commas_only, tall_layout
from msdash.readers.formats.tabular.wide import read_wide, wide_layout
from msdash.readers.vocabulary import height_rank, names_attribute, names_mass

_LONG_LINE = 20


def read_grid(grid: CellGrid, found: Findings) -> None:
    if not grid.head:
        raise InputError(grid.source, "It is empty", "Export it again")
    _refuse_one_line(grid)
    grid = _rejoined(grid) if has_decimal_commas_only(grid) else with_plain_masses(grid, found)
    if wide := wide_layout(grid):
        note_times(grid, wide.header, found)
        read_wide(grid, wide, found)
    elif tall := tall_layout(grid):
        read_tall(grid, tall, found)
    elif _is_header_alone(grid.head[-1]):
        _read_empty(grid, found)
    elif looks_like_table(grid):
        found.tables.append(as_table(grid, found.limits))
    else:
        cause = "It has neither columns of m/z and intensity nor the header of a sample sheet"
        raise InputError(grid.source, cause, "If it is a spectrum, export it as text or mzML")


def _refuse_one_line(grid: CellGrid) -> None:
    """Raise if one line has all the numbers. Trying each as a column could take minutes."""
    *others, longest = sorted(grid.head, key=lambda row: len(row.cells))
    if len(longest.cells) < _LONG_LINE or any(
        4 * len(r.cells) > len(longest.cells) for r in others
    ):
        return
    numbers = sum(bool(re.search(r"\d", cell)) for cell in longest.cells[:200])
    if len(others) < _LONG_LINE and numbers >= max(_LONG_LINE, min(len(longest.cells), 200) / 2):
        remedy = "Export a line for each point, or a line of intensities under the line of masses"
        raise grid.fault(longest, "has all the numbers, as in a one-line export", remedy)


def _rejoined(grid: CellGrid) -> CellGrid:
    """The grid with the masses whole again that a decimal comma cut in two."""

    def join(row: Row) -> Row:
        return Row(row.line, [".".join(row.filled)])

    return replace(grid, head=list(map(join, grid.head)), rest=map(join, grid.rest), text_from=None)


def _is_header_alone(row: Row) -> bool:
    return any(map(names_mass, row.cells)) and any(height_rank(c) is not None for c in row.cells)


def _read_empty(grid: CellGrid, found: Findings) -> None:
    """Add an empty peak list for a header with no rows: a sample in which no peak was found."""
    if not any(map(names_attribute, grid.head[-1].cells)):
        raise InputError(grid.source, "It has a header but no values", "Export it again")
    found.add(grid.name, grid.source, np.empty(0), np.empty(0), "peaks")
