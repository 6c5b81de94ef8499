"""One part of the report, as a page hands it over: plain text, figures and tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from msdash.figures.theme import Figure

Cell = str | int | float | None
Form = Literal["text", "count", "mz", "mass", "share", "probability", "fixed", "number", "p"]
"""How a column's values are written for a reader."""


@dataclass(frozen=True)
class ReportFigure:
    """`name` is the stem of its file, in lower case with hyphens; `wide` wants a whole row."""

    name: str
    title: str
    caption: str
    figure: Figure
    wide: bool = False


@dataclass(frozen=True)
class Digest:
    """A table arranged for reading. It names no sample, since an anonymous report keeps it."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    forms: Sequence[Form]


@dataclass(frozen=True)
class ReportTable:
    """Cells are unrounded values, and go into the exported files as they are.

    `identifying` lists the columns that name samples or people. The report writes each column by
    its form, leaves out the `file_only` ones, and shows the `digest` instead if there is one.
    Rows after the first `rows_open` are folded away.
    """

    name: str
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    forms: Sequence[Form] = ()
    identifying: Sequence[str] = ()
    file_only: Sequence[str] = ()
    digest: Digest | None = None
    note: str = ""
    rows_open: int = 30


@dataclass(frozen=True)
class Section:
    """`parts` follow under headings of their own. A `finding` goes at the top of the report, and a
    `background` section comes after those with results."""

    title: str
    paragraphs: Sequence[str] = ()
    figures: Sequence[ReportFigure] = ()
    tables: Sequence[ReportTable] = ()
    parts: Sequence["Section"] = ()
    finding: str = ""
    background: bool = False

    def with_parts(self) -> Iterator["Section"]:
        yield self
        for part in self.parts:
            yield from part.with_parts()
