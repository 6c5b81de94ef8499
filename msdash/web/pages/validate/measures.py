"""Figures of merit as page elements, for the cross-validation and the test set alike."""

import math
from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from msdash.analysis.validate.balance import unequal_classes
from msdash.data.words import class_named
from msdash.figures.theme import Figure
from msdash.report.formats import Format, formatted, interval
from msdash.report.performance import FIGURES, FORMATS, MEASURES, by_class, measures
from msdash.report.table import text_rows
from msdash.validation.metrics import Estimate
from msdash.validation.performance import Performance
from msdash.web.notices import message
from msdash.web.parts import card, graph, statistic, table

_MEANINGS = (
    "of {positive} found",
    "of {negative} cleared",
    "0.5 is guessing",
    "of {positive} calls right",
    "of {negative} calls right",
)


def figure_cards(
    graph_ids: Sequence[str], figures: Sequence[Figure | None] = (None, None, None)
) -> list[Component]:
    return [
        card(title, caption, graph(graph_id, figure, height=230))
        for graph_id, figure, (_, title, caption) in zip(graph_ids, figures, FIGURES, strict=True)
    ]


def as_share(percent: float | None) -> float | None:
    return None if percent is None else percent / 100


def usable(prevalence: float | None) -> float | None:
    return prevalence if prevalence is not None and 0 < prevalence < 1 else None


def measures_shown(performance: Performance, prevalence: float | None) -> list[Component]:
    """For two classes one row of figures; for more, a table of each class against the rest."""
    classes, share = performance.classes, usable(prevalence)
    overall = [
        _statistic("Error", performance.error, f"guessing gives {performance.guessing[1]:.0%}"),
        _statistic(
            "Balanced error", performance.balanced_error, f"guessing gives {performance.chance:.0%}"
        ),
    ]
    at = "" if share is None else f" at {100 * share:g}%"
    titles = [name + at * name.endswith("PV") for name in MEASURES]
    shown = []
    if len(classes) == 2:
        negative, positive = map(class_named, classes)
        meanings = [text.format(negative=negative, positive=positive) for text in _MEANINGS]
        overall += map(_statistic, titles, measures(performance, 1, share), meanings, FORMATS)
    else:
        if not math.isnan(area := performance.auc):
            overall.append(statistic("AUC", f"{area:.2f}", "mean over pairs of classes"))
        shown.append(table(["Against the rest", *titles], text_rows(by_class(performance, share))))
    if prevalence != share:
        text = "A prevalence lies between 0 and 100%, so this one is not used."
        shown.append(message(text, "warning"))
    if caution := unequal_classes(performance.y, classes):
        shown.append(message(caution, "warning"))
    return [html.Div(overall, className="statistics merits"), *shown]


def _statistic(title: str, estimate: Estimate, meaning: str, format: Format = "share") -> Component:
    value, bounds = formatted(estimate.value, format), interval(estimate, format)
    return statistic(title, value, f"{bounds}\n{meaning}" if bounds else "nothing to count")
