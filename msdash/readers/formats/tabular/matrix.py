"""Many spectra on one list of masses, however the file had them arranged."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from msdash.data.arrays import Floats
from msdash.data.numerals import is_number, rough
from msdash.readers.findings import Findings
from msdash.readers.formats.points import (
    EVEN_TABLE,
    cannot_be_profile,
    guess_kind,
    with_written_zeros,
)
from msdash.readers.formats.tabular import body
from msdash.readers.formats.tabular.grid import CellGrid
from msdash.readers.vocabulary import height_rank, names_file, names_mass, names_summary, role_of


def add_matrix(
    grid: CellGrid,
    mz: Floats,
    rows: Sequence[NDArray[Any]],
    labels: Mapping[str, Sequence[str]],
    found: Findings,
) -> None:
    """Add a spectrum for each row. A blank is an absent peak, or in a profile a missing point."""
    kind = guess_kind(np.unique(mz))
    if kind == "profile" and cannot_be_profile(mz, rows):
        kind = "peaks"
        found.note(grid.source, EVEN_TABLE)
    if kind == "peaks" and not found.verbatim and any((row < 0).any() for row in rows):
        rows = list(with_written_zeros(np.array(rows)))
    names, labels = _names(grid, labels, len(rows))
    for at, (name, intensity) in enumerate(zip(names, rows, strict=True)):
        if is_summary(grid, name, found):
            continue
        blank = np.isnan(intensity)
        axis, heights = mz, intensity
        if blank.any() and kind == "peaks":
            heights = np.where(blank, 0, intensity)
            found.note(grid.source, "Blank and NA cells are taken as absent peaks.")
        elif blank.all():
            found.skip(grid.source, f"{name} has no values. Fill it in or remove it.")
            continue
        elif blank.any():
            axis, heights = mz[~blank], intensity[~blank]
            found.note(grid.source, "Points whose cell is blank or NA were left out.")
        metadata = {column: cells[at] for column, cells in labels.items()}
        found.add(name, grid.source, axis, heights, kind, metadata)


def is_summary(grid: CellGrid, name: str, found: Findings) -> bool:
    """Whether this is a total of the samples, which is then listed as skipped."""
    if summary := names_summary(name):
        found.skip(grid.source, f"{name!r} is taken for a summary. If it is a sample, rename it.")
    return summary


def _names(
    grid: CellGrid, labels: Mapping[str, Sequence[str]], count: int
) -> tuple[list[str], dict[str, Sequence[str]]]:
    """Each spectrum's name, and the labels that say more than the name does."""

    def rank(column: str) -> tuple[bool, bool, bool]:
        cells, role = labels[column], role_of(column)
        return len(set(cells)) < count, not (names_file(column) or role), role == "subject"

    candidates = [
        column
        for column, cells in labels.items()
        if names_file(column)
        or names_mass(column)
        or role_of(column) in ("sample", "subject")
        or (not role_of(column) and len(set(cells)) == count and _are_names(column, cells))
    ]
    column = min(candidates, key=rank, default="")
    cells = labels.get(column, [""] * count)
    if count == 1 and height_rank(cells[0]) is not None:
        return [grid.name], {}
    names = [cell or f"{grid.name} {number}" for number, cell in enumerate(cells, 1)]
    only_names = len(set(cells)) == count and role_of(column) != "subject"
    rest = {name: own for name, own in labels.items() if any(own)}
    return names, {name: own for name, own in rest.items() if name != column or not only_names}


def _are_names(column: str, cells: Sequence[str]) -> bool:
    """Whether distinct cells are names: numbers are ages or weights, except in the first column."""
    return column == "column 1" or not all(map(is_number, cells))


def could_be_turned(mz: Floats, names: Sequence[str]) -> bool:
    """Whether the matrix could as well be transposed, with its names as the masses."""
    numbers = np.array([rough(name) for name in names if not names_summary(name)])
    if numbers.size < 2 or not (np.isfinite(numbers).all() and body.is_whole(mz)):
        return False
    if np.median(numbers) < body.LIGHTEST or (body.is_counter(numbers) and numbers[0] < 300):
        return False
    return body.is_ordered(numbers) or not body.is_ordered(mz)
