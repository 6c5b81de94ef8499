"""The markers in the report and in the exported tables."""

from collections.abc import Sequence
from dataclasses import replace

from msdash.analysis.finding import finding
from msdash.analysis.markers.differences import (
    counting_sentence,
    design_sentences,
    discovery_sentence,
)
from msdash.analysis.markers.published import PublishedPeak
from msdash.analysis.markers.sites import by_subject, contrasts
from msdash.analysis.markers.spiking import Spiking
from msdash.analysis.pipeline import Pipeline
from msdash.data.words import class_named, uncapitalised
from msdash.figures.fdr_curve import fdr_figure
from msdash.figures.heights import heights_by_class
from msdash.figures.spiking import size_label, spiking_figure
from msdash.figures.theme import class_colours, mz_label
from msdash.figures.volcano import volcano_figure
from msdash.markers.fdr import PERMUTATIONS
from msdash.markers.masses import Leads, MassList, Search
from msdash.report import mass_columns
from msdash.report.marker_columns import marker_columns
from msdash.report.section import ReportFigure, Section
from msdash.report.table import MAX_COLUMNS, ResultTable, TableColumn

# A page holds only so many columns: these are taken from the first on.
_IN_REPORT = (
    *("mz", "direction", "change", "change_interval", "differs", "adjusted", "unadjusted"),
    *("apart", "score", "q", "molecule", "found_in", "auc", "folds", "ion"),
)
_EXPLAINED = {"direction", "score", "q", "folds", "change", "auc", "molecule", "ion"}
_EXPLAINED |= {"adjusted", "unadjusted"}


def marker_table(pipeline: Pipeline) -> ResultTable:
    """Every site, strongest first."""
    columns = [each.take(pipeline.fit.ranking) for each in marker_columns(pipeline)]
    keys = {each.key for each in columns}
    shown = [key for key in _IN_REPORT if key in keys][:MAX_COLUMNS]
    summary = [c for c in columns if c.key in shown]
    note = " ".join(f"{c.title}: {uncapitalised(c.help)}" for c in summary if c.key in _EXPLAINED)
    title = "Peaks, the strongest by PPC's score first"
    # The files have the interval as two numbers.
    in_files = [c for c in columns if c.key != "change_interval"]
    return ResultTable("markers", title, in_files, summary=summary, note=note, rows_open=20)


def peak_matrix(pipeline: Pipeline) -> ResultTable:
    """Each sample's height at each site, by rising m/z; 0 where it has no peak."""
    samples, sheet = pipeline.samples, pipeline.study.sheet
    columns = [
        TableColumn("sample", samples.names, identifying=True),
        TableColumn("class", [samples.classes[k] for k in samples.y]),
    ]
    if sheet.roles.subject:
        subjects = TableColumn("subject", sheet.cells(sheet.roles.subject), identifying=True)
        columns.append(subjects.take(samples.first_rows))
    sites = zip(pipeline.fit.model.sites.mz, pipeline.fit.heights.T, strict=True)
    columns += [TableColumn(f"{mz:.4f}", heights, "number") for mz, heights in sites]
    return ResultTable("peak-matrix", "Each sample's peak heights", columns, summary=())


def markers_section(pipeline: Pipeline, site: int | None, parts: Sequence[Section] = ()) -> Section:
    """The markers, with figures of the chosen `site` and `parts` for what else was run."""
    said = [
        finding(pipeline),
        discovery_sentence(pipeline),
        *design_sentences(pipeline),
        counting_sentence(pipeline),
        f"The q-values of PPC's scores come from {PERMUTATIONS} permutations (Tibshirani 2004).",
    ]
    return Section(
        "Markers",
        [" ".join(filter(None, said))],
        [] if site is None else _figures(pipeline, site),
        [marker_table(pipeline), peak_matrix(pipeline)],
        parts,
    )


def published_part(pipeline: Pipeline, found: Sequence[PublishedPeak]) -> Section:
    title, columns = "Published peaks", mass_columns.published_columns(pipeline, found)
    text = " ".join(mass_columns.published_sentences(pipeline, found))
    return Section(title, [text], tables=[ResultTable("published-peaks", title, columns)])


def leads_part(leads: Sequence[Leads], known: MassList, search: Search) -> Section:
    title, columns = "Mass look-up", mass_columns.lead_columns(leads)
    text = f"{mass_columns.lead_sentence(leads, known, search)} {mass_columns.ONLY_A_LEAD}"
    return Section(title, [text], tables=[ResultTable("mass-matches", title, columns)])


def spiking_table(result: Spiking) -> ResultTable:
    """Table 4 of Tibshirani (2004), with the share that was found."""
    top, full = result.top_error, result.full_error
    shares = [
        TableColumn("Found", result.found, "share"),
        TableColumn("Among the ten strongest", result.in_top, "share"),
        TableColumn("Test error, ten peaks", top, "share", heading="Test error, ten sites"),
        TableColumn("Test error, all peaks", full, "share", heading="Test error, all sites"),
    ]
    size = TableColumn("Marker size", result.sizes, "number")
    labels = replace(size, values=[size_label(each) if each else "None" for each in result.sizes])
    title = "The spiking experiment"
    return ResultTable("spiking", title, [size, *shares], summary=[labels, *shares])


def spiking_part(result: Spiking) -> Section:
    table = spiking_table(result)
    figure = ReportFigure("spiking", table.title, result.design, spiking_figure(result))
    return Section(table.title, [result.sentence], [figure], [table])


def _figures(pipeline: Pipeline, site: int) -> list[ReportFigure]:
    classes, splits = pipeline.samples.classes, pipeline.fit.model.splits
    colours, subjects = class_colours(pipeline.study, classes), by_subject(pipeline, site)
    mz = mz_label(pipeline.fit.model.sites.mz[site], pipeline.resolved.peak_width)
    return [
        ReportFigure(
            "false-discovery-rate",
            "False discovery rate of PPC's score",
            "The share of the strongest peaks that shuffled classes would have given too.",
            fdr_figure(splits.score, pipeline.discoveries.fdr),
        ),
        ReportFigure(
            "volcano",
            "Volcano plot",
            f"Each peak's fold change over {class_named(classes[0])}, and the p-value of its test. "
            "Peaks that differ have the colour of the class they are higher in.",
            volcano_figure(contrasts(pipeline), colours, None),
        ),
        ReportFigure(
            "peak-heights",
            f"Heights at m/z {mz}",
            "A point is a subject; the boxes show the quartiles.",
            heights_by_class(subjects, float(splits.split[site]), classes, colours),
        ),
    ]
