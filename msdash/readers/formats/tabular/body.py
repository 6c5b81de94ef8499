"""The rows under a header, which the layouts are recognised by and read from."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

import numpy as np

from msdash.data.arrays import Floats
from msdash.data.numerals import Notation, is_missing, is_number, rough
from msdash.data.words import listed
from msdash.readers.findings import Findings
from msdash.readers.formats.tabular.grid import CellGrid, Row
from msdash.readers.vocabulary import height_rank, names_mass, names_sheet_column, names_summary

MEND = "Correct it, or save the file again with plain numbers"
LIGHTEST = 50
"""Numbers mostly below this are not taken for m/z values unless a heading says so."""
SURELY_POINTS = 350
"""A head with more rows may be only the start of its file."""
_BLOCK_CELLS = 100_000
_MAX_LABELS = 50


@dataclass(frozen=True)
class Shape:
    """What the last rows of a grid's head look like, as they are past any preamble.

    `numeric` and `text` are columns; `dense` are the numeric ones with a value in nearly every row.
    """

    width: int
    numeric: list[int]
    dense: list[int]
    text: list[int]

    @classmethod
    def of(cls, head: list[Row]) -> "Shape":
        rows = [row for row in head if not row.is_comment and any(map(is_number, row.cells[:200]))]
        # In a short file even the last rows may include preamble, which has fewer numbers.
        patterns = [tuple(map(is_number, row.cells[:3])) for row in rows[-20:]]
        usual = Counter(reversed(patterns[-5:])).most_common(1)[0][0] if patterns else ()
        rows = rows[-20:][patterns.index(usual) :] if patterns else []
        width = max((row.width for row in rows), default=0)
        numeric, dense, text = [], [], []
        named = _naming_columns(head)
        for column in range(width):
            cells = [cell for row in rows if not is_missing(cell := row.cell(column))]
            numbers = sum(map(is_number, cells))
            if column in named:
                text.append(column)
            elif numbers > len(cells) / 2:
                numeric.append(column)
                dense += [column] * (numbers > 0.7 * len(rows))
            elif sum(bool(row.cell(column)) for row in rows) > len(rows) / 2 and cells:
                text.append(column)
        return cls(width, numeric, dense or numeric[:1], text)

    def is_data(self, row: Row) -> bool:
        if row.is_comment or not is_number(row.cell(self.dense[0])):
            return False
        second = row.cell(self.dense[:2][-1])
        later = (row.cell(column) for column in self.numeric if column > self.dense[0])
        return is_number(second) or (is_missing(second) and any(map(is_number, later)))

    def over(self, rows: list[Row]) -> "Shape":
        """The shape, plus the columns that have numbers only in these rows, as short lists do."""
        width = max(self.width, *(row.width for row in rows[:3]))
        numeric = list(self.numeric)
        for column in set(range(width)).difference(self.numeric, self.text):
            cells = [cell for row in rows if not is_missing(cell := row.cell(column))]
            numeric += [column] * (sum(map(is_number, cells)) > len(cells) / 2)
        return replace(self, width=max(self.width, max(numeric) + 1), numeric=sorted(numeric))


def _naming_columns(head: list[Row]) -> set[int]:
    """The columns headed like "sample" beside m/z and intensity: names, even if 1, 2, 3."""
    for row in head[:100]:
        cells = [] if is_number(row.cell(0)) else row.cells[:50]
        if any(map(names_mass, cells)) and any(height_rank(cell) is not None for cell in cells):
            return {column for column, cell in enumerate(cells) if names_sheet_column(cell)}
    return set()


def sample(rows: Iterable[Row], column: int) -> Floats:
    """The approximate numbers in a column of these rows."""
    values = np.array([rough(row.cell(column)) for row in rows if not row.is_comment])
    return values[np.isfinite(values)]


def is_ordered(values: Floats) -> bool:
    steps = np.diff(values)
    return bool(steps.size and max((steps > 0).mean(), (steps < 0).mean()) > 0.9)


def is_whole(values: Floats) -> bool:
    return bool((values == np.rint(values)).all())


def is_counter(values: Floats) -> bool:
    return bool(values.size and is_whole(values) and (np.diff(values) == 1).all())


def looks_like_masses(values: Floats) -> bool:
    return is_ordered(values) and float(np.median(values)) >= LIGHTEST and not is_counter(values)


def notation_of(grid: CellGrid, rows: Sequence[Row], columns: Sequence[int]) -> Notation:
    chosen = columns[:: len(columns) // 500 + 1]
    cells = (row.cell(column) for row in rows if not row.is_comment for column in chosen)
    return Notation.of(islice(cells, 20_000), grid.separator)


def _is_label(cells: list[str]) -> bool:
    return cells[0][:1].isalpha() and names_sheet_column(cells[0]) and any(cells[1:])


@dataclass
class Body:
    """Rows of points: `columns` hold the numbers wanted, m/z first, in rows up to `width` wide.

    `kilodaltons` are positions in `columns`. `labels` gathers a matrix's rows such as "class".
    A row with a name in the `keys` columns but no values is given too: a sample with no peaks.
    """

    grid: CellGrid
    start: int
    columns: list[int]
    width: int
    found: Findings
    keys: list[int] = field(default_factory=list)
    kilodaltons: list[int] = field(default_factory=list)
    labels: list[Row] = field(default_factory=list)
    _strays: list[str] = field(default_factory=list)
    _passed: int = 0

    def values(self) -> Floats:
        """All the points; an error if they exceed the limit for one spectrum."""
        if (regular := self._regular()) is not None:
            return regular
        blocks, points = [], 0
        for values, _ in self.blocks():
            points += len(values)
            self.found.check_points(self.grid.source, points)
            blocks.append(values)
        return np.concatenate(blocks)

    def _regular(self) -> Floats | None:
        """All the points at NumPy's speed; None if any line needs a closer look."""
        grid = self.grid
        if grid.text_from is None or self.kilodaltons:
            return None
        blocks, lines = [], 0
        for text in grid.text_from(grid.head[self.start].line):
            lines += text.count("\n")
            values = self._notation.of_lines(text, grid.separator, self.width, self.columns)
            last = Row(0, text.rstrip().rpartition("\n")[2].split(grid.separator))
            if values is None or lines > self.found.limits.points or self._is_total(last):
                return None
            blocks.append(values)
        return np.concatenate(blocks)

    @cached_property
    def _notation(self) -> Notation:
        return notation_of(self.grid, self.grid.head[self.start :], self.columns)

    def blocks(self, *, matrix: bool = False) -> Iterator[tuple[Floats, list[Row]]]:
        """Values, NaN where missing, with their rows. Lines of text between them are noted."""
        notation = self._notation
        rows = self.grid.rows_from(self.start)
        while block := list(islice(rows, max(1, _BLOCK_CELLS // self.width))):
            if self._is_total(block[-1]):
                self._strays.append(str(block.pop().line))
            values = self._at_once(block, notation)
            if values is None:
                block = [row for row in block if self._is_point(row, matrix)]
                values = np.array([self._one(row, notation) for row in block])
            if block:
                values = values.reshape(len(block), -1)
                values[:, self.kilodaltons] *= 1000
                yield values, block
        if self.kilodaltons:
            self.found.note(self.grid.source, "Its masses were converted from kDa.")
        if self._strays:
            text = f"Lines without an m/z value were passed over: {listed(self._strays, 3)}."
            self.found.note(self.grid.source, text)

    def _is_total(self, row: Row) -> bool:
        """Whether the row sums the others, with "Total" in a first column that is not read."""
        return 0 not in (*self.columns, *self.keys) and names_summary(row.cell(0))

    def _at_once(self, block: list[Row], notation: Notation) -> Floats | None:
        if any(len(row.cells) != self.width and row.width != self.width for row in block):
            return None
        return notation.at_once([row.cells[column] for row in block for column in self.columns])

    def _is_point(self, row: Row, matrix: bool) -> bool:
        cells = [row.cell(column) for column in self.columns]
        if matrix and len(self.labels) < _MAX_LABELS and _is_label(cells):
            self.labels.append(row)
            return False
        named = any(map(row.cell, self.keys)) and not row.is_comment
        if named and len(row.cells) >= self.width and all(map(is_missing, cells)):
            return True
        if row.is_comment or not any(map(is_number, cells)):
            return self._pass_over(row, cells)
        if any(map(is_number, row.cells[self.width :])):
            cause = f"has {row.width} values where the other lines have {self.width}"
            raise self.grid.fault(row, cause, MEND)
        if matrix and len(row.cells) <= self.columns[-1]:
            raise self.grid.fault(row, "is cut short", "Copy or export the file again")
        mass = cells[0]
        if not is_number(mass) and (mass[:1].isalpha() and not any(map(str.isdigit, mass))):
            return self._pass_over(row, cells)
        return True

    def _pass_over(self, row: Row, cells: list[str]) -> bool:
        self._passed += 1
        self.found.limits.check("points", self._passed, self.grid.source, "lines")
        if row.is_comment:
            return False
        if names_mass(cells[0]):
            cause = "is a second header, so the file holds several spectra"
            raise self.grid.fault(row, cause, "Save each as a file, or add a sample column")
        if cells[0][:1].isdigit():
            raise self.grid.fault(row, f"has {cells[0][:40]!r} where a number should be", MEND)
        self._strays.append(str(row.line))
        return False

    def _one(self, row: Row, notation: Notation) -> Floats:
        try:
            return notation.values([row.cell(column) for column in self.columns])
        except ValueError as error:
            raise self.grid.fault(row, str(error), MEND) from None
