"""The tab that sets the methods side by side."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from msdash.analysis.compare.comparison import Outcome, compare
from msdash.analysis.compare.results import (
    ComparisonResults,
    MethodResult,
    choices,
    comparison_results,
)
from msdash.analysis.finding import percent_range
from msdash.analysis.learners.learner import parameter_key
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.importance import WITH_IMPORTANCE, peak_importance
from msdash.data.errors import InputError
from msdash.data.progress import Progress, part_of
from msdash.data.settings import Settings, fields_of
from msdash.data.words import class_named, error_name, listed
from msdash.figures import comparison as figures
from msdash.figures.importance import importance_figure
from msdash.figures.performance import confusion_figure
from msdash.figures.theme import message_figure
from msdash.models.classifiers import METHODS
from msdash.report.compare import measure_columns, methods_section
from msdash.report.importance import IMPORTANCE, IMPORTANCE_TITLE
from msdash.report.section import Section
from msdash.web.pages.compare.options import (
    comparison_depends,
    lineup_buttons,
    plan_of,
    plan_sidebar,
)
from msdash.web.pages.compare.tab import (
    EXPECTATION,
    FINDING,
    Slots,
    Tab,
    colours_of,
    figure_slot,
    sized,
    sized_slot,
    text_slot,
)
from msdash.web.parts import aria, card
from msdash.web.view import View

_SHOWN = "compare_shown"
_TABLE, _LINEUPS, _HOW, _ROC_TITLE, _CONFUSION_TITLE = "table", "lineups", "how", "roc-of", "of"
_ROC, _ROC_HELP, _CONFUSION, _BOXES, _CHOSEN = "roc", "roc-help", "confusion", "boxes", "chosen"
_IMPORTANCE = "importance"
_HEADER = (
    "Interval",
    *(each.title for each in measure_columns(())),
    "Against the best",
    "Classifier",
)


def _cards() -> list[Component]:
    table = text_slot(_TABLE, html.Div, className="table method-results", tabIndex=0)
    roc = card(
        ["ROC curve", text_slot(_ROC_TITLE)],
        text_slot(_ROC_HELP),
        figure_slot(_ROC, 270),
        topic="ROC curve",
    )
    confusion = card(
        ["Confusion matrix", text_slot(_CONFUSION_TITLE)],
        "What each class's samples were called when left out, summed over the splits.",
        figure_slot(_CONFUSION, 270),
        topic="Confusion matrix",
    )
    return [
        card("Methods", text_slot(_HOW), table, tools=text_slot(_LINEUPS, html.Div)),
        html.Div([roc, confusion], className="columns"),
        card(
            "Error in each split",
            "Each dot is a split. The spread shows how much luck a single test would hold.",
            sized_slot(_BOXES),
        ),
        card(
            "How often each peak was chosen",
            "By the methods that leave peaks out. A peak chosen in few splits hangs on a few "
            "samples. Click one to see it on Explore.",
            sized_slot(_CHOSEN),
            name="chosen-peaks",
        ),
        card(IMPORTANCE_TITLE, IMPORTANCE, sized_slot(_IMPORTANCE)),
    ]


def _work(view: View, progress: Progress) -> Iterator[ComparisonResults]:
    importance = None
    for so_far in compare(view.pipeline(), plan_of(view), progress):
        latest, share = so_far.results[-1], len(so_far.results) / len(so_far.plan.methods)
        if isinstance(latest, Outcome):
            with suppress(InputError):
                own = Pipeline(view.study, latest.settings)
                importance = importance or peak_importance(own, part_of(progress, share, share))
        yield replace(comparison_results(so_far, view.settings.seed), importance=importance)


def _show(view: View, result: ComparisonResults | None) -> Slots:
    rows = result.rows if result else ()
    wanted = (row for row in rows if row.method.name == view.options.get(_SHOWN))
    chosen = next(wanted, rows[0] if rows else None)
    slots: Slots = {_LINEUPS: lineup_buttons(view), _TABLE: _table(view, result, chosen)}
    if result is None:
        return slots
    comparison, classes = result.comparison, result.comparison.samples.classes
    positive = "means over the classes" if classes[2:] else f"for {class_named(classes[1])}"
    balanced = "The balanced error is the mean of the classes' errors. " * comparison.balanced
    slots[_HOW] = (
        f"All on the same splits, by {result.validation}. {balanced}Intervals are 95%; the dotted "
        f"line is guessing. Sensitivity and specificity are {positive}. Click a method for its "
        "figures. The one in use is what Validate, Predict, the report and the model file follow."
    )
    if result.importance:
        slots |= sized(_IMPORTANCE, importance_figure(result.importance), 240)
    elif WITH_IMPORTANCE not in comparison.plan.methods:
        slots |= sized(_IMPORTANCE, message_figure("Add PLS-DA to the methods to see them."), 0)
    if comparison.finished:
        slots |= {FINDING: result.finding, EXPECTATION: result.expectation}
    if chosen is None:
        return slots
    peaks = choices(comparison, view.pipeline().resolved.peak_width)
    return slots | {
        _ROC_HELP: "Each class against the rest." if classes[2:] else "The other methods are grey.",
        _ROC_TITLE: f": {chosen.method.title}",
        _CONFUSION_TITLE: f": {chosen.method.title}",
        _ROC: figures.method_rocs(result, chosen, colours_of(view)),
        _CONFUSION: confusion_figure(chosen.confusion, classes),
        **sized(_BOXES, figures.split_boxes(result, chosen), 260),
        **sized(_CHOSEN, figures.choice_map(peaks), 80 + 30 * len(peaks.methods)),
    }


def _table(view: View, result: ComparisonResults | None, chosen: MethodResult | None) -> Component:
    rows: list[Component] = []
    done = result.comparison.results if result else ()
    if result:
        rows += [_row(view, result, row, row is chosen) for row in result.rows]
        rows += [_idle(each.method.title, each.reason) for each in result.comparison.failures]
    rows += [
        _idle(METHODS[name].title, "Not yet run") for name in plan_of(view).methods[len(done) :]
    ]
    titles = "Method", error_name(view.settings.is_balanced).capitalize(), *_HEADER
    head = html.Tr([html.Th(title, scope="col") for title in titles])
    return html.Table([html.Thead(head), html.Tbody(rows)])


def _row(view: View, result: ComparisonResults, row: MethodResult, chosen: bool) -> Component:
    tie: dict[str, Any] = {"data-method": row.method.name, **aria(pressed=str(chosen).lower())}
    name = html.Button(row.method.title, className="method", **tie)
    about = html.Small(row.method.about, className="about")
    evidence = None if row is result.rows[0] else f"p = {row.p_value:.2g}"
    notes = row.note, _never_called(row, result.comparison.samples.classes)
    cells = [
        html.Th([name, about, *map(html.Small, filter(None, notes))], scope="row"),
        html.Td([html.Strong(f"{row.judged.value:.0%}"), f" ({percent_range(row.judged)})"]),
        html.Td(_interval(result, row)),
        *(html.Td(column.texts[0]) for column in measure_columns([row])),
        html.Td(result.verdict(row), title=evidence),
        html.Td(
            _use_button(view, result.comparison.plan.settings_for(row.method.name, view.settings))
        ),
    ]
    return html.Tr(cells, className="chosen" if chosen else None)


def _use_button(view: View, settings: Settings) -> Component:
    """What makes these settings' classifier the study's; assets/compare.js takes the click."""
    if parameter_key(settings) == parameter_key(view.settings):
        return html.Span([html.Strong("In use"), " · ", html.A("Validate", href="/validate")])
    changes = {name: getattr(settings, name) for name in fields_of("classify")}
    tie: dict[str, Any] = {"data-use": json.dumps(changes)}
    return html.Button("Use this method", className="small", **tie)


def _never_called(row: MethodResult, classes: tuple[str, ...]) -> str:
    """A note of the classes that a method never predicts: its error may be low all the same."""
    never = [name for name, calls in zip(classes, row.confusion.sum(0), strict=True) if not calls]
    return f"Never answers {listed(map(class_named, never), 3)}." if never else ""


def _interval(result: ComparisonResults, row: MethodResult) -> Component:
    """The error's interval as a bar, drawn by assets/compare.css to stay in line with its row."""
    guessing = result.judged_guessing
    widest = 1.05 * max(guessing, *(each.judged.high for each in result.rows))
    values = zip(("error", "low", "high", "guess"), (*row.judged, guessing), strict=True)
    style = {f"--{name}": f"{value / widest:.2%}" for name, value in values}
    return html.Div(html.Span(), className="interval", style=style, **aria(hidden="true"))


def _idle(title: str, text: str) -> Component:
    cells = [html.Th(title, scope="row"), html.Td(text, colSpan=len(_HEADER) + 1)]
    return html.Tr(cells, className="idle")


def errors_sentence(result: ComparisonResults) -> str:
    """Each method's error, for a saved analysis, which has no table of them."""
    errors = (f"{row.method.title} {row.error.value:.0%}" for row in result.rows)
    return f"By method: {listed(errors)}."


def _section(view: View, result: ComparisonResults) -> Section:
    chosen = choices(result.comparison, view.pipeline().resolved.peak_width)
    return methods_section(result, chosen, colours_of(view))


TAB = Tab[ComparisonResults](
    "methods",
    "Methods",
    ComparisonResults,
    plan_sidebar,
    _cards,
    comparison_depends,
    _work,
    _show,
    _section,
    lambda view, result: [each.settings for each in result.comparison.outcomes],
)
