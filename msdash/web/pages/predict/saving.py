"""The model as a file. Its validation may take minutes, so it is made in a job."""

from typing import Any

from dash import Input, Output, State, dcc, html, no_update
from dash.development.base_component import Component

from msdash.analysis.predict.model_file import model_json
from msdash.analysis.predict.trained import WHAT_IT_HOLDS, Trained, validated
from msdash.analysis.verdict.evidence import evidence_key
from msdash.report.spreadsheets import download_name
from msdash.web.callbacks import callback
from msdash.web.drawn import digest
from msdash.web.jobs import JOBS, Job, job_status
from msdash.web.pages.predict import ids
from msdash.web.polling import next_poll, poller, polls_allowed, polls_made, was_clicked
from msdash.web.view import VIEW, Query, View

_WAIT_SECONDS = 0.5


def save_controls() -> Component:
    use: list[Any] = ["One JSON file, for ", html.Code("msdash predict"), f". {WHAT_IT_HOLDS}"]
    parts = [
        html.Button("Download the model", id=ids.SAVE_MODEL),
        html.Div(id=ids.SAVE_STATUS),
        html.P(use, className="help"),
        dcc.Download(ids.MODEL_FILE),
        dcc.Store(ids.SAVE_JOB),
        poller(ids.SAVE_POLL),
    ]
    return html.Div(parts, className="field")


def model_job(view: View, watched: str | None, again: bool) -> Job[Trained]:
    """The job that validates and fits the study's classifier, after a short wait for it."""
    pipeline = view.pipeline()
    key = "model", evidence_key(pipeline), digest((view.study_id, view.settings, view.study.sheet))
    job: Job[Trained] = JOBS.follow(
        key, watched, lambda job: validated(pipeline, job.progress), again
    )
    job.wait(_WAIT_SECONDS)
    return job


@callback(
    Output(ids.MODEL_FILE, "data"),
    Output(ids.SAVE_STATUS, "children"),
    polls_allowed(ids.SAVE_POLL),
    Output(ids.SAVE_JOB, "data"),
    Input(ids.SAVE_MODEL, "n_clicks"),
    polls_made(ids.SAVE_POLL),
    State(ids.SAVE_JOB, "data"),
    State(VIEW, "data"),
    prevent_initial_call=True,
)
def save_model(_clicks: int, polls: int | None, watched: str | None, query: Query) -> Any:
    view = View.of(query)
    job = model_job(view, watched, again=was_clicked(ids.SAVE_MODEL))
    running, model = job.running, job.result
    if model is None:
        return no_update, job_status(job), next_poll(polls, running), job.id
    name = download_name(view.study.name, "-model.json")
    return dcc.send_bytes(model_json(model).encode(), name), None, 0, None
