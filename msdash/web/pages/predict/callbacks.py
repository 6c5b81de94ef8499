"""The predictions, and the downloads."""

from typing import Any

from dash import Input, Output, State, ctx, dcc, html, no_update
from dash.development.base_component import Component

from msdash.analysis.predict.external import counted_answers, evaluate_cohort
from msdash.analysis.predict.prediction import Prediction
from msdash.analysis.validate.evaluations import performance_of
from msdash.data.errors import InputError
from msdash.data.study import Study
from msdash.figures.predictions import calls_figure
from msdash.figures.theme import class_colours
from msdash.report import predict as words
from msdash.report.spreadsheets import download_name, excel_bytes
from msdash.web.callbacks import browser_callback, callback
from msdash.web.jobs import Job, job_status
from msdash.web.notices import message
from msdash.web.pages.predict import ids
from msdash.web.pages.predict.grids import sample_contents
from msdash.web.pages.predict.task import Task, prevalence_of, threshold_of
from msdash.web.pages.validate.evaluation import evaluation_shown
from msdash.web.pages.validate.ids import PREVALENCE
from msdash.web.pages.validate.measures import measures_shown
from msdash.web.parts import empty
from msdash.web.polling import next_poll, polls_allowed, polls_made
from msdash.web.view import VIEW, Query, View

_LATER = {"prevent_initial_call": True}
_FOLLOWING = {
    "status": Output(ids.STATUS, "children"),
    "polls": polls_allowed(ids.POLL),
    "state": Output(ids.BODY, "className"),
    "shown": Output(ids.SHOWN, "data"),
    "finding": Output(ids.FINDING, "children"),
    "model": Output(ids.MODEL, "children"),
    "cautions": Output(ids.CAUTIONS, "children"),
    "rows": Output(ids.SAMPLES, "rowData"),
    "calls": Output(ids.CALLS, "figure"),
    "notes": Output(ids.COHORT_NOTES, "children"),
    "columns": Output(ids.SAMPLES, "columnDefs"),
    "size": Output(ids.SAMPLES, "style"),
    "cohort": Output(ids.COHORT, "children"),
}

browser_callback(
    "nestedError", "evaluated", Input(ids.COHORT, "children"), prevent_initial_call=True
)


@callback(
    *_FOLLOWING.values(),
    Input(VIEW, "data"),
    polls_made(ids.POLL),
    State(ids.SOURCE, "data"),
    State(ids.SHOWN, "data"),
)
def follow(query: Query, polls: int | None, source: str, shown: Any) -> list[Any]:
    """The predictions for this view, or the progress of their job."""
    view = View.of(query)
    task, threshold = Task.of(view, source), threshold_of(view)
    job = task.follow(shown and shown["job"], again=ctx.triggered_id != ids.POLL)
    running, prediction = job.running, job.result and job.result.at(prevalence_of(view))
    now: dict[str, Any] = {"job": job.id, "key": task.key, "ready": prediction is not None}
    now["prevalence"] = view.number(PREVALENCE)
    parts: dict[str, Any] = {
        "status": None,
        "polls": 0,
        "shown": no_update if now == shown else now,
    }
    if prediction is None:
        parts |= {"status": _waiting(job), "state": "stack waiting"}
        parts["polls"] = next_poll(polls, running)
    else:
        parts |= _at_threshold(prediction, threshold, view.study)
        if now != shown:
            parts["cohort"] = _cohort(prediction, view)
    return [parts.get(name, no_update) for name in _FOLLOWING]


def _waiting(job: Job[Prediction]) -> Component:
    again = html.A("Start again", href="/predict", className="button")
    if job.state == "failed":
        return empty("Nothing to show", job.error, again)
    if job.state == "cancelled":
        return empty("Cancelled", "No sample has been predicted.", again)
    return html.Div([html.H2("Working it out…"), job_status(job)], className="empty")


def _at_threshold(prediction: Prediction, threshold: float, study: Study) -> dict[str, Any]:
    colours = class_colours(study, prediction.model.classes)
    said = words.validation_text(prediction, threshold)
    columns, rows, size = sample_contents(prediction, threshold, colours)
    states = {
        "stack": True,
        "has-several": sum(bool(answer.verdict) for answer in prediction.answers) > 1,
        "has-labels": said or counted_answers(prediction),
    }
    return {
        "state": " ".join(name for name, holds in states.items() if holds),
        "finding": words.summary(prediction, threshold),
        "model": words.described(prediction, threshold),
        "cautions": [message(text, "warning") for text in words.cautions(prediction)],
        "columns": columns,
        "rows": rows,
        "size": size,
        "calls": calls_figure(prediction, threshold, colours),
        "notes": [message(text, "warning") for text in said],
    }


def _cohort(prediction: Prediction, view: View) -> list[Component]:
    if (cohort := evaluate_cohort(prediction)) is None:
        return []
    measures = measures_shown(performance_of(cohort), view.number(PREVALENCE))
    shown = html.Div(measures, id=ids.MEASURES, className="stack")
    return evaluation_shown(ids.COHORT, cohort, view.study, shown)


@callback(
    Output(ids.TABLE_FILE, "data"),
    Input(ids.SAVE_CSV, "n_clicks"),
    Input(ids.SAVE_EXCEL, "n_clicks"),
    State(ids.SOURCE, "data"),
    State(VIEW, "data"),
    **_LATER,
)
def save_predictions(_csv: int, _excel: int, source: str, query: Query) -> dict[str, Any]:
    view = View.of(query)
    job = Task.of(view, source).job()
    if job is None or job.result is None:
        raise InputError("The predictions", "they are out of date", "Reload the page")
    table = words.predictions_table(job.result.at(prevalence_of(view)), threshold_of(view))
    if ctx.triggered_id == ids.SAVE_CSV:
        content, suffix = table.csv(), "-predictions.csv"
    else:
        content, suffix = (
            excel_bytes({"Predictions": (table.header, table.rows)}),
            "-predictions.xlsx",
        )
    return dcc.send_bytes(content, download_name(view.study.name, suffix))
