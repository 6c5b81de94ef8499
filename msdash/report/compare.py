"""Compare's part of the report."""

from collections.abc import Sequence

import numpy as np

from msdash.analysis.compare.alignment import LEVELS, Alignments
from msdash.analysis.compare.checks import Shuffles, Sweep
from msdash.analysis.compare.lasso import LassoPaths
from msdash.analysis.compare.results import Choices, ComparisonResults, MethodResult
from msdash.analysis.finding import class_named
from msdash.figures import comparison, lasso
from msdash.figures.performance import confusion_figure
from msdash.models.classifiers import METHODS
from msdash.models.selection import SELECTORS
from msdash.report.importance import importance_sections
from msdash.report.section import ReportFigure, Section
from msdash.report.table import ResultTable, TableColumn, estimate_columns, interval_column

LASSO_TITLES = {
    "lasso-curve": "The lasso beside PPC",
    "lasso-weights": "The lasso's weights",
    "lasso-cp": "Mallows' Cp",
}
ALIGNMENT_TITLE = "With and without alignment"
ALIGNMENT = (
    "Each method's error on the same splits. Unaligned, two peaks are the same only if they fall "
    "on the same point of the m/z axis. Grouped, they may lie a peak width apart. The last column "
    "first corrects each spectrum's masses (Liu 2006)."
)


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


def lasso_figures(paths: LassoPaths) -> list[ReportFigure]:
    captions = (
        "Both ask whether each peak is above its split, on the same folds. PPC weighs each peak "
        "alone; the lasso passes over one that only repeats others.",
        f"For the {paths.mz.size} peaks with the largest t, in all the subjects. A positive weight "
        f"speaks for {class_named(paths.case)}. Dark lines are in use at the lowest Cp.",
        "The misfit, plus a charge for each peak. It is no test: these peaks were picked on the "
        "same subjects, so it keeps some even where nothing differs.",
    )
    drawn = lasso.curves_figure, lasso.weights_figure, lasso.cp_figure
    return [
        ReportFigure(name, title, caption, draw(paths), wide=draw is lasso.curves_figure)
        for (name, title), caption, draw in zip(LASSO_TITLES.items(), captions, drawn, strict=True)
    ]


def lasso_section(paths: LassoPaths) -> Section:
    curves, path = {"PPC": paths.ppc, "Lasso": paths.lasso}, paths.path
    rows = [np.array([c.peak_counts, c.error, c.standard_error]) for c in curves.values()]
    peaks, error, spread = np.hstack(rows)
    errors = [
        TableColumn("Method", [name for name, curve in curves.items() for _ in curve.error]),
        TableColumn("Peaks", peaks.astype(int), "count"),
        TableColumn(paths.measure.capitalize(), error, "share"),
        TableColumn("Standard error", spread, "share"),
    ]
    steps = [TableColumn("Peaks", path.sizes, "count"), TableColumn("Cp", path.cp, "number")]
    steps += [
        TableColumn(f"m/z {mz:.3f}", weights, "number")
        for mz, weights in zip(paths.mz, path.weights.T, strict=True)
    ]
    tables = [
        ResultTable("lasso-curve", "The lasso beside PPC", errors, summary=()),
        ResultTable("lasso-path", "The lasso's weights and Cp", steps, summary=()),
    ]
    said = [
        f"{paths.finding} {paths.expectation}",
        "The curves follow Tibshirani (2004), and Cp follows Liu (2006).",
    ]
    return Section("The lasso's path", said, lasso_figures(paths), tables)


def alignment_table(result: Alignments) -> ResultTable:
    errors = result.errors
    columns = [TableColumn("Method", [METHODS[name].title for name in errors])]
    columns += [
        TableColumn(title, [each[at] for each in errors.values()], "share")
        for at, title in enumerate(LEVELS)
    ]
    title = f"{result.levels[0].measure.capitalize()} with and without alignment"
    return ResultTable("alignment", title, columns, note=ALIGNMENT)


def alignment_failures(result: Alignments) -> list[str]:
    return [
        f"{level}, {each.method.title} was not run. {each.reason}"
        for level, own in zip(LEVELS, result.levels, strict=True)
        for each in own.comparison.failures
    ]


def alignment_section(result: Alignments) -> Section:
    paragraphs = [f"{result.finding} {result.expectation}", *alignment_failures(result)]
    return Section(ALIGNMENT_TITLE, paragraphs, tables=[alignment_table(result)])
