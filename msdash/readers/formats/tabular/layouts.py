"""Deciding what a grid holds, and reading it as that."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from msdash.data.errors import InputError
from msdash.data.numerals import is_number
from msdash.readers.findings import Findings
from msdash.readers.formats.tabular.columnar import read_tall
from msdash.readers.formats.tabular.grid import CellGrid, Row
from msdash.readers.formats.tabular.sheets import as_table, looks_like_table
from msdash.readers.formats.tabular.tall import has_decimal_commas_only, tall_layout
from msdash.readers.formats.tabular.wide import read_wide, wide_layout
from msdash.readers.vocabulary import height_rank, names_attribute, names_mass, names_spectra

_PREFIXED_MASS = re.compile(r"[mx]\d{2,}[.,]\d+|m[/.]?z[ _]?\d{2,}([.,]\d+)?", re.I)


def read_grid(grid: CellGrid, found: Findings) -> None:
    if not grid.head:
        raise InputError(grid.source, "It is empty", "Export it again")
    grid = _with_plain_masses(grid)
    if wide := wide_layout(grid):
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


def _with_plain_masses(grid: CellGrid) -> CellGrid:
    """The grid with masses repaired that read M2022.46, or that a decimal comma cut in two."""
    mend: Callable[[Row], Row]
    if has_decimal_commas_only(grid):
        mend = _rejoined
    elif prefixed := [column for column in range(4) if _has_prefixed_masses(grid.head, column)]:
        mend = partial(_unprefixed, prefixed[0])
    else:
        return grid
    head = list(map(mend, grid.head))
    return replace(grid, head=head, rest=map(mend, grid.rest), text_from=None)


def _has_prefixed_masses(head: list[Row], column: int) -> bool:
    """Whether the column holds masses like M2022.46, and not subjects named like M12.1."""
    prefixed = all(_PREFIXED_MASS.fullmatch(row.cell(column)) for row in head[-2:])
    if not (prefixed and is_number(head[-1].cell(column + 1))):
        return False
    heading, beside = head[0].cell(column), head[0].cell(column + 1)
    return height_rank(beside) is not None or not (column or names_spectra(heading))


def _rejoined(row: Row) -> Row:
    return Row(row.line, [".".join(row.filled)])


def _unprefixed(column: int, row: Row) -> Row:
    if not _PREFIXED_MASS.fullmatch(row.cell(column)):
        return row
    mass = re.sub(r"^\D+", "", row.cell(column))
    return Row(row.line, [*row.cells[:column], mass, *row.cells[column + 1 :]])


def _is_header_alone(row: Row) -> bool:
    return any(map(names_mass, row.cells)) and any(height_rank(c) is not None for c in row.cells)


def _read_empty(grid: CellGrid, found: Findings) -> None:
    """Add an empty peak list for a header with no rows: a sample in which no peak was found."""
    if not any(map(names_attribute, grid.head[-1].cells)):
        raise InputError(grid.source, "It has a header but no values", "Export it again")
    found.add(grid.name, grid.source, np.empty(0), np.empty(0), "peaks")
