"""The card of the locked test set."""

import json
from typing import Any

from dash import Input, Output, State, dcc, html, set_props
from dash.development.base_component import Component

from msdash.analysis.validate.holdout import (
    batches,
    evaluate_test_set,
    lock_batch,
    lock_share,
    performance_of,
    record_evaluation,
    tuning_so_far,
    unlock,
)
from msdash.data.errors import InputError
from msdash.data.study import Study
from msdash.figures.validate import performance_figures
from msdash.report.holdout import (
    evaluation_verdict,
    evaluations_table,
    first_evaluation,
    holdout_state,
)
from msdash.web.callbacks import browser_callback, callback
from msdash.web.notices import explain, message
from msdash.web.pages.validate import ids
from msdash.web.pages.validate.measures import as_share, figure_cards, measures_shown
from msdash.web.parts import field
from msdash.web.tables import html_table
from msdash.web.view import GO, VIEW, Query, View, control_id, go_to

_SHARES, _USUAL_SHARE = (0.1, 0.2, 0.25, 0.33, 0.4, 0.5), 0.25
_ASK_TO_OPEN = (
    "Open the test set?\n\nThe model of the present settings and Δ will classify it, and the "
    "study will record that for good. Only the first opening is a fair test: finish tuning first."
)
_ASK_TO_UNLOCK = (
    "Unlock the test set?\n\nIts samples join the analysis. Once you have seen results with them, "
    "they can no longer be a fair test."
)

for _button, _dialog in ((ids.OPEN, ids.OPEN_CONFIRMED), (ids.UNLOCK, ids.UNLOCK_CONFIRMED)):
    browser_callback(
        "validate",
        "confirm",
        Output(_dialog, "displayed"),
        Input(_button, "n_clicks"),
        prevent_initial_call=True,
    )


def holdout_content(view: View) -> list[Any]:
    study, state = view.study, html.P(holdout_sentences(view), id=ids.TEST_SET_STATE)
    controls = _locked_controls(study) if study.locked_rows else _lock_controls(study)
    return [state, *controls, html.Div(id=ids.TEST_SET_STATUS), *_results(view)]


def holdout_sentences(view: View) -> str:
    try:
        return " ".join(holdout_state(view.study, view.pipeline().samples.classes))
    except InputError as error:
        # The buttons must come up even so: the test set may be what is in the way.
        return str(error)


@callback(
    Output(ids.TEST_SET_STATUS, "children"),
    Input(ids.LOCK, "n_clicks"),
    State(ids.TO_LOCK, "value"),
    State(VIEW, "data"),
    prevent_initial_call=True,
)
def lock(_clicks: int, choice: str, query: Query) -> Component | None:
    view, what = View.of(query), json.loads(choice)
    try:
        if isinstance(what, list):
            view.update_study(lambda study: lock_batch(study, view.settings, *what))
        else:
            view.update_study(lambda study: lock_share(study, view.settings, what))
    except InputError as error:
        return message(explain(error), "error")
    set_props(GO, {"data": go_to()})
    return None


@callback(
    Output(ids.TEST_SET, "children"),
    Input(ids.OPEN_CONFIRMED, "submit_n_clicks"),
    State(VIEW, "data"),
    running=[
        (Output(ids.OPEN, "disabled"), True, False),
        (Output(ids.TEST_SET_STATUS, "children"), "Classifying the test set…", None),
    ],
    prevent_initial_call=True,
)
def open_it(_clicks: int, query: Query) -> list[Any]:
    view = View.of(query)
    evaluation = evaluate_test_set(view.pipeline())
    view.update_study(lambda study: record_evaluation(study, evaluation))
    return holdout_content(View.of(query))


@callback(
    Output(ids.TEST_SET_MEASURES, "children"),
    Input(control_id(ids.PREVALENCE, "percent"), "value"),
    State(VIEW, "data"),
)
def show_measures(percent: float | None, query: Query) -> list[Component]:
    view = View.of(query)
    first = first_evaluation(view.study)
    return measures_shown(performance_of(first), as_share(percent)) if first else []


@callback(
    Output(ids.UNLOCK, "disabled"),
    Input(ids.UNLOCK_CONFIRMED, "submit_n_clicks"),
    State(VIEW, "data"),
    prevent_initial_call=True,
)
def unlock_it(_clicks: int, query: Query) -> bool:
    View.of(query).update_study(unlock)
    set_props(GO, {"data": go_to()})
    return True


def _lock_controls(study: Study) -> list[Component]:
    options = {json.dumps(share): f"A random {share:.0%} of the subjects" for share in _SHARES}
    for column, sizes in batches(study).items():
        for value, size in sizes.items():
            options[json.dumps([column, value])] = f"{column}: {value} ({size:,} spectra)"
    choice = dcc.Dropdown(options, json.dumps(_USUAL_SHARE), id=ids.TO_LOCK, clearable=False)
    text = "A batch is the sterner test: it also shows whether the model outlives a new run."
    if len(options) == len(_SHARES):
        text += " The sheet has no column of batches."
    if tuning_so_far(study) > 1:
        text += " Tuning has begun, so a set locked now is marked as locked late."
    button = html.Button("Lock", id=ids.LOCK, className="primary")
    return [
        html.Div([field("Set aside", choice), button], className="lock"),
        html.P(text, className="help"),
    ]


def _locked_controls(study: Study) -> list[Component]:
    title = "Open it again…" if first_evaluation(study) else "Open the test set…"
    buttons = [
        html.Button(title, id=ids.OPEN),
        html.Button("Unlock…", id=ids.UNLOCK),
        dcc.ConfirmDialog(message=_ASK_TO_OPEN, id=ids.OPEN_CONFIRMED),
        dcc.ConfirmDialog(message=_ASK_TO_UNLOCK, id=ids.UNLOCK_CONFIRMED),
    ]
    return [html.Div(buttons, className="row")]


def _results(view: View) -> list[Component]:
    """The test set's first evaluation in full: a record, which does not follow the sliders."""
    shown: list[Component] = []
    if first := first_evaluation(view.study):
        performance = performance_of(first)
        figures = performance_figures(performance, view.study, first.names)
        shown += [
            message(evaluation_verdict(first)),
            html.Div(id=ids.TEST_SET_MEASURES, className="stack"),
            html.Div(figure_cards(ids.TEST_SET_FIGURES, figures), className="three"),
        ]
    if len(view.study.evaluations) > bool(first):
        shown.append(html_table(evaluations_table(view.study).shown))
    return shown
