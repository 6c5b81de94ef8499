"""The whole-spectrum discriminant (Lilien 2003) in the report. The page shows the same tables."""

from collections.abc import Sequence
from itertools import chain, starmap

import numpy as np

from msdash.analysis.compare.q5 import MEASURES, MISLABELLED, SPLITS_PAIRED, Q5Trial, step_of
from msdash.data.arrays import Floats
from msdash.figures import q5
from msdash.report.formats import with_spread
from msdash.report.section import ReportFigure, Section
from msdash.report.table import MAX_COLUMNS, ResultTable, TableColumn

CALLS_TITLE = "What each class is called"
CALLS = "Of its samples that pass the threshold: the mean ± standard deviation over the splits."
MISLABELLING_TITLE = "If some diagnoses were wrong"
MISLABELLING = (
    f"The same splits, with {MISLABELLED:.0%} of the training subjects (at least one) put in a "
    "wrong class. The test samples keep their true one."
)
CONSISTENCY_TITLE = "Does each split find the same discriminant?"
CONSISTENCY = (
    f"The cosine between each two of {SPLITS_PAIRED} splits' discriminants: 1 is the same, 0 is "
    "unrelated. Splits share samples, so they agree somewhat even on shuffled labels."
)
_PAPERS_THRESHOLDS = (0.5, 0.63, 0.75)


def q5_section(trial: Q5Trial, share: int, threshold: float, colours: Sequence[str]) -> Section:
    significance = trial.significance
    figures = [
        ReportFigure(
            "q5-significance",
            "Which m/z decide",
            "The discriminant projected back onto the spectrum (Lilien 2003, equation 2).",
            q5.significance_figure(significance),
            wide=True,
        )
    ]
    paragraphs = [trial.refused.get(share, ""), significance.caution]
    if run := trial.runs.get(share):
        paragraphs[0] = f"{trial.finding(share, threshold)} {trial.expectation(share, threshold)}"
        figures += [
            ReportFigure(
                "q5-threshold",
                "What the threshold trades",
                f"Means over the splits with {share}% for training.",
                q5.threshold_figure(run, threshold),
            ),
            ReportFigure(
                "q5-discriminant",
                "The discriminant",
                "One split. Large dots were tested; those in no shaded region are unclassified.",
                q5.discriminant_figure(run, trial.samples, colours, threshold),
            ),
        ]
    columns = [
        TableColumn("m/z", significance.mz[significance.peaks], "mz"),
        TableColumn("Significance", significance.value[significance.peaks], "fixed"),
    ]
    peaks = ResultTable("q5-peaks", "The most significant m/z", columns)
    tables = [_q5_table(trial, threshold), peaks]
    if run:
        tables.append(calls_table(trial, share, threshold))
    tables += [mislabelling_table(trial, threshold), consistency_table(trial)]
    return Section(
        "Whole-spectrum discriminant (Q5)", list(filter(None, paragraphs)), figures, tables
    )


def _q5_table(trial: Q5Trial, threshold: float) -> ResultTable:
    levels = sorted({*_PAPERS_THRESHOLDS, threshold})
    runs = [(share, level) for share in trial.runs for level in levels]
    columns = [
        TableColumn("Training (%)", [share for share, _ in runs], "count"),
        TableColumn("Threshold", [level for _, level in runs], "fixed"),
    ]
    summary, measured = [*columns], [trial.runs[share].at(level) for share, level in runs]
    for at, name in enumerate(MEASURES):
        pairs = [each[at] for each in measured]
        columns.append(TableColumn(name, [mean for mean, _ in pairs], "percent"))
        columns.append(TableColumn(f"{name} SD", [sd for _, sd in pairs], "percent"))
        summary.append(TableColumn(name, list(starmap(with_spread, pairs)), "percent"))
    note = (
        "Mean ± standard deviation over the splits. A sample is classified if its probability "
        "passes the threshold; the other measures count those samples only."
    )
    return ResultTable(
        "q5", "Whole spectra, by training share", columns, summary=summary, note=note
    )


def calls_table(trial: Q5Trial, share: int, threshold: float) -> ResultTable:
    """Table 5. The files have a row for each cell, and a reader gets the matrix while it fits."""
    classes, (mean, sd) = trial.samples.classes, trial.runs[share].calls[:, step_of(threshold)]
    columns = [
        TableColumn("True class", np.repeat(classes, len(classes))),
        TableColumn("Called", classes * len(classes)),
        TableColumn("Share", mean.ravel(), "percent"),
        TableColumn("SD", sd.ravel(), "percent"),
    ]
    matrix = [TableColumn("True class", classes)] + [
        TableColumn(f"Called {name}", list(map(with_spread, mean[:, k], sd[:, k])), "percent")
        for k, name in enumerate(classes)
    ]
    note = f"With {share}% for training, at threshold {threshold:.2f}. {CALLS}"
    summary = matrix if len(matrix) <= MAX_COLUMNS else None
    return ResultTable("q5-confusion", CALLS_TITLE, columns, summary=summary, note=note)


def mislabelling_table(trial: Q5Trial, threshold: float) -> ResultTable:
    runs, step = trial.runs.values(), step_of(threshold)
    shares = TableColumn("Training (%)", list(trial.runs), "count")
    true = [
        TableColumn(name, [run.mean[at, step] for run in runs], "percent")
        for at, name in enumerate(MEASURES)
    ]
    wrong = [
        TableColumn(f"{name}, mislabelled", [run.mislabelled[at, step] for run in runs], "percent")
        for at, name in enumerate(MEASURES)
    ]
    columns = [shares, *chain(*zip(true, wrong, strict=True))]
    note = f"{MISLABELLING} The threshold is {threshold:.2f}."
    return ResultTable(
        "q5-mislabelled", MISLABELLING_TITLE, columns, summary=columns[:5], note=note
    )


def consistency_table(trial: Q5Trial) -> ResultTable:
    def column(title: str, cosines: Sequence[Floats], quantile: float) -> TableColumn:
        values = [float(np.quantile(each, quantile)) if each.size else None for each in cosines]
        return TableColumn(title, values, "fixed")

    real = [run.cosines for run in trial.runs.values()]
    columns = [
        TableColumn("Training (%)", list(trial.runs), "count"),
        column("Median", real, 0.5),
        column("Lowest", real, 0),
        column("Median, shuffled", [run.shuffled_cosines for run in trial.runs.values()], 0.5),
    ]
    return ResultTable("q5-consistency", CONSISTENCY_TITLE, columns, note=CONSISTENCY)
