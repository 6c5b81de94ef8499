"""A matrix with one spectrum a row, under a header of m/z values."""

from collections import Counter
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from msdash.data.arrays import Floats
from msdash.data.errors import InputError
from msdash.data.numerals import Notation, is_missing, is_number
from msdash.readers.findings import Findings
from msdash.readers.formats.tabular import body, plausibility
from msdash.readers.formats.tabular.grid import CellGrid, Row
from msdash.readers.formats.tabular.headings import heading_masses, is_broken_mass
from msdash.readers.formats.tabular.matrix import add_matrix, could_be_turned
from msdash.readers.formats.tabular.sheets import plain_text, unique_names
from msdash.readers.vocabulary import names_mass, names_sheet_column, names_spectra, role_of, words

_READ_BY_ROWS = (
    "Both its headings and its first column could be masses. Each row was read as a spectrum; "
    "if each column is one, head the first column m/z."
)


@dataclass(frozen=True)
class WideLayout:
    """`masses` has each heading's m/z, and NaN for the label columns."""

    start: int
    header: list[str]
    masses: Floats


def wide_layout(grid: CellGrid) -> WideLayout | None:
    """The layout under the first row of masses that does not just number the peaks; or None."""
    width = sorted(row.width for row in grid.head[-5:])[len(grid.head[-5:]) // 2]
    above: list[Row] = []
    for at, row in enumerate(grid.head[:-1]):
        layout = _as_header(grid, at) if row.width >= max(width - 1, 2) else None
        if layout is None:
            above.append(row)
        elif not _numbers_the_next(grid, layout):
            below = [later for later in grid.head[at + 1 :] if not later.is_comment]
            return layout if below and _is_header(layout, above, below) else None
    return None


def _as_header(grid: CellGrid, at: int) -> WideLayout | None:
    row = grid.head[at]
    header = [cell.strip() for cell in row.cells[: row.width]]
    below = list(islice((later for later in grid.head[at + 1 :] if not later.is_comment), 3))
    # R leaves out the heading of the row names.
    if below and all(later.width == len(header) + 1 for later in below):
        header.insert(0, "")
    masses = heading_masses(header)
    if np.isfinite(masses).sum() < 2 or (row.is_comment and len(header) < 8):
        return None
    return WideLayout(at + 1, header, masses)


def _numbers_the_next(grid: CellGrid, layout: WideLayout) -> bool:
    """Whether this is "Peak 1, Peak 2" above a row of masses."""
    numbers = layout.masses[np.isfinite(layout.masses)]
    if not (body.is_counter(numbers) and numbers[0] <= 1 and layout.start + 1 < len(grid.head)):
        return False
    below = _as_header(grid, layout.start)
    if below is None or np.isfinite(below.masses[0]):
        return False
    masses = below.masses[np.isfinite(below.masses)]
    return bool((np.diff(masses) > 0).all()) and not body.is_whole(masses)


def _is_header(layout: WideLayout, above: list[Row], below: list[Row]) -> bool:
    columns = np.flatnonzero(np.isfinite(layout.masses))
    masses, others = layout.masses[columns], np.flatnonzero(np.isnan(layout.masses))
    rising = bool((np.diff(masses) > 0).all())
    if np.median(masses) < body.LIGHTEST or _are_serial(masses, layout.header[columns[0]]):
        return False
    if _heads_columns(below[0], columns[0]):
        return False
    cells = [row.cell(column) for row in below[:5] for column in columns[:50]]
    if sum(is_number(cell) or is_missing(cell) for cell in cells) < 0.7 * len(cells):
        return False
    first = body.sample(below, 0)
    if body.is_counter(masses) and masses[0] <= 1 and not names_sheet_column(layout.header[0]):
        # The header numbers samples or points, so any masses are in the first column.
        rises = body.is_ordered(first) and np.median(first) > 10 * body.LIGHTEST
        return not (rises or names_mass(layout.header[0]) or body.looks_like_masses(first))
    sure = not body.is_whole(masses) and is_number(layout.header[columns[0]])
    if any(_holds_masses(layout.header[c], body.sample(below, c), sure) for c in others[:3]):
        return False
    if rising and masses.size >= 12:
        return True
    if any(names_mass(row.cell(columns[0])) and len(row.filled) > 1 for row in above):
        return False
    if any(len(row.filled) >= len(layout.header) - 1 > 0 and not row.is_comment for row in above):
        return False
    labels = [layout.header[column] for column in others]
    if not is_number(layout.header[columns[0]]):
        return masses.size >= len(labels) or not body.is_whole(masses)
    if any(not name or names_mass(name) or names_sheet_column(name) for name in labels):
        return bool(others[0] < columns[0] or any(labels))
    downwards = np.concatenate([masses[:1], body.sample(below, columns[0])])
    # A few intensities lie in order by chance.
    telling = downwards.size >= plausibility.MIN_ROWS or plausibility.could_be_masses(downwards[1:])
    runs_down = telling and body.is_ordered(downwards)
    return rising and masses.size >= (3 if labels else 5) and not runs_down


def _are_serial(numbers: Floats, first: str) -> bool:
    """Whether these are the numbers of a few samples, or years."""
    if not body.is_counter(numbers) or numbers.size >= 50:
        return False
    return bool(numbers[0] < 300 or (is_number(first) and 1900 < numbers[0] < 2100))


def _heads_columns(row: Row, column: int) -> bool:
    """Whether a row of classes, or of "m/z" and "intensity", shows that spectra run downwards."""
    classes = column and row.cell(column) and role_of(row.cell(0)) == "label"
    return bool(classes) or any(map(names_mass, row.cells[column : column + 3]))


def _holds_masses(name: str, values: Floats, sure_headings: bool) -> bool:
    """Whether this is the m/z column, and the numbers in the header are the names of samples."""
    exact = values.size > 0 and not body.is_whole(values)
    if names_mass(name) or (not sure_headings and _names_peaks(name, values)):
        return exact if sure_headings else values.size > 0
    return exact and body.looks_like_masses(values) and not (sure_headings and name)


def _names_peaks(name: str, values: Floats) -> bool:
    return words(name) in ("peak", "peaks", "feature") and body.looks_like_masses(values)


def read_wide(grid: CellGrid, layout: WideLayout, found: Findings) -> None:
    layout = _with_second_header(grid, layout)
    columns = np.flatnonzero(np.isfinite(layout.masses)).tolist()
    others = np.flatnonzero(np.isnan(layout.masses)).tolist()
    _check_headings(grid, layout, others, found)
    notation = body.notation_of(grid, grid.head[layout.start :], columns)
    found.check_points(grid.source, len(columns))
    rows: list[NDArray[Any]] = []
    labels = []
    for count, row in enumerate(grid.rows_from(layout.start), 1):
        found.check_room(grid.source, count, count * len(columns))
        if row.is_comment and row.width <= columns[0] + 1:
            continue
        if _repeats_header(grid, layout, row, columns[0]):
            continue
        # One bad row costs one spectrum, not the whole study.
        with found.attempt(grid.source):
            values = _values(grid, row, len(layout.header), columns, notation)
            with np.errstate(over="ignore"):
                rows.append(values.astype(found.dtype))
            labels.append([plain_text(row.cell(column)) for column in others])
    if not (rows or found.skipped):
        raise InputError(grid.source, "It has a header but no values", "Export it again")
    names = unique_names([layout.header[column] for column in others])
    cells = {name: [row[at] for row in labels] for at, name in enumerate(names)}
    plain = others == [0] and is_number(layout.header[columns[0]])
    if plain and could_be_turned(layout.masses[columns], cells[names[0]]):
        found.note(grid.source, _READ_BY_ROWS)
    add_matrix(grid, layout.masses[columns], rows, cells, found)


def _values(grid: CellGrid, row: Row, width: int, columns: list[int], notation: Notation) -> Floats:
    if len(row.cells) <= columns[-1] or row.width > width:
        cause = f"has {len(row.cells):,} cells, but the header {width:,}"
        raise grid.fault(row, cause, "Check that it is complete and its commas quoted")
    try:
        return notation.values([row.cells[column] for column in columns])
    except ValueError as error:
        raise grid.fault(row, str(error), body.MEND) from None


def _repeats_header(grid: CellGrid, layout: WideLayout, row: Row, column: int) -> bool:
    """Whether the row repeats the header, as in two tables pasted together."""
    if row.cell(column) == layout.header[column] and row.filled == [*filter(None, layout.header)]:
        return True
    if column and names_spectra(layout.header[0]) and row.cell(0) == layout.header[0]:
        cause = "is a second header with other m/z values"
        raise grid.fault(row, cause, "Save each table as a file of its own")
    return False


def _with_second_header(grid: CellGrid, layout: WideLayout) -> WideLayout:
    """The layout with label headings from the next row, where pandas and pivot tables put them."""
    row = grid.head[layout.start]
    cells = {at: row.cell(at) for at in range(min(row.width, len(layout.header))) if row.cell(at)}
    heading = names_sheet_column(row.filled[0]) and not row.filled[0][-1].isdigit()
    if np.isfinite(layout.masses[list(cells)]).any() or not heading:
        return layout
    header = [cells.get(at, name) for at, name in enumerate(layout.header)]
    return WideLayout(layout.start + 1, header, layout.masses)


def _check_headings(grid: CellGrid, layout: WideLayout, others: list[int], found: Findings) -> None:
    """Refuse or note a mistyped m/z, which would otherwise become a label and lose its peak."""
    for column in others:
        name = layout.header[column]
        kinds = Counter(map(str.isdigit, name))
        if name[:1].isdigit() and kinds[True] > 2 * kinds[False]:
            cause = f"The heading {name[:40]!r} stands among m/z values but is not a number"
            raise InputError(grid.source, cause, body.MEND)
        if column and is_broken_mass(name) and body.sample(grid.head[layout.start :], column).size:
            text = f"Column {column + 1:,} ({name[:40]!r}) is not headed by an m/z"
            found.note(grid.source, f"{text}, so it was kept as a label and not as a peak.")
