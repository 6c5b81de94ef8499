"""How well samples were classified, whether in folds, in the test set or from outside."""

from collections.abc import Sequence

import numpy as np

from msdash.data.study import Study
from msdash.figures.validate import performance_figures
from msdash.report.display import with_interval, written
from msdash.report.section import Cell, Digest, Form, ReportFigure, ReportTable
from msdash.validation.metrics import Estimate
from msdash.validation.performance import Performance

FIGURES = (
    ("confusion", "Confusion matrix", "What the samples of each class were called."),
    ("roc", "ROC curve", "Sensitivity against false positives, as the threshold moves."),
    ("probabilities", "Each sample's probability", "A cross is a sample that was misclassified."),
)
MEASURES = ("Sensitivity", "Specificity", "AUC", "PPV", "NPV")
FORMS: tuple[Form, ...] = ("share", "share", "fixed", "share", "share")


def figures_of(
    stem: str, prefix: str, performance: Performance, study: Study
) -> list[ReportFigure]:
    drawn = zip(FIGURES, performance_figures(performance, study), strict=True)
    return [
        ReportFigure(f"{stem}-{name}", prefix + title, caption, figure)
        for (name, title, caption), figure in drawn
    ]


def measures(performance: Performance, positive: int, prevalence: float | None) -> list[Estimate]:
    """One class against the rest, in the order of `MEASURES`."""
    return [
        performance.sensitivity(positive),
        performance.specificity(positive),
        performance.class_auc(positive),
        *performance.predictive_values(positive, prevalence),
    ]


def measures_table(
    name: str, title: str, performance: Performance, prevalence: float | None
) -> ReportTable:
    at = " at the study's prevalence" if prevalence is None else f" at {100 * prevalence:g}%"
    rows: list[list[Cell]] = [
        ["Error", "all", *performance.error],
        ["Balanced accuracy", "all", performance.balanced_accuracy, None, None],
    ]
    for k in performance.positives:
        for measure, estimate in zip(MEASURES, measures(performance, k, prevalence), strict=True):
            known = [None if np.isnan(value) else value for value in estimate]
            rows.append([measure + at * measure.endswith("PV"), performance.classes[k], *known])
    header = ["Measure", "Class", "Value", "Low", "High"]
    note = (
        f"Error {with_interval(performance.error)}; balanced accuracy "
        f"{written(performance.balanced_accuracy, 'share')}. In brackets, 95% intervals. PPV and "
        f"NPV are the shares of positive and of negative calls that are right{at}."
    )
    digest = by_class(performance, prevalence)
    return ReportTable(f"{name}-performance", title, header, rows, digest=digest, note=note)


def by_class(performance: Performance, prevalence: float | None) -> Digest:
    rows = [
        [performance.classes[k], *map(with_interval, measures(performance, k, prevalence), FORMS)]
        for k in performance.positives
    ]
    first = "Class" if len(performance.classes) == 2 else "Against the rest"
    return Digest([first, *MEASURES], rows, ["text", *FORMS])


def predictions_table(
    name: str, title: str, performance: Performance, names: Sequence[str]
) -> ReportTable:
    classes = performance.classes
    columns = names, performance.y, performance.predicted, performance.probabilities.tolist()
    rows = [
        [sample, classes[true], classes[called], *shares]
        for sample, true, called, shares in zip(*columns, strict=True)
    ]
    header = ["Sample", "Class", "Called", *(f"Probability of {each}" for each in classes)]
    forms: list[Form] = ["text" if at < 3 else "probability" for at in range(len(header))]
    return ReportTable(
        f"{name}-predictions", f"{title} predictions", header, rows, forms, ["Sample"], rows_open=0
    )
