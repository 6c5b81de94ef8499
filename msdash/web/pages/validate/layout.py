"""The Validate page's arrangement."""

from dash import dcc, html
from dash.development.base_component import Component

from msdash.analysis.validate.evaluations import first_evaluation
from msdash.report.calibration import CALIBRATION
from msdash.web.controls import sidebar
from msdash.web.pages.explore.nested_error import nested_error
from msdash.web.pages.explore.warnings import warning_list
from msdash.web.pages.validate import ids
from msdash.web.pages.validate.batches import batches_card
from msdash.web.pages.validate.classifier import classifier_picker
from msdash.web.pages.validate.evaluation import cohort_cards
from msdash.web.pages.validate.holdout import holdout_card
from msdash.web.pages.validate.measures import figure_cards
from msdash.web.pages.validate.panel import panel_card
from msdash.web.pages.validate.permutation import permutation_card
from msdash.web.pages.validate.search import search_card
from msdash.web.parts import card, field, frame, graph
from msdash.web.tables import result_grid
from msdash.web.view import View, control_id


def layout(view: View) -> Component:
    question = html.P(id=ids.QUESTION, className="finding")
    test_set, is_opened = holdout_card(view), first_evaluation(view.study) is not None
    calibration = card("Calibration", CALIBRATION, graph(ids.CALIBRATION, height=230))
    results = [
        *cohort_cards(view.study),
        test_set if is_opened else None,
        html.Div([question, nested_error(view, with_finding=True)], className="headline"),
        classifier_picker(view),
        _measures(view),
        batches_card(view),
        html.Div([*figure_cards(ids.FIGURES), calibration], className="four nested"),
        html.Div(_lists(), className="columns nested"),
        html.Div(id=ids.IMPORTANCE, className="nested"),
        None if is_opened else test_set,
        panel_card(),
        html.Div([search_card(view), permutation_card(view)], className="columns"),
        html.Div(_tried(), className="nested"),
        dcc.Store(ids.READY),
        dcc.Store(ids.DRAWN),
    ]
    below = html.P(id=ids.SLIDERS, className="help"), warning_list(view)
    return frame(results, sidebar(view, *below), "validate")


def _measures(view: View) -> Component:
    share = view.number(ids.PREVALENCE)
    box = dcc.Input(
        id=control_id(ids.PREVALENCE, "percent"),
        type="number",
        value=None if share is None else float(f"{100 * share:.10g}"),
        placeholder="not given",
        debounce=True,
    )
    return card(
        "In cross-validation",
        [html.Span(id=ids.METHOD), " ", html.Span(id=ids.ASSUMPTION)],
        html.Div(id=ids.MEASURES, className="stack"),
        tools=field("Prevalence for PPV and NPV, and for probabilities (%)", box),
        name="nested measures",
    )


def _lists() -> list[Component]:
    return [
        card(
            "Samples",
            "As called by the fold that never saw them, the most confident mistakes first.",
            result_grid(ids.SAMPLES),
        ),
        card(
            "Subjects",
            "Each is called by the mean of its samples' probabilities.",
            html.Div(id=ids.SUBJECTS_SAID, className="stack"),
            result_grid(ids.SUBJECTS),
            name="subjects",
        ),
    ]


def _tried() -> Component:
    return card(
        "Settings tried",
        "Each setting at which you came to rest with these classes, each classifier that Compare "
        "ran, and the folds that chose it. Click one to use it.",
        result_grid(ids.TRIED, selectable=True),
    )
