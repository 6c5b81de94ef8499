"""Compare's part of the report."""

import math
from collections.abc import Sequence
from itertools import starmap

from msdash.analysis.compare.checks import Shuffles, Sweep
from msdash.analysis.compare.q5 import MEASURES, Q5Trial
from msdash.analysis.compare.results import Choices, ComparisonResults
from msdash.data.arrays import finite_or_none
from msdash.figures import comparison, q5
from msdash.figures.performance import confusion_figure
from msdash.models.selection import SELECTORS
from msdash.report.display import with_interval
from msdash.report.section import Cell, Digest, ReportFigure, ReportTable, Section

_PAPERS_THRESHOLDS = (0.5, 0.63, 0.75)


def joined(sections: Sequence[Section]) -> Section | None:
    return Section("Comparison of methods", parts=sections) if sections else None


def methods_section(
    results: ComparisonResults, choices: Choices, colours: Sequence[str]
) -> Section:
    paragraphs = [f"{results.finding} {results.expectation}".strip(), _procedure(results)]
    paragraphs += [f"{row.method.title}: {row.note}" for row in results.rows if row.note]
    paragraphs += [
        f"{each.method.title} was not run. {each.reason}" for each in results.comparison.failures
    ]
    heading = "Classifiers on the same splits"
    if not results.rows:
        return Section(heading, paragraphs)
    best, classes = results.rows[0], results.comparison.samples.classes
    figures = [
        ReportFigure(
            "method-errors",
            "Error in each split",
            "One dot for each split, beside always naming the largest class.",
            comparison.split_boxes(results, best),
            wide=True,
        ),
        ReportFigure(
            "method-roc",
            f"ROC curve: {best.method.title}",
            "Each class against the rest." if classes[2:] else "The other methods are grey.",
            comparison.method_rocs(results, best, colours),
        ),
        ReportFigure(
            "method-confusion",
            f"Confusion matrix: {best.method.title}",
            "Held-out predictions, summed over the splits.",
            confusion_figure(best.confusion, classes),
        ),
    ]
    tables = [_results_table(results)]
    if choices.methods:
        title, caption = "How often each peak was chosen", "The share of the splits that chose it."
        drawn = comparison.choice_map(choices)
        figures.append(ReportFigure("chosen-peaks", title, caption, drawn, wide=True))
        rows = [
            [mz, *own]
            for mz, own in zip(choices.mz.tolist(), choices.share.T.tolist(), strict=True)
        ]
        header = ["m/z", *(each.title for each in choices.methods)]
        tables.append(ReportTable("chosen-peaks", title, header, rows, file_only=header))
    return Section(heading, paragraphs, figures, tables)


def _procedure(results: ComparisonResults) -> str:
    plan = results.comparison.plan
    text = (
        f"All methods were tested on the same splits, by {results.validation}, with each "
        "subject's samples kept together. Alignment, selection, scaling and tuning were repeated "
        "on the training samples of each split."
    )
    if any(row.method.reads == "heights" for row in results.rows):
        number = f"at most {plan.top} peaks" if plan.top else "peaks"
        text += f" Classifiers on heights took {number} ranked {SELECTORS[plan.select].phrase}."
    return (
        f"{text} Gaps between methods were tested by flipping the signs of subjects' differences, "
        "and the error of picking the best is from a bootstrap of subjects (Tsamardinos 2018)."
    )


def _results_table(results: ComparisonResults) -> ReportTable:
    header = ["Method", "Error", "Low", "High", "AUC", "Sensitivity", "Specificity"]
    rows: list[list[Cell]] = [
        [
            *(row.method.title, *row.error, row.auc, row.sensitivity, row.specificity),
            *(row.uses, row.p_value, results.verdict(row)),
        ]
        for row in results.rows
    ]
    header += ["Uses", "p against the best", "Verdict"]
    digest = Digest(
        [*header[:2], *header[4:8], "Against the best"],
        [
            [cells[0], with_interval(row.error), *cells[4:8], cells[-1]]
            for row, cells in zip(results.rows, rows, strict=True)
        ],
        ["text", "share", "fixed", "share", "share", "text", "text"],
    )
    return ReportTable("methods", "Methods, the best first", header, rows, digest=digest)


def sweep_section(sweep: Sweep) -> Section:
    caption = "The dashed line is the wrong way: its peaks were chosen with the test samples."
    figures = [
        ReportFigure(
            f"error-by-peaks-{labels}",
            f"{sweep.method.title}: error against the number of peaks, {labels} labels",
            caption,
            comparison.sweep_figure(sweep, labels == "shuffled"),
        )
        for labels in ("real", "shuffled")
    ]
    header = ["Peaks", "Error", "Shuffled", "Wrong way", "Wrong way, shuffled"]
    rows = list(
        zip(sweep.counts.tolist(), *sweep.honest.tolist(), *sweep.preselected.tolist(), strict=True)
    )
    title = "Error against the number of peaks"
    table = ReportTable("error-by-peaks", title, header, rows, file_only=header)
    return Section(
        "The number of peaks", [f"{sweep.finding} {sweep.expectation}"], figures, [table]
    )


def shuffles_section(shuffles: Shuffles) -> Section:
    caption = "The whole comparison was run again for each shuffle."
    drawn = comparison.shuffle_figure(shuffles)
    figure = ReportFigure("methods-shuffled", "Real and shuffled labels", caption, drawn)
    return Section("Shuffled labels", [f"{shuffles.finding} {shuffles.expectation}"], [figure])


def q5_section(trial: Q5Trial, share: int, threshold: float, colours: Sequence[str]) -> Section:
    significance = trial.significance
    figures = [
        ReportFigure(
            "q5-significance",
            "Q5: significance of each m/z",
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
                "Q5: the threshold",
                f"Means over the splits with {share}% for training.",
                q5.threshold_figure(run, threshold),
            ),
            ReportFigure(
                "q5-discriminant",
                "Q5: the discriminant",
                "One split. Large dots were tested; those in no shaded region are unclassified.",
                q5.discriminant_figure(run, trial.samples, colours, threshold),
            ),
        ]
    peaks = significance.peaks
    masses = list(
        zip(significance.mz[peaks].tolist(), significance.value[peaks].tolist(), strict=True)
    )
    title = "Q5: the most significant m/z"
    tables = [
        _q5_table(trial, threshold),
        ReportTable("q5-peaks", title, ["m/z", "Significance"], masses, ["mz", "fixed"]),
    ]
    return Section("Q5, on whole spectra", list(filter(None, paragraphs)), figures, tables)


def _q5_table(trial: Q5Trial, threshold: float) -> ReportTable:
    levels = sorted({*_PAPERS_THRESHOLDS, threshold})
    runs = [(share, level, run.at(level)) for share, run in trial.runs.items() for level in levels]
    header = [title for name in MEASURES for title in (name, f"{name} SD")]
    rows = [
        [share, level, *(finite_or_none(value) for pair in pairs for value in pair)]
        for share, level, pairs in runs
    ]
    digest = Digest(
        ["Training", "Threshold", *MEASURES],
        [[share / 100, level, *starmap(_with_spread, pairs)] for share, level, pairs in runs],
        ["share", "fixed"],
    )
    note = (
        "Mean ± standard deviation over the splits. A sample is classified if its probability "
        "passes the threshold; the other measures count those samples only."
    )
    header = ["Training (%)", "Threshold", *header]
    return ReportTable("q5", "Q5 by training share", header, rows, digest=digest, note=note)


def _with_spread(mean: float, sd: float) -> str | None:
    if math.isnan(mean):
        return None
    return f"{mean:.1%}" if math.isnan(sd) else f"{mean:.1%} ± {100 * sd:.1f}"
