"""What a report says, apart from how it looks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.overview import Overview
from msdash.analysis.quality.warnings import find_warnings
from msdash.analysis.validate.nested import nested
from msdash.analysis.verdict import verdict_of
from msdash.report.cohort import cohort_section
from msdash.report.explore import explore_section
from msdash.report.first_page import FirstPage, first_page
from msdash.report.formats import Cell
from msdash.report.markers import markers_section
from msdash.report.section import ReportFigure, Section
from msdash.report.spectra import spectra_section
from msdash.report.table import ResultTable, TableColumn
from msdash.report.validation import validation_section


@dataclass(frozen=True, eq=False)
class Contents:
    """A report's sections, and the analysis that they describe.

    `pipeline` is None where there are no classes of spectra to compare (a table of visits).
    If `anonymous`, no sample, subject or file is named. `with_auto` is as in `verdict_of`.
    """

    title: str
    simulated: bool
    pipeline: Pipeline | None
    sections: Sequence[Section]
    anonymous: bool = False
    with_auto: bool = False

    @cached_property
    def first_page(self) -> FirstPage | None:
        if not self.pipeline:
            return None
        return first_page(self.pipeline, verdict_of(self.pipeline, with_auto=self.with_auto))

    @property
    def finding(self) -> str:
        if self.pipeline:
            return verdict_of(self.pipeline).finding
        return next((each.finding for each in self.sections if each.finding), "")

    @property
    def further_findings(self) -> list[tuple[str, str]]:
        """The title and the finding of each section whose finding is not the main one."""
        said = ("", self.finding)
        return [(part.title, part.finding) for part in self._parts if part.finding not in said]

    @property
    def warnings(self) -> list[tuple[str, str]]:
        """Each warning's title and text."""
        found = find_warnings(self.pipeline) if self.pipeline else []
        return [(each.title, each.anonymous if self.anonymous else each.message) for each in found]

    @property
    def figures(self) -> list[ReportFigure]:
        return [figure for part in self._parts for figure in part.figures]

    @property
    def tables(self) -> list[ResultTable]:
        return [table for part in self._parts for table in part.tables]

    @property
    def texts(self) -> list[str]:
        paragraphs = [text for part in self._parts for text in part.paragraphs]
        return paragraphs + [each.caption for each in self.figures] + [t.note for t in self.tables]

    @property
    def _parts(self) -> list[Section]:
        return [part for section in self.sections for part in section.with_parts()]

    def without_names(self) -> "Contents":
        """A copy with a code for each name, the same in every table so that rows can be linked."""
        codes: dict[Cell, str] = {}

        def nameless(section: Section) -> Section:
            tables = [_coded(table, codes) for table in section.tables]
            paragraphs = [section.unquoted.get(text, text) for text in section.paragraphs]
            parts = list(map(nameless, section.parts))
            return replace(section, paragraphs=paragraphs, tables=tables, parts=parts, unquoted={})

        return replace(self, sections=list(map(nameless, self.sections)), anonymous=True)


def analysis_contents(pipeline: Pipeline) -> Contents:
    """The report of an analysis that was run at one go, as on the command line."""
    study, ranking = pipeline.study, pipeline.fit.ranking
    sections = [
        explore_section(pipeline),
        validation_section(pipeline, nested(pipeline), None, None),
        markers_section(pipeline, int(ranking[0]) if ranking.size else None),
        cohort_section(study),
        spectra_section(Overview(study, pipeline.settings)),
    ]
    return Contents(study.name, study.simulated, pipeline, sections)


def _coded(table: ResultTable, codes: dict[Cell, str]) -> ResultTable:
    def coded(column: TableColumn) -> TableColumn:
        if not column.identifying:
            return column
        values = [cell and codes.setdefault(cell, f"S{len(codes) + 1}") for cell in column.cells]
        return replace(column, values=values)

    summary = table.summary and list(map(coded, table.summary))
    return replace(table, columns=list(map(coded, table.columns)), summary=summary)
