"""The card of the locked test set."""

import json
import secrets
from typing import Any

from dash import Input, Output, State, ctx, dcc, html, set_props
from dash.development.base_component import Component

from msdash.analysis.learners.learner import method_of
from msdash.analysis.validate.evaluations import first_evaluation
from msdash.analysis.validate.holdout import (
    batches,
    evaluate_test_set,
    lock_batch,
    lock_share,
    record_evaluation,
    tuning_so_far,
    unlock,
)
from msdash.data.errors import InputError
from msdash.data.study import Study
from msdash.report.holdout import holdout_state, openings_table
from msdash.web.callbacks import browser_callback, callback
from msdash.web.jobs import JOBS, Job, job_status
from msdash.web.notices import explain, message
from msdash.web.pages.validate import ids
from msdash.web.pages.validate.evaluation import cohort_invitation, recorded_shown
from msdash.web.parts import card, field
from msdash.web.polling import next_poll, poller, polls_allowed, polls_made
from msdash.web.tables import html_table
from msdash.web.view import GO, VIEW, Query, View, go_to, workspace

_SHARES, _USUAL_SHARE = (0.1, 0.2, 0.25, 0.33, 0.4, 0.5), 0.25
_WAIT_SECONDS = 0.5
_ASK_TO_OPEN = (
    "Open the test set?\n\n{}, under the present settings, will classify it, and the "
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


def holdout_card(view: View) -> Component:
    study, state = view.study, html.P(holdout_sentences(view), id=ids.TEST_SET_STATE)
    controls = _locked_controls(view) if study.locked_rows else _lock_controls(study)
    content = [*_results(study), state, *controls, html.Div(id=ids.TEST_SET_STATUS)]
    return card(
        "Locked test set",
        "Subjects set aside before tuning. Nothing is learned or shown from them until you open "
        "the set, which makes it a check that no amount of tuning can bend.",
        html.Div(content, id=ids.TEST_SET, className="stack"),
        None if study.outside else cohort_invitation(),
    )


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
    Output(ids.OPENING, "children"),
    Output(ids.OPEN, "disabled"),
    polls_allowed(ids.OPENING_POLL),
    Output(ids.OPENING_JOB, "data"),
    Input(ids.OPEN_CONFIRMED, "submit_n_clicks"),
    polls_made(ids.OPENING_POLL),
    State(ids.OPENING_JOB, "data"),
    State(VIEW, "data"),
    prevent_initial_call=True,
)
def open_it(_clicks: int, polls: int | None, token: str | None, query: Query) -> tuple[Any, ...]:
    """Starts the evaluation and follows it. It keeps the settings that it was started with."""
    if f"{ids.OPEN_CONFIRMED}.submit_n_clicks" in ctx.triggered_prop_ids:
        token = _start_evaluation(View.of(query))
    job = JOBS.find((ids.OPENING, token))
    if job is None:
        return message("It was interrupted. Reload the page.", "error"), False, 0, None
    job.wait(_WAIT_SECONDS)
    running = job.running
    if not running and job.result:
        set_props(GO, {"data": go_to()})
    return job_status(job), running, next_poll(polls, running), token


def _start_evaluation(view: View) -> str:
    token, stored = secrets.token_hex(8), workspace()

    def work(job: Job[Study]) -> Study:
        evaluation = evaluate_test_set(view.pipeline(), job.progress)
        job.progress(1, "Recording the result")
        return stored.update(view.study_id, lambda study: record_evaluation(study, evaluation))

    JOBS.start((ids.OPENING, token), work)
    return token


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
    text = (
        "A batch is the sterner test: it also shows whether the model outlives a new run. Its "
        "subjects are locked whole, with their spectra of other batches."
    )
    if len(options) == len(_SHARES):
        text += " The sheet has no column of batches."
    if tuning_so_far(study) > 1:
        text += " Tuning has begun, so a set locked now is marked as locked late."
    else:
        # Tuning may begin on this very page, which does not draw this card again.
        text += " A set that is locked after any tuning is marked as locked late."
    button = html.Button("Lock", id=ids.LOCK, className="primary")
    return [
        html.Div([field("Set aside", choice), button], className="lock"),
        html.P(text, className="help"),
    ]


def _locked_controls(view: View) -> list[Component]:
    title = "Open it again…" if first_evaluation(view.study) else "Open the test set…"
    question = _ASK_TO_OPEN.format(method_of(view.settings).title)
    buttons = [
        html.Button(title, id=ids.OPEN),
        html.Button("Unlock…", id=ids.UNLOCK),
        dcc.ConfirmDialog(message=question, id=ids.OPEN_CONFIRMED),
        dcc.ConfirmDialog(message=_ASK_TO_UNLOCK, id=ids.UNLOCK_CONFIRMED),
    ]
    job = html.Div(id=ids.OPENING), poller(ids.OPENING_POLL), dcc.Store(ids.OPENING_JOB)
    return [html.Div(buttons, className="row"), *job]


def _results(study: Study) -> list[Component]:
    """The test set's first evaluation in full, and the list of all if there are others."""
    first = first_evaluation(study)
    shown = recorded_shown(ids.TEST_SET, first, study) if first else []
    if len(study.evaluations) > bool(first):
        shown.append(html_table(openings_table(study).shown))
    return shown
