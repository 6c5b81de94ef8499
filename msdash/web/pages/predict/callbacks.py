"""The predictions, and the downloads."""

from typing import Any

from dash import Input, Output, State, ctx, dcc, html, no_update
from dash.development.base_component import Component

from msdash.analysis.predict.external import external_validation
from msdash.analysis.predict.model_file import model_json
from msdash.analysis.predict.prediction import Prediction
from msdash.analysis.predict.trained import validated
from msdash.data.errors import InputError
from msdash.data.study import Study
from msdash.figures.predictions import calls_figure
from msdash.figures.theme import class_colours
from msdash.figures.validate import performance_figures
from msdash.report import predict as words
from msdash.report.spreadsheets import download_name, excel_bytes
from msdash.web.callbacks import callback
from msdash.web.jobs import Job, job_status
from msdash.web.notices import message
from msdash.web.pages.predict import ids
from msdash.web.pages.predict.grids import sample_contents
from msdash.web.pages.predict.task import Task, threshold_of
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
    "verdict": Output(ids.VERDICT, "children"),
    "columns": Output(ids.SAMPLES, "columnDefs"),
    "size": Output(ids.SAMPLES, "style"),
    "measures": Output(ids.VALIDATION, "children"),
    **{graph: Output(graph, "figure") for graph in ids.FIGURES},
}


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
    running, prediction = job.running, job.result
    now = {"job": job.id, "key": task.key, "ready": prediction is not None}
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
            parts |= _at_any_threshold(prediction, view.study)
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
    said, validated = words.validation_text(prediction, threshold), external_validation(prediction)
    columns, rows, size = sample_contents(prediction, threshold, colours)
    states = {
        "stack": True,
        "by-ppc": prediction.model.contrasts is not None,
        "has-several": sum(bool(answer.verdict) for answer in prediction.answers) > 1,
        "has-labels": said,
        "has-validation": validated,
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
        "verdict": [
            html.P(text, className="verdict") if validated and not at else message(text, "warning")
            for at, text in enumerate(said)
        ],
    }


def _at_any_threshold(prediction: Prediction, study: Study) -> dict[str, Any]:
    parts: dict[str, Any] = {"measures": None}
    if external := external_validation(prediction):
        names = [answer.name for answer in external.answers]
        parts["measures"] = measures_shown(external.performance, None)
        parts |= zip(
            ids.FIGURES, performance_figures(external.performance, study, names), strict=True
        )
    return parts


@callback(
    Output(ids.MODEL_FILE, "data"), Input(ids.SAVE_MODEL, "n_clicks"), State(VIEW, "data"), **_LATER
)
def save_model(_clicks: int, query: Query) -> dict[str, Any]:
    view = View.of(query)
    name = download_name(view.study.name, "-model.json")
    return dcc.send_bytes(model_json(validated(view.pipeline())).encode(), name)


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
    table = words.predictions_table(job.result, threshold_of(view))
    if ctx.triggered_id == ids.SAVE_CSV:
        content, suffix = table.csv(), "-predictions.csv"
    else:
        content, suffix = (
            excel_bytes({"Predictions": (table.header, table.rows)}),
            "-predictions.xlsx",
        )
    return dcc.send_bytes(content, download_name(view.study.name, suffix))
