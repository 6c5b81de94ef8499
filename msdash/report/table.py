"""The one description of a table, from which grids, HTML tables and exported files derive."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from msdash.report.formats import Cell, Format, formatted, with_interval
from msdash.report.spreadsheets import csv_bytes
from msdash.validation.metrics import Estimate

MAX_COLUMNS = 12
"""What a printed page of the report holds."""


@dataclass(frozen=True, eq=False)
class TableColumn:
    """Unrounded `values`, one a row, with the `format` and the `help` that a reader gets.

    `key` names the column in code and in a grid's rows, and `heading` in the exported files; both
    default to the title. An `identifying` column names samples or people: an anonymous report
    replaces its values with codes.
    """

    title: str
    values: Sequence[Cell] | NDArray[Any]
    format: Format = "text"
    help: str = ""
    _: KW_ONLY
    key: str = ""
    heading: str = ""
    identifying: bool = False

    @property
    def cells(self) -> list[Cell]:
        """The values as Python's own types, with None for NaN."""
        values = np.asarray(self.values, dtype=object).tolist()
        plain = (each.item() if isinstance(each, np.generic) else each for each in values)
        return [None if isinstance(each, float) and math.isnan(each) else each for each in plain]

    @property
    def texts(self) -> list[str]:
        return [formatted(cell, self.format) for cell in self.cells]

    def take(self, rows: Any) -> "TableColumn":
        """The column with only `rows`, which is any NumPy index."""
        return replace(self, values=np.asarray(self.values, dtype=object)[rows])


@dataclass(frozen=True, eq=False)
class ResultTable:
    """A table of the report and of the export. `name` is the stem of its file.

    The files hold `columns`. Where a reader is better served by fewer or by another arrangement,
    the report shows `summary` instead; an empty one leaves the table to the files. Rows after the
    first `rows_open` are folded away.
    """

    name: str
    title: str
    columns: Sequence[TableColumn]
    _: KW_ONLY
    summary: Sequence[TableColumn] | None = None
    note: str = ""
    rows_open: int = 30

    @property
    def shown(self) -> Sequence[TableColumn]:
        return self.columns if self.summary is None else self.summary

    @property
    def row_count(self) -> int:
        return len(self.columns[0].values)

    @property
    def header(self) -> list[str]:
        """The headings of the exported files."""
        return [each.heading or each.title for each in self.columns]

    @property
    def rows(self) -> list[list[Cell]]:
        """The unrounded rows of the exported files."""
        return list(map(list, zip(*(each.cells for each in self.columns), strict=True)))

    def csv(self) -> bytes:
        return csv_bytes(self.header, self.rows)


def text_rows(columns: Sequence[TableColumn]) -> list[tuple[str, ...]]:
    """The formatted rows, for a table in HTML."""
    return list(zip(*(each.texts for each in columns), strict=True))


def interval_column(
    title: str, estimates: Sequence[Estimate], format: Format = "share"
) -> TableColumn:
    """Each estimate with its interval in one cell, for readers."""
    return TableColumn(title, [with_interval(each, format) for each in estimates], format)


def estimate_columns(title: str, estimates: Sequence[Estimate]) -> list[TableColumn]:
    """Each estimate and its bounds as three numbers, for the files."""
    titles = enumerate((title, "Low", "High"))
    return [TableColumn(name, [each[at] for each in estimates], "share") for at, name in titles]
