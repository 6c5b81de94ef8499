"""One part of the report, as a page hands it over: plain text, figures and tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from msdash.figures.theme import Figure
from msdash.report.table import ResultTable


@dataclass(frozen=True)
class ReportFigure:
    """A captioned figure. `name` is the stem of its file; a `wide` one takes a whole row."""

    name: str
    title: str
    caption: str
    figure: Figure
    wide: bool = False


@dataclass(frozen=True)
class Section:
    """Text, figures and tables under one heading, with `parts` as its subsections.

    A `finding` goes at the top of the report; a `background` section follows those with results.
    `unquoted` replaces, in an anonymous report, the paragraphs that quote the user's cells.
    """

    title: str
    paragraphs: Sequence[str] = ()
    figures: Sequence[ReportFigure] = ()
    tables: Sequence[ResultTable] = ()
    parts: Sequence["Section"] = ()
    finding: str = ""
    background: bool = False
    unquoted: Mapping[str, str] = field(default_factory=dict)

    def with_parts(self) -> Iterator["Section"]:
        yield self
        for part in self.parts:
            yield from part.with_parts()
