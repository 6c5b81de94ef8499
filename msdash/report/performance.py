"""How well samples were classified, whether in folds, in the test set or from outside."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from msdash.data.study import Study
from msdash.figures.validate import performance_figures
from msdash.report.formats import Format, with_interval
from msdash.report.section import ReportFigure
from msdash.report.table import ResultTable, TableColumn, estimate_columns, interval_column
from msdash.validation.metrics import Estimate
from msdash.validation.performance import Performance
from msdash.validation.reliability import Probabilities

FIGURES = (
    ("confusion", "Confusion matrix", "What the samples of each class were called."),
    ("roc", "ROC curve", "Sensitivity against false positives, as the threshold moves."),
    ("probabilities", "Each sample's probability", "A cross is a sample that was misclassified."),
)
MEASURES = ("Sensitivity", "Specificity", "AUC", "PPV", "NPV")
FORMATS: tuple[Format, ...] = ("share", "share", "fixed", "share", "share")


def figures_of(
    stem: str,
    prefix: str,
    performance: Performance,
    study: Study,
    shown: Probabilities | None = None,
) -> list[ReportFigure]:
    drawn = zip(FIGURES, performance_figures(performance, study, shown=shown), strict=True)
    return [
        ReportFigure(f"{stem}-{name}", prefix + title, caption, figure)
        for (name, title, caption), figure in drawn
    ]


def measures(performance: Performance, positive: int, prevalence: float | None) -> list[Estimate]:
    """The `MEASURES` of one class against the rest."""
    return [
        performance.sensitivity(positive),
        performance.specificity(positive),
        performance.class_auc(positive),
        *performance.predictive_values(positive, prevalence),
    ]


def measures_table(
    name: str, title: str, performance: Performance, prevalence: float | None
) -> ResultTable:
    at = " at the study's prevalence" if prevalence is None else f" at {100 * prevalence:g}%"
    rows = [
        ("Error", "all", performance.error),
        ("Balanced accuracy", "all", Estimate(performance.balanced_accuracy, np.nan, np.nan)),
    ]
    for k in performance.positives:
        for measure, estimate in zip(MEASURES, measures(performance, k, prevalence), strict=True):
            rows.append((measure + at * measure.endswith("PV"), performance.classes[k], estimate))
    rows.append(("Balanced error", "all", performance.balanced_error))
    names, classes, estimates = zip(*rows, strict=True)
    columns = [TableColumn("Measure", names), TableColumn("Class", classes)]
    columns += estimate_columns("Value", estimates)
    note = (
        f"Error {with_interval(performance.error)}; balanced error "
        f"{with_interval(performance.balanced_error)}. In brackets, 95% intervals. PPV and "
        f"NPV are the shares of positive and of negative calls that are right{at}."
    )
    summary = by_class(performance, prevalence)
    return ResultTable(f"{name}-performance", title, columns, summary=summary, note=note)


def by_class(performance: Performance, prevalence: float | None) -> list[TableColumn]:
    """The `MEASURES` with their intervals, a row for each class against the rest."""
    classes, positives = performance.classes, performance.positives
    by_measure = zip(*(measures(performance, k, prevalence) for k in positives), strict=True)
    title = "Class" if len(classes) == 2 else "Against the rest"
    names = TableColumn(title, [classes[k] for k in positives])
    return [names, *map(interval_column, MEASURES, by_measure, FORMATS)]


def probability_columns(classes: Sequence[str], probabilities: ArrayLike) -> list[TableColumn]:
    """A column for each class, from samples x classes."""
    shares = zip(classes, np.reshape(probabilities, (-1, len(classes))).T, strict=True)
    return [TableColumn(f"Probability of {name}", each, "percent") for name, each in shares]


def predictions_table(
    name: str,
    title: str,
    performance: Performance,
    names: Sequence[str],
    shown: Probabilities | None = None,
) -> ResultTable:
    classes = performance.classes
    columns = [
        TableColumn("Sample", names, identifying=True),
        TableColumn("Class", [classes[k] for k in performance.y]),
        TableColumn("Called", [classes[k] for k in performance.predicted]),
        *probability_columns(classes, shown.values if shown else performance.probabilities),
    ]
    return ResultTable(f"{name}-predictions", f"{title} predictions", columns, rows_open=0)
