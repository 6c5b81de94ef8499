"""Compare's part of the report."""

from collections.abc import Sequence
from itertools import starmap

from msdash.analysis.compare.checks import Shuffles, Sweep
from msdash.analysis.compare.q5 import MEASURES, Q5Trial
from msdash.analysis.compare.results import Choices, ComparisonResults, MethodResult
from msdash.figures import comparison, q5
from msdash.figures.performance import confusion_figure
from msdash.models.selection import SELECTORS
from msdash.report.formats import with_spread
from msdash.report.importance import importance_sections
from msdash.report.section import ReportFigure, Section
from msdash.report.table import ResultTable, TableColumn, estimate_columns, interval_column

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
            f"{results.measure.capitalize()} in each split",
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
    tables = [results_table(results)]
    if choices.methods:
        title, caption = "How often each peak was chosen", "The share of the splits that chose it."
        drawn = comparison.choice_map(choices)
        figures.append(ReportFigure("chosen-peaks", title, caption, drawn, wide=True))
        shares = zip(choices.methods, choices.share, strict=True)
        columns = [TableColumn("m/z", choices.mz, "mz")]
        columns += [TableColumn(method.title, share, "share") for method, share in shares]
        tables.append(ResultTable("chosen-peaks", title, columns, summary=()))
    parts = importance_sections("pls-da-importance", results.importance)
    return Section(heading, paragraphs, figures, tables, parts)


def _procedure(results: ComparisonResults) -> str:
    plan = results.comparison.plan
    text = (
        f"All methods were tested on the same splits, by {results.validation}, with each "
        "subject's samples kept together. Alignment, selection, scaling and tuning were repeated "
        "on the training samples of each split."
    )
    if results.comparison.balanced:
        text += " Methods were judged by the balanced error, the mean of the classes' errors."
    if any(row.method.reads == "heights" for row in results.rows):
        number = f"at most {plan.top} peaks" if plan.top else "peaks"
        text += f" Classifiers on heights took {number} ranked {SELECTORS[plan.select].phrase}."
    return (
        f"{text} Gaps between methods were tested by flipping the signs of subjects' differences, "
        "and the error of picking the best is from a bootstrap of subjects (Tsamardinos 2018)."
    )


def measure_columns(rows: Sequence[MethodResult]) -> list[TableColumn]:
    """What the page and the report give of each method besides its error."""
    return [
        TableColumn("AUC", [row.auc for row in rows], "fixed"),
        TableColumn("Sensitivity", [row.sensitivity for row in rows], "share"),
        TableColumn("Specificity", [row.specificity for row in rows], "share"),
        TableColumn("Uses", [row.uses for row in rows]),
    ]


def results_table(results: ComparisonResults) -> ResultTable:
    rows = results.rows
    method = TableColumn("Method", [row.method.title for row in rows])
    errors, measures = [row.error for row in rows], measure_columns(rows)
    p = TableColumn("p against the best", [row.p_value for row in rows], "p")
    verdict = TableColumn("Against the best", list(map(results.verdict, rows)), heading="Verdict")
    titles = enumerate(("Balanced error", "Balanced low", "Balanced high"))
    balanced = [
        TableColumn(title, [row.balanced_error[at] for row in rows], "share")
        for at, title in titles
    ]
    judged = interval_column(results.measure.capitalize(), [row.judged for row in rows])
    return ResultTable(
        "methods",
        "Methods, the best first",
        [method, *estimate_columns("Error", errors), *measures, p, verdict, *balanced],
        summary=[method, judged, *measures, verdict],
    )


def sweep_section(sweep: Sweep) -> Section:
    caption = "The dashed line is the wrong way: its peaks were chosen with the test samples."
    figures = [
        ReportFigure(
            f"error-by-peaks-{labels}",
            f"{sweep.method.title}: {sweep.measure} against the number of peaks, {labels} labels",
            caption,
            comparison.sweep_figure(sweep, labels == "shuffled"),
        )
        for labels in ("real", "shuffled")
    ]
    columns = [
        TableColumn("Peaks", sweep.counts, "count"),
        TableColumn(sweep.measure.capitalize(), sweep.nested[0], "share"),
        TableColumn("Shuffled", sweep.nested[1], "share"),
        TableColumn("Wrong way", sweep.preselected[0], "share"),
        TableColumn("Wrong way, shuffled", sweep.preselected[1], "share"),
    ]
    table = ResultTable("error-by-peaks", "Error against the number of peaks", columns, summary=())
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
    columns = [
        TableColumn("m/z", significance.mz[significance.peaks], "mz"),
        TableColumn("Significance", significance.value[significance.peaks], "fixed"),
    ]
    peaks = ResultTable("q5-peaks", "Q5: the most significant m/z", columns)
    tables = [_q5_table(trial, threshold), peaks]
    return Section("Q5, on whole spectra", list(filter(None, paragraphs)), figures, tables)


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
    return ResultTable("q5", "Q5 by training share", columns, summary=summary, note=note)
