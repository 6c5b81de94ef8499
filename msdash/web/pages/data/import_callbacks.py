"""New studies: imports as jobs, and the demo."""

import secrets
from typing import Any

from dash import Input, Output, State, no_update
from dash.exceptions import PreventUpdate

from msdash.data.errors import InputError
from msdash.simulate.demo import demo_study
from msdash.web.callbacks import browser_callback, callback
from msdash.web.jobs import JOBS, Job, job_status
from msdash.web.notices import message, notify
from msdash.web.opening import DEMO
from msdash.web.pages.data import ids
from msdash.web.pages.data.importing import Imported, import_files
from msdash.web.polling import next_poll, polls_allowed, polls_made
from msdash.web.uploads import discard_upload, refused_files, uploaded_folder
from msdash.web.view import VIEW, Query, work_for, workspace

_STOPPED = (
    "The import was interrupted, because msdash was stopped. No study was harmed. "
    "Drop the files again."
)

browser_callback("data", "remember", Input(ids.JOB, "data"), prevent_initial_call=True)
browser_callback("data", "conclude", Input(ids.OUTCOME, "data"), prevent_initial_call=True)


@callback(
    Output(ids.JOB, "data", allow_duplicate=True),
    Input(ids.UPLOADED, "data"),
    State(VIEW, "data"),
    prevent_initial_call=True,
)
def begin_import(uploaded: dict[str, str] | None, query: Query) -> str:
    if not uploaded:
        raise PreventUpdate
    token, studies = uploaded["upload"], workspace()
    folder, refused = uploaded_folder(token), refused_files(token)
    into = None if query.get(ids.NEW) or not _opens(query) else str(query["study"])
    work_for(into)

    def work(job: Job[Imported]) -> Imported:
        try:
            return import_files(studies, folder, refused, into, job.progress)
        finally:
            discard_upload(token)

    JOBS.start((ids.JOB, token), work)
    return token


@callback(
    Output(ids.JOB, "data", allow_duplicate=True),
    Input(ids.ADD_DEMO, "n_clicks"),
    prevent_initial_call=True,
)
def add_demo(clicks: int) -> str:
    token, studies = f"demo-{secrets.token_hex(4)}", workspace()

    def work(job: Job[Imported]) -> Imported:
        job.progress(0.1, "Simulating the demo")
        return Imported(studies.create(demo_study(), DEMO, job.progress))

    JOBS.start((ids.JOB, token), work)
    return token


@callback(
    Output(ids.STATUS, "children"),
    polls_allowed(ids.POLL),
    Output(ids.OUTCOME, "data"),
    Input(ids.JOB, "data"),
    polls_made(ids.POLL),
    State(VIEW, "data"),
)
def watch_import(token: Any, polls: int | None, query: Query) -> tuple[Any, ...]:
    if not token:
        raise PreventUpdate
    job = JOBS.find((ids.JOB, str(token)))
    if job is None:
        return message(_STOPPED, "error"), 0, {}
    if job.running:
        return job_status(job), next_poll(polls), no_update
    if job.result is None:
        return job_status(job), 0, {}
    if job.result.message:
        notify(job.result.message)
    same = job.result.study_id == query["study"]
    return None, 0, {"query": query if same else {"study": job.result.study_id}}


def _opens(query: Query) -> bool:
    try:
        workspace().open(str(query.get("study")))
    except InputError:
        return False
    return True
