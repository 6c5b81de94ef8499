"""Rows of text cells, from a text file or a worksheet alike."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple, TypeVar

from msdash.data.errors import InputError
from msdash.data.numerals import EXCEL_ERROR

T = TypeVar("T")

_HEAD_ROWS = 400
_HEAD_LONG_ROWS = 8


class Row(NamedTuple):
    """A row that is not blank. `line` counts from 1, as the user's editor does."""

    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column].strip() if column < len(self.cells) else ""

    @property
    def width(self) -> int:
        """The number of cells up to the last that is filled."""
        width = len(self.cells)
        while width and not self.cells[width - 1].strip():
            width -= 1
        return width

    @property
    def filled(self) -> list[str]:
        return [cell.strip() for cell in self.cells if cell.strip()]

    @property
    def is_comment(self) -> bool:
        """Whether the row starts with # or //, other than with Excel's #N/A or #DIV/0!."""
        first = self.cell(0)
        return first.startswith(("#", "//")) and not EXCEL_ERROR.fullmatch(first)


@dataclass
class CellGrid:
    """Rows of cells. The layout is decided on `head` alone; `rest` can be iterated once.

    `name` is what a single spectrum in it is called. A worksheet has no `separator`.
    `text_from` gives a text file once more, in large pieces of whole lines, from a line on.
    """

    source: str
    name: str
    separator: str
    head: list[Row]
    rest: Iterator[Row]
    text_from: Callable[[int], Iterator[str]] | None = None

    def rows_from(self, start: int) -> Iterator[Row]:
        return chain(self.head[start:], self.rest)

    def fault(self, row: Row, cause: str, remedy: str) -> InputError:
        place = "Line" if self.separator else "Row"
        return InputError(self.source, f"{place} {row.line:,} {cause}", remedy)


def take_head(rows: Iterable[tuple[T, bool]]) -> list[T]:
    """The first rows, enough to pass any preamble, from pairs of (row, whether it is very long)."""
    head, long_rows = [], 0
    for row, is_long in rows:
        head.append(row)
        long_rows += is_long
        if len(head) == _HEAD_ROWS or long_rows == _HEAD_LONG_ROWS:
            break
    return head
