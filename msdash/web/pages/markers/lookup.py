"""Loading a list of molecules, and looking peaks up in it."""

import secrets
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from dash import Input, Output, State, ctx, html, no_update
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from msdash.data.errors import InputError
from msdash.data.progress import Progress
from msdash.markers.masses import MassList
from msdash.readers.discovery.entries import is_litter
from msdash.readers.masses.mass_lists import read_mass_file, read_mass_text
from msdash.readers.masses.typed_masses import read_masses
from msdash.report.mass_columns import lead_columns, lead_sentence
from msdash.web.callbacks import callback
from msdash.web.jobs import JOBS, Job, job_status
from msdash.web.notices import message
from msdash.web.pages.markers import ids, options
from msdash.web.pages.markers.published import passed_over
from msdash.web.polling import next_poll, polls_allowed, polls_made
from msdash.web.tables import EMPTY_GRID, grid_contents, grid_outputs
from msdash.web.uploads import discard_upload, uploaded_folder
from msdash.web.view import VIEW, Query, View
from msdash.workspace.mass_list import remove_mass_list, save_mass_list, stored_mass_list


@callback(
    Output(ids.READING_JOB, "data"),
    Input(ids.UPLOAD, "data"),
    Input(ids.USE_PASTED, "n_clicks"),
    Input(ids.REMOVE, "n_clicks"),
    State(ids.PASTED, "value"),
    State(ids.READING_JOB, "data"),
    State(VIEW, "data"),
    prevent_initial_call=True,
)
def change_list(
    upload: dict[str, str] | None, used: int, removed: int, pasted: str, last: Any, query: Query
) -> dict[str, str | None]:
    """The key and id of the job that reads the new list. A list that fails leaves the old one."""
    if not ctx.triggered[0]["value"]:
        raise PreventUpdate
    folder, key = options.study_folder(View.of(query)), f"mass list {secrets.token_hex(8)}"
    read: Callable[[Progress], MassList] = partial(read_mass_text, pasted or "")
    if upload and ctx.triggered_id == ids.UPLOAD:
        read = partial(_read_upload, upload["upload"], uploaded_folder(upload["upload"]))

    def work(job: Job[None]) -> None:
        save_mass_list(folder, read(job.progress))

    removing = ctx.triggered_id == ids.REMOVE
    job = JOBS.follow(key, last and last["job"], None if removing else work)
    if removing:
        remove_mass_list(folder)
    return {"key": key, "job": job.id if job else None}


@callback(
    Output(ids.READING, "children"),
    polls_allowed(ids.READING_POLL),
    Output(ids.LIST_CHANGED, "data"),
    Input(ids.READING_JOB, "data"),
    polls_made(ids.READING_POLL),
    prevent_initial_call=True,
)
def reading(started: dict[str, str], polls: int) -> tuple[Any, ...]:
    job = JOBS.find(key := started["key"])
    running = bool(job and job.running)
    return job_status(job), next_poll(polls, running), no_update if running else key


@callback(
    Output(ids.LIST, "children"),
    Output(ids.REMOVE, "hidden"),
    Output(ids.MATCH_ANSWER, "children"),
    *grid_outputs(ids.MATCH_TABLE),
    Input(VIEW, "data"),
    Input(ids.LIST_CHANGED, "data"),
)
def matches(query: Query, changed: str | None) -> tuple[Any, ...]:
    view, about = View.of(query), None
    try:
        if not (known := stored_mass_list(options.study_folder(view))):
            hint = html.P("Load a list to look in, above.", className="help")
            return None, True, hint, *EMPTY_GRID
        about = _about(known)
        leads = options.leads(view, known)
    except InputError as error:
        return about, False, message(str(error), "error"), *EMPTY_GRID
    answer = [
        html.Strong(lead_sentence(leads, known, options.search(view))),
        passed_over(read_masses(options.text_of(view, options.MASSES))),
    ]
    return about, False, answer, *grid_contents(lead_columns(leads), max_rows=15, pinned=1)


def _about(known: MassList) -> list[Component]:
    count, low, high = len(known.names), known.average.min(), known.average.max()
    entries = (
        f"{count:,} entries, {low:,.0f} to {high:,.0f}" if count > 1 else f"1 entry, {low:,.0f}"
    )
    return [
        html.P([html.Strong(known.source), f": {entries} Da."]),
        html.P(" ".join(known.notes), className="help"),
    ]


def _read_upload(token: str, folder: Path, progress: Progress) -> MassList:
    try:
        files = [path for path in folder.rglob("*") if path.is_file() and not is_litter(path.name)]
        if len(files) != 1:
            remedy = "Drop one FASTA file or one table"
            raise InputError("The upload", f"it has {len(files):,} files", remedy)
        return read_mass_file(files[0], progress)
    finally:
        discard_upload(token)
