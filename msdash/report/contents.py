"""What a report says, apart from how it looks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from msdash.analysis.finding import finding
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.overview import Overview
from msdash.analysis.quality.warnings import find_warnings
from msdash.analysis.validate.nested import nested
from msdash.report.cohort import cohort_section
from msdash.report.explore import explore_section
from msdash.report.markers import markers_section
from msdash.report.section import Cell, ReportFigure, ReportTable, Section
from msdash.report.spectra import spectra_section
from msdash.report.validation import expectation, validation_section


@dataclass(frozen=True, eq=False)
class Contents:
    """`pipeline` is None where there are no classes of spectra to compare (a table of visits).

    If `anonymous`, no sample, subject or file is named.
    """

    title: str
    simulated: bool
    pipeline: Pipeline | None
    sections: Sequence[Section]
    anonymous: bool = False

    @property
    def finding(self) -> str:
        if self.pipeline:
            return finding(self.pipeline)
        return next((each.finding for each in self.sections if each.finding), "")

    @property
    def headline(self) -> str:
        return expectation(self.pipeline, nested(self.pipeline)) if self.pipeline else ""

    @property
    def further_findings(self) -> list[tuple[str, str]]:
        """Each with the title of its section."""
        said = ("", self.finding)
        return [(part.title, part.finding) for part in self._parts if part.finding not in said]

    @property
    def warnings(self) -> list[tuple[str, str]]:
        """Each one's title and text."""
        found = find_warnings(self.pipeline) if self.pipeline else []
        return [(each.title, each.anonymous if self.anonymous else each.message) for each in found]

    @property
    def figures(self) -> list[ReportFigure]:
        return [figure for part in self._parts for figure in part.figures]

    @property
    def tables(self) -> list[ReportTable]:
        return [table for part in self._parts for table in part.tables]

    @property
    def texts(self) -> list[str]:
        paragraphs = [text for part in self._parts for text in part.paragraphs]
        return paragraphs + [figure.caption for figure in self.figures]

    @property
    def _parts(self) -> list[Section]:
        return [part for section in self.sections for part in section.with_parts()]

    def without_names(self) -> "Contents":
        """Each name becomes a code, the same in every table, so that rows can still be linked."""
        codes: dict[Cell, str] = {}

        def nameless(section: Section) -> Section:
            tables = [_coded(table, codes) for table in section.tables]
            return replace(section, tables=tables, parts=list(map(nameless, section.parts)))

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


def _coded(table: ReportTable, codes: dict[Cell, str]) -> ReportTable:
    hidden = [title in table.identifying for title in table.header]
    if not any(hidden):
        return table
    rows = [
        [
            codes.setdefault(cell, f"S{len(codes) + 1}") if hide and cell else cell
            for cell, hide in zip(row, hidden, strict=True)
        ]
        for row in table.rows
    ]
    return replace(table, rows=rows)
