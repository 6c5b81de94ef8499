"""The report's part on the spectra: how they look, their quality, and which were set aside."""

from msdash.analysis.quality import summaries
from msdash.analysis.quality.overview import Overview
from msdash.data.words import counted
from msdash.figures import spectra as figures
from msdash.figures.gel import gel_figure
from msdash.figures.means import means_figure
from msdash.figures.theme import with_legend
from msdash.report.section import ReportFigure, Section
from msdash.report.table import ResultTable, TableColumn


def spectra_section(overview: Overview) -> Section:
    outliers, excluded = overview.similarity.outliers, overview.study.sheet.excluded
    unlabelled = sum(not overview.labels[row] for row in overview.samples.rows.tolist())
    of = f"{len(overview.samples):,} spectra" + f" ({unlabelled:,} of no class)" * bool(unlabelled)
    text = (
        f"Of {of}, {f'{len(outliers):,}' if outliers else 'none'} "
        "stood out as empty, flat, unlike the others or not calibrated."
    )
    if unusual := overview.similarity.unusual:
        are = counted(len(unusual), "more is", "more are")
        text += f" {are} unusual, but borne out by replicates or by each other."
    text += " Standing out does not exclude a spectrum." * bool(outliers)
    if excluded:
        text += f" Excluded by the user and not counted here: {len(excluded):,}."
    return Section(
        "Spectra", [text], _figures(overview), [_quality_table(overview)], background=True
    )


def _figures(overview: Overview) -> list[ReportFigure]:
    window, groups = overview.mz_range, overview.groups
    numbers = [f"Spectrum {index + 1}" for index in range(len(overview.samples))]
    typical = int(overview.samples.rows[overview.similarity.correlation.argmax()])
    *colours, own = figures.group_colours(
        overview.study, [*groups.levels, overview.labels[typical]]
    )
    spectrum, means = summaries.one_spectrum(overview, typical), summaries.class_means(overview)
    gel = summaries.gel_view(overview, summaries.Arrangement.by(overview, groups), window, numbers)
    return [
        ReportFigure(
            "spectrum-stages",
            "A typical spectrum",
            "The spectrum most like the median one, with the peaks that were called in it.",
            figures.spectrum_figure(spectrum, window, own, overview.settings),
            wide=True,
        ),
        ReportFigure(
            "class-means",
            "Class means",
            "The mean of each class's spectra, and one standard deviation to either side.",
            with_legend(means_figure(means, window, groups.levels, colours)),
            wide=True,
        ),
        ReportFigure(
            "gel",
            "Gel view",
            "All spectra by class, one under another; darker is more intense.",
            gel_figure(gel, window, colours),
        ),
        ReportFigure(
            "principal-components",
            "Principal components",
            "Each dot is a spectrum; a cross marks one that stands out. Classes were not used.",
            figures.pca(summaries.dots_of(overview, numbers), colours, overview.similarity, groups),
        ),
    ]


def _quality_table(overview: Overview) -> ResultTable:
    groups, outliers = overview.groups, overview.similarity.outliers | overview.similarity.unusual
    names = overview.samples.names
    columns = [
        TableColumn("Spectrum", names, identifying=True),
        TableColumn("Class", [groups.levels[level] for level in groups.level]),
        *(
            TableColumn(figures.MEASURES[key], values, "count" if key == "peaks" else "number")
            for key, values in summaries.measures(overview).items()
        ),
        TableColumn("Stands out", [outliers.get(index, "") for index in range(len(names))]),
    ]
    return ResultTable("spectrum-quality", "The quality of each spectrum", columns, rows_open=0)
