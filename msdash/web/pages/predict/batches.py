"""Batches of new spectra come and go, and their sheets are read."""

import secrets
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from dash import Input, Output, State, no_update, set_props
from dash.exceptions import PreventUpdate

from msdash.analysis.predict.new_samples import with_likely_columns
from msdash.data.errors import InputError
from msdash.data.progress import Progress, part_of
from msdash.data.sheet import Sheet
from msdash.data.study import Study
from msdash.readers.assemble import build_study, nothing_read
from msdash.readers.discovery.paths import stem, without_archive_suffix
from msdash.readers.reading import Reading, read_paths
from msdash.simulate.demo import SEED, demo_study, simulate_serum
from msdash.web.callbacks import browser_callback, callback
from msdash.web.jobs import JOBS, Job, job_status
from msdash.web.notices import message
from msdash.web.pages.predict import ids
from msdash.web.pages.predict.task import batches_of, is_batch
from msdash.web.polling import next_poll, polls_allowed, polls_made
from msdash.web.uploads import discard_upload, refused_files, uploaded_folder
from msdash.web.view import GO, VIEW, Query, View, go_to

_LATER = {"prevent_initial_call": True}
_READ = 0.85
_SIMULATED = 24
_LOST = "The import was interrupted. Drop the files again."

browser_callback(
    "predict",
    "confirm",
    Output(ids.REMOVE_CONFIRMED, "displayed"),
    Input(ids.REMOVE, "n_clicks"),
    **_LATER,
)
browser_callback("predict", "pick", Input(ids.PICKER, "value"), State(ids.SOURCE, "data"), **_LATER)


@callback(
    Output(ids.IMPORT, "data"),
    Input(ids.UPLOADED, "data"),
    State(ids.SOURCE, "data"),
    State(VIEW, "data"),
    **_LATER,
)
def begin_import(uploaded: dict[str, str] | None, source: str | None, query: Query) -> str:
    if not uploaded:
        raise PreventUpdate
    token, view = uploaded["upload"], View.of(query)
    folder, refused = uploaded_folder(token), refused_files(token)
    batches, classes, sheet = batches_of(view), view.pipeline().samples.classes, view.study.sheet

    def batch_of(reading: Reading, name: str) -> Study:
        new = build_study(reading, name)
        return with_likely_columns(new, classes, sheet.roles, sheet.merged, sheet.name_pattern)

    def work(progress: Progress) -> str:
        try:
            reading = read_paths([folder], progress=part_of(progress, 0, _READ))
        finally:
            discard_upload(token)
        reading = replace(reading, skipped=(*refused, *reading.skipped))
        if reading.spectra:
            return batches.add(batch_of(reading, _name(reading)), part_of(progress, _READ, 1))
        if not reading.tables or source is None or not is_batch(source):
            raise nothing_read([Path("The upload")], reading)
        batches.update(source, lambda old: _with_sheet(old, reading, batch_of))
        return source

    return _start(work)


@callback(
    Output(ids.IMPORT, "data", allow_duplicate=True),
    Input(ids.SIMULATE, "n_clicks"),
    State(VIEW, "data"),
    **_LATER,
)
def simulate(_clicks: int, query: Query) -> str:
    batches = batches_of(View.of(query))

    def work(progress: Progress) -> str:
        progress(0.2, "Simulating new samples")
        drawn = demo_study(_SIMULATED, seed=SEED + 1, serum=simulate_serum(SEED))
        spectra = tuple(replace(one, name=f"new-{one.name}") for one in drawn.spectra)
        columns = {**drawn.sheet.columns, "subject": tuple(one.name for one in spectra)}
        sheet: Sheet = drawn.sheet.replace(columns=columns)
        return batches.add(
            drawn.replace(name="Simulated new samples", spectra=spectra, sheet=sheet)
        )

    return _start(work)


@callback(
    Output(ids.IMPORT_STATUS, "children"),
    polls_allowed(ids.IMPORT_POLL),
    Input(ids.IMPORT, "data"),
    polls_made(ids.IMPORT_POLL),
    State(VIEW, "data"),
    **_LATER,
)
def watch_import(token: str | None, polls: int | None, query: Query) -> tuple[Any, int]:
    if not token:
        raise PreventUpdate
    job = JOBS.find((ids.IMPORT, str(token)))
    if job is None:
        return message(_LOST, "error"), 0
    if job.running:
        return job_status(job), next_poll(polls)
    if job.result:
        set_props(GO, {"data": go_to(query={**query, ids.NEW_SPECTRA: job.result})})
    return job_status(job), 0


@callback(
    Output(ids.IMPORT_STATUS, "children", allow_duplicate=True),
    *(Input(picker, "value") for picker in ids.COLUMNS.values()),
    State(ids.SOURCE, "data"),
    State(VIEW, "data"),
    **_LATER,
)
def choose_columns(label: str, sample: str, subject: str, source: str, query: Query) -> Any:
    roles = {"label": label, "sample": sample, "subject": subject}
    batches_of(View.of(query)).update(
        source, lambda batch: batch.replace(sheet=batch.sheet.with_roles(**roles))
    )
    set_props(GO, {"data": go_to()})
    return no_update


@callback(
    Output(ids.IMPORT_STATUS, "children", allow_duplicate=True),
    Input(ids.REMOVE_CONFIRMED, "submit_n_clicks"),
    State(ids.SOURCE, "data"),
    State(VIEW, "data"),
    **_LATER,
)
def remove(_clicks: int, source: str, query: Query) -> Any:
    batches_of(View.of(query)).delete(source)
    rest = {name: value for name, value in query.items() if name != ids.NEW_SPECTRA}
    set_props(GO, {"data": go_to(query=rest)})
    return no_update


def _start(work: Callable[[Progress], str]) -> str:
    def run(job: Job[str]) -> str:
        return work(job.progress)

    token = secrets.token_hex(8)
    JOBS.start((ids.IMPORT, token), run)
    return token


def _with_sheet(old: Study, sheets: Reading, batch_of: Callable[[Reading, str], Study]) -> Study:
    """A sheet that comes on its own replaces those that came with the spectra."""
    reading = replace(sheets, spectra=old.spectra, skipped=(*old.report.skipped, *sheets.skipped))
    new = batch_of(reading, old.name)
    if len(new.spectra) != len(old.spectra) or len(new.report.unmatched_spectra) == len(
        old.spectra
    ):
        cause = f"it does not match the spectra of {old.name}"
        raise InputError(sheets.tables[0].source, cause, "Name each spectrum's file in a column")
    return new


def _name(reading: Reading) -> str:
    """A batch's name: its one folder or file, and the time, which tells two drops of it apart."""
    tops = {one.source.partition("/")[0] for one in reading.spectra}
    title = stem(without_archive_suffix(tops.pop())) if len(tops) == 1 else "Dropped"
    now = datetime.now()
    return f"{title}, {now.day} {now:%b %H:%M}"
