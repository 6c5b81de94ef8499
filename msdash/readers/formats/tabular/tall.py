"""Recognising files in which m/z runs down a column."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from msdash.data.arrays import Floats
from msdash.data.errors import InputError
from msdash.data.numerals import is_number, rough
from msdash.readers import vocabulary
from msdash.readers.formats.tabular import body, plausibility
from msdash.readers.formats.tabular.body import Shape
from msdash.readers.formats.tabular.forms import HEAD_THE_COLUMNS, TallLayout, is_known, with_form
from msdash.readers.formats.tabular.grid import CellGrid, Row
from msdash.readers.formats.tabular.headings import THOUSANDS
from msdash.readers.formats.tabular.series import passes
from msdash.readers.formats.tabular.sheets import looks_like_table
from msdash.readers.vocabulary import height_rank, names_mass, names_sheet_column, role_of, words

_MELTED_MASS = ("variable", "name", "key", "peak", "feature")


def tall_layout(grid: CellGrid) -> TallLayout | None:
    """The layout of a table with m/z down a column; None if it holds no spectra."""
    shape = Shape.of(grid.head)
    start = _first_data_row(grid.head, shape) if shape.numeric else None
    if start is None:
        return None
    rows = [row for row in grid.head[start:] if shape.is_data(row)]
    shape = shape.over(rows)
    heading, labels = _header(grid, start, shape, rows)
    header = [cell.strip() for cell in heading.cells[: heading.width]]
    widths = sorted(row.width for row in rows)
    width = max(widths[len(widths) // 2], len(header), shape.dense[-1] + 1)
    if len(shape.numeric) > 3:
        width = max(width, shape.width)
    header += [""] * (width - len(header))
    numeric = _without_row_numbers([c for c in shape.numeric if c < width], header, rows)
    classed = numeric[0] == 0 and any(role_of(row.cell(0)) == "label" for row in labels)
    # Under a row of classes, "Sample" in the corner speaks of the columns.
    classed = classed and len(numeric) > 2 and body.is_ordered(body.sample(rows, 0))
    mass = 0 if classed else _mass_column(grid, header, numeric, shape.text, rows)
    if mass is None or (not any(header) and len(rows) == 1 and len(grid.head) > start + 2):
        return None
    plain = TallLayout("single", start, width, header, mass, labels=labels)
    layout = with_form(grid, plain, [c for c in numeric if c != mass], shape.text, rows)
    if layout.form == "matrix" and not any(header):
        _check_unheaded_matrix(grid, layout, rows)
    if not (layout.note or layout.keys or names_mass(header[mass])):
        layout = replace(layout, note=_guessed_masses(layout, numeric[0], rows))
    if not (layout.heights or layout.blocks) and any(height_rank(n) is not None for n in header):
        raise InputError(grid.source, "Its intensity column has no numbers", "Export it again")
    headed = names_mass(header[mass]) or (layout.form == "matrix" and any(header))
    return _from_header(grid, layout, heading.line) if headed else layout


def _guessed_masses(layout: TallLayout, first: int, rows: list[Row]) -> str:
    """A note if the column taken for m/z is not the first, or has implausible values."""
    name = repr(layout.header[layout.mass]) if layout.header[layout.mass] else layout.mass + 1
    if layout.mass != first:
        return f"Column {name} was read as m/z, since it rises as masses do. {HEAD_THE_COLUMNS}"
    if len(rows) < body.SURELY_POINTS and rough(rows[-1].cell(first)) < body.LIGHTEST:
        text = f"Column {name} was read as m/z, though it ends under {body.LIGHTEST}"
        return f"{text}. If it is in kDa, head it so; if it holds labels, head it sample."
    return ""


def _check_unheaded_matrix(grid: CellGrid, layout: TallLayout, rows: list[Row]) -> None:
    """Refuse rows of intensities, whose first column would pass for the masses."""
    masses = body.sample(rows, layout.mass)
    by_chance = masses.size < plausibility.MIN_ROWS and layout.width > 4 * masses.size
    if by_chance or not body.is_ordered(masses):
        cause = "The row of m/z headings is missing: no row or column of it rises as masses do"
        remedy = "Put the masses above the intensities, or head their column m/z"
        raise InputError(grid.source, cause, remedy)


def _from_header(grid: CellGrid, layout: TallLayout, line: int) -> TallLayout:
    """The layout starting right below the header, so that a bad first row is not passed over."""
    for at, row in enumerate(grid.head[: layout.start]):
        is_label = layout.form == "matrix" and not row.cell(layout.mass)[:1].isdigit()
        if row.line > line and not is_label:
            labels = [label for label in layout.labels if label.line < row.line]
            return replace(layout, start=at, labels=labels)
    return layout


def _first_data_row(head: list[Row], shape: Shape) -> int | None:
    """Where the data start. A line or two of unordered numbers before more text are preamble."""
    data = [at for at, row in enumerate(head) if shape.is_data(row)]
    if not data:
        return None
    column = shape.dense[0]
    for earlier, later in pairwise(data[:5]):
        between = head[earlier + 1 : later]
        worded = between and not any(row.cell(column)[:1].isdigit() for row in between)
        falls = rough(head[earlier].cell(column)) >= rough(head[later].cell(column))
        named = any(names_mass(cell) for row in between for cell in row.cells)
        headed = any(names_mass(cell) for row in head[: data[0]][-1:] for cell in row.cells)
        if worded and (named or falls) and not headed and not shape.text:
            return later
    # pandas heads columns that have no names with 0 and 1.
    if head[data[0]].filled == ["0", "1"] and len(data) > 1:
        return data[1] if rough(head[data[1]].cell(shape.dense[-2])) > body.LIGHTEST else data[0]
    return data[0]


def _header(grid: CellGrid, start: int, shape: Shape, rows: list[Row]) -> tuple[Row, list[Row]]:
    """The headings, and all the rows above the data that have a cell for each column."""
    first = body.sample(rows, 0)
    has_row_names = 0 in shape.text or (body.is_counter(first) and first[0] <= 1)
    width = min(shape.width, max(row.width for row in rows[:3]))
    full: list[Row] = []
    for row in reversed(grid.head[:start]):
        row = _uncommented(row)
        # R leaves out the heading of the row names.
        if has_row_names and row.width == width - 1 > 1:
            row = Row(row.line, ["", *row.cells])
        named = any(names_mass(row.cell(column)) for column in shape.numeric)
        fits = len(row.filled) >= max(0.6 * len(shape.numeric), min(width, 2))
        # Cut at spaces, any sentence has enough cells.
        spare = 0 if grid.separator == " " else 8
        if (named and row.width >= min(width, 2)) or (fits and row.width <= shape.width + spare):
            full.insert(0, row)
        elif full or len(shape.numeric) > 2:
            break
    named_rows = [row for row in full if any(names_mass(row.cell(c)) for c in shape.numeric)]
    header = (named_rows[-1:] or (full if len(shape.numeric) > 2 else full[-1:]))[:1]
    if not header:
        return Row(0, []), []
    return header[0], [row for row in full if row is not header[0]]


def _uncommented(row: Row) -> Row:
    """The row without its comment mark: numpy and gnuplot write the header as a comment."""
    if not row.is_comment:
        return row
    rest = row.cell(0).lstrip("#/ ")
    if rest or not names_mass(row.cell(1)) or len(row.cells) > 3:
        return Row(row.line, [rest, *row.cells[1:]])
    return Row(row.line, row.cells[1:])


def _without_row_numbers(numeric: list[int], header: list[str], rows: list[Row]) -> list[int]:
    if len(numeric) < 2 or names_mass(header[numeric[0]]):
        return numeric
    values = body.sample(rows, numeric[0])
    if any(names_mass(header[column]) for column in numeric):
        unnamed = not header[numeric[0]] or body.is_counter(values)
        return numeric[1:] if unnamed and not role_of(header[numeric[0]]) else numeric
    counts = len(numeric) > 2 and body.is_counter(values) and values[0] <= 1
    return numeric[1:] if counts else numeric


def _mass_column(
    grid: CellGrid, header: list[str], numeric: list[int], text: list[int], rows: list[Row]
) -> int | None:
    if named := [column for column in numeric if names_mass(header[column])]:
        return None if _is_weight(header, named[0], text, rows) else named[0]
    column = numeric[0]
    values = body.sample(rows, column)
    if not values.size:
        return None
    about_samples = any(map(names_sheet_column, header))
    heights = any(height_rank(name) == 0 for name in header)
    other_axis = vocabulary.names_other_axis(header[column]) or words(header[column]) == "index"
    unknown = [c for c in numeric[1:] if not is_known(header[c])]
    not_masses = heights and (other_axis or height_rank(header[column]) is not None)
    for other in unknown if not_masses and not (text and about_samples) else ():
        if plausibility.rises_like_masses(body.sample(rows, other)):
            return other
    if not_masses and not text:
        cause = f"Its first column is {header[column]!r}, and none is named m/z"
        remedy = "Head the column of masses m/z, or export the spectrum with a calibrated m/z axis"
        raise InputError(grid.source, cause, remedy)
    if text:
        return column if _is_mass_among_text(header, numeric, text[0], rows) else None
    if body.is_whole(values) and len(numeric) > 1:
        if not any(header) and len(numeric) == 3 and _are_exact_masses(rows, numeric[1]):
            return numeric[1]
        if not heights and _are_classes(rows, numeric[1]) and len(rows) < body.SURELY_POINTS:
            return None
    if not (about_samples or vocabulary.mentions_mass(header[column])):
        several = _are_exact_masses(rows, column)
        if not several and (later := plausibility.later_masses(rows, column, unknown)):
            return later
        grouped = any(THOUSANDS.fullmatch(row.cell(column)) for row in rows)
        foreign = any(header) and not heights
        if len(numeric) > 1 and not grouped and _cannot_be_masses(values, foreign):
            _require_table(grid)
            return None
    if _are_exact_masses(rows, column) or (body.is_ordered(values) and not about_samples):
        return column
    if len(numeric) == 1 and not about_samples and not plausibility.could_be_masses(values):
        cause = "It has one column of numbers, which do not look like m/z values"
        raise InputError(grid.source, cause, "Export both m/z and intensity")
    if vocabulary.mentions_mass(header[column]) and np.median(values) >= body.LIGHTEST:
        return column
    return None if about_samples or (any(header) and len(numeric) > 2) else column


def _cannot_be_masses(values: Floats, strangely_headed: bool) -> bool:
    """Whether these are labels or measurements: too light, or a few whole numbers in no order."""
    enough = body.SURELY_POINTS if strangely_headed else plausibility.MIN_ROWS
    is_axis = not (strangely_headed or body.is_whole(values))
    if body.is_ordered(values) and (values.size >= enough or is_axis):
        return False
    unordered = strangely_headed and body.is_whole(values) and not body.is_ordered(values)
    return bool(values.max() < body.LIGHTEST or (unordered and passes(values) == 1))


def _require_table(grid: CellGrid) -> None:
    """Raise unless the grid can be a sample sheet."""
    worded = not all(is_number(cell) for row in grid.head for cell in row.filled)
    if not (worded and looks_like_table(grid)):
        cause = "Its first column does not look like m/z values, so it may hold labels"
        raise InputError(grid.source, cause, "If it is a spectrum, head the column m/z or kDa")


def _is_weight(header: list[str], column: int, text: list[int], rows: list[Row]) -> bool:
    """Whether a column headed "mass" is a body weight in a sample sheet."""
    if not text or "z" in words(header[column]) or not any(map(names_sheet_column, header)):
        return False
    if len({tuple(map(row.cell, text)) for row in rows}) < len(rows):
        return False
    classed = any(role_of(name) == "label" for name in header)
    return classed or not body.looks_like_masses(body.sample(rows, column))


def _is_mass_among_text(header: list[str], numeric: list[int], text: int, rows: list[Row]) -> bool:
    column, values = numeric[0], body.sample(rows, numeric[0])
    if words(header[column]) in _MELTED_MASS and height_rank(header[numeric[-1]]) is not None:
        return bool(np.median(values) >= body.LIGHTEST)
    repeated = len({row.cell(text) for row in rows}) <= len(rows) / 2
    if repeated and not any(header) and len(numeric) == 2 and not body.is_whole(values):
        return True
    about_samples = any(map(names_sheet_column, header))
    return column < text and not about_samples and _are_exact_masses(rows, column)


def _are_exact_masses(rows: list[Row], column: int) -> bool:
    values = body.sample(rows, column)
    several = passes(values) > 1 and np.median(values) >= body.LIGHTEST
    return bool(several or body.looks_like_masses(values)) and not body.is_whole(values)


def _are_classes(rows: list[Row], column: int) -> bool:
    """Whether the column holds a few small whole numbers, as the classes in a sample sheet do."""
    values = body.sample(rows, column)
    few = 2 <= np.unique(values).size <= min(5, values.size / 2)
    return bool(few and body.is_whole(values) and np.abs(values).max() <= 5)


def has_decimal_commas_only(grid: CellGrid) -> bool:
    """Whether a column of masses such as 612,049 was cut in two at its commas."""
    pairs = [row.filled for row in grid.head if is_number(row.cell(0))]
    if grid.separator != "," or not all(len(cells) <= 2 for cells in pairs):
        return False
    if not pairs or not all(cell.isdigit() for cells in pairs for cell in cells):
        return False
    above = [row.filled for row in grid.head if not is_number(row.cell(0))][-1:]
    one_heading = any(len(cells) == 1 and names_mass(cells[0]) for cells in above)
    return one_heading or any(re.match("0[0-9]", cells[-1]) for cells in pairs if len(cells) == 2)
