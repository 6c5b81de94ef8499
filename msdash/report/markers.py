"""The markers in the report and in the exported tables."""

from collections.abc import Sequence
from dataclasses import replace

from msdash.analysis.markers.published import PublishedPeak
from msdash.analysis.markers.sites import (
    by_subject,
    contrasts,
    counting_sentence,
    discovery_sentence,
    tests_used,
)
from msdash.analysis.markers.spiking import Spiking
from msdash.analysis.pipeline import Pipeline
from msdash.data.words import uncapitalised
from msdash.figures.fdr_curve import fdr_figure
from msdash.figures.heights import heights_by_class
from msdash.figures.spiking import spiking_figure
from msdash.figures.theme import class_colours, mz_label
from msdash.figures.volcano import volcano_figure
from msdash.markers.fdr import PERMUTATIONS
from msdash.markers.masses import Leads, MassList, Search
from msdash.report import mass_columns
from msdash.report.marker_columns import Column, as_report_table, marker_columns
from msdash.report.section import ReportFigure, ReportTable, Section

_READ = ("mz", "direction", "score", "q", "found_in", "folds", "ratio", "auc", "rank_q")
_EXPLAINED = ("direction", "score", "q", "folds", "ratio", "auc")
_CLASSES_READ = 3
"""Up to so many, the report has room for each class's share above the split."""


def marker_table(pipeline: Pipeline) -> ReportTable:
    """Every site, strongest first."""
    known = marker_columns(pipeline)
    columns = [each.of_rows(pipeline.fit.ranking) for each in known.values()]
    read = [key for key in known if key in _READ or key.startswith("above_")]
    if len(pipeline.samples.classes) > _CLASSES_READ:
        read = list(_READ)
    return replace(
        as_report_table("markers", "Peaks, the strongest first", columns),
        rows_open=20,
        file_only=[each.title for key, each in known.items() if key not in read],
        note=" ".join(
            f"{known[key].title}: {uncapitalised(known[key].text)}" for key in _EXPLAINED
        ),
    )


def peak_matrix(pipeline: Pipeline) -> ReportTable:
    """Each sample's height at each site, by rising m/z; 0 where it has no peak."""
    samples, sheet = pipeline.samples, pipeline.study.sheet
    about = {"sample": samples.names, "class": [samples.classes[k] for k in samples.y]}
    if sheet.roles.subject:
        subjects = sheet.cells(sheet.roles.subject)
        about["subject"] = [subjects[row] for row in samples.first_rows]
    header = [*about, *(f"{mz:.4f}" for mz in pipeline.fit.model.sites.mz)]
    heights = pipeline.fit.heights.tolist()
    rows = [[*who, *own] for *who, own in zip(*about.values(), heights, strict=True)]
    identifying = [name for name in about if name != "class"]
    title = "Each sample's peak heights"
    return ReportTable(
        "peak-matrix", title, header, rows, identifying=identifying, file_only=header
    )


def markers_section(pipeline: Pipeline, site: int | None, parts: Sequence[Section] = ()) -> Section:
    """`site` is the chosen peak, and `parts` are whatever else was run on the page."""
    tests = " and ".join(tests_used(pipeline))
    return Section(
        "Markers",
        [
            f"{discovery_sentence(pipeline)} The q-values come from {PERMUTATIONS} permutations of "
            f"the subjects' classes (Tibshirani 2004). The p-values of the {tests} tests of the "
            "heights are adjusted as by Benjamini and Hochberg (1995). "
            + counting_sentence(pipeline)
        ],
        [] if site is None else _figures(pipeline, site),
        [marker_table(pipeline), peak_matrix(pipeline)],
        parts,
    )


def published_part(pipeline: Pipeline, found: Sequence[PublishedPeak]) -> Section:
    title, columns = "Published peaks", mass_columns.published_columns(pipeline, found)
    text = " ".join(mass_columns.published_sentences(pipeline, found))
    return Section(
        title, [text], [], [as_report_table("published-peaks", title, [*columns.values()])]
    )


def leads_part(leads: Sequence[Leads], known: MassList, search: Search) -> Section:
    title, columns = "Mass look-up", mass_columns.lead_columns(leads)
    text = f"{mass_columns.lead_sentence(leads, known, search)} {mass_columns.ONLY_A_LEAD}"
    return Section(title, [text], [], [as_report_table("mass-matches", title, [*columns.values()])])


def spiking_columns(result: Spiking) -> list[Column]:
    """The paper's Table 4, with the share that was found."""
    return [
        Column("Marker size", "number", result.sizes),
        Column("Found", "share", result.found),
        Column("Among the ten strongest", "share", result.in_top),
        Column("Test error, ten peaks", "share", result.top_error, "", "Test error, ten sites"),
        Column("Test error, all peaks", "share", result.full_error, "", "Test error, all sites"),
    ]


def spiking_part(result: Spiking) -> Section:
    title = "The spiking experiment"
    return Section(
        title,
        [result.sentence],
        [ReportFigure("spiking", title, result.design, spiking_figure(result))],
        [as_report_table("spiking", title, spiking_columns(result))],
    )


def _figures(pipeline: Pipeline, site: int) -> list[ReportFigure]:
    classes, splits = pipeline.samples.classes, pipeline.fit.model.splits
    colours, subjects = class_colours(pipeline.study, classes), by_subject(pipeline, site)
    return [
        ReportFigure(
            "false-discovery-rate",
            "False discovery rate",
            "The share of the strongest peaks that shuffled classes would have given too.",
            fdr_figure(splits.score, pipeline.discoveries.fdr),
        ),
        ReportFigure(
            "volcano",
            "Volcano plot",
            f"Each peak's ratio of mean heights to {classes[0]}, and the p-value of its rank "
            "test. Peaks that differ have the colour of the class they are higher in.",
            volcano_figure(contrasts(pipeline), colours, site),
        ),
        ReportFigure(
            "peak-heights",
            f"Heights at m/z {mz_label(pipeline.fit.model.sites.mz[site])}",
            "A point is a subject; the boxes show the quartiles.",
            heights_by_class(subjects, float(splits.split[site]), classes, colours),
        ),
    ]
