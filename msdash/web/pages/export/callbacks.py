"""What the Export page offers follows the view; a dropped settings file changes the view."""

from typing import Any

from dash import Input, Output, State, ctx, html
from dash.exceptions import PreventUpdate

from msdash.analysis.learners.learner import method_of
from msdash.analysis.predict.trained import Trained
from msdash.analysis.validate.tried import candidate_settings
from msdash.data.errors import InputError
from msdash.data.settings_file import SettingsFile
from msdash.readers.naming import with_settings_file
from msdash.web.callbacks import browser_callback, callback
from msdash.web.jobs import Job, job_status
from msdash.web.notices import notify
from msdash.web.pages.export import layout as page
from msdash.web.pages.export.downloads import contents_of, lacks_classes
from msdash.web.pages.predict.saving import model_job
from msdash.web.polling import next_poll, polls_allowed, polls_made
from msdash.web.uploads import discard_upload, uploaded_folder
from msdash.web.view import GO, VIEW, Query, View, go_to

_LARGEST_SETTINGS = 50 * 10**6

browser_callback(
    "exporting",
    "showFigure",
    Output(page.PREVIEW, "figure"),
    Output(page.CAPTION, "children"),
    Input(page.CHOICE, "value"),
    Input(page.FIGURES, "data"),
)


@callback(
    Output(page.REPORT_PART, "children"),
    Output(page.TABLES, "children"),
    Output(page.REPEAT, "children"),
    Output(page.FIGURES, "data"),
    Output(page.CHOICE, "options"),
    Output(page.CHOICE, "value"),
    polls_allowed(page.POLL),
    Output(page.JOB, "data"),
    Input(VIEW, "data"),
    polls_made(page.POLL),
    State(page.CHOICE, "value"),
    State(page.JOB, "data"),
)
def offer_files(
    query: Query, polls: int | None, chosen: str | None, watched: str | None
) -> tuple[Any, ...]:
    view = View.of(query)
    job = _slow_work(view, watched)
    # Where it failed, gathering the results says why, or does without the model.
    if job and (state := job.state) in ("running", "cancelled"):
        again = html.A("Start again", href="/export", className="button")
        status = [job_status(job), None if state == "running" else again]
        return status, None, None, None, [], chosen, next_poll(polls, state == "running"), job.id
    contents = contents_of(view)
    figures = {each.name: vars(each) for each in contents.figures}
    return (
        page.report_part(contents, view),
        page.tables_part(contents, view),
        page.repeat_part(contents, view),
        figures,
        [{"label": each.title, "value": each.name} for each in contents.figures],
        chosen if chosen in figures else next(iter(figures), None),
        0,
        None,
    )


def _slow_work(view: View, watched: str | None) -> Job[Trained] | None:
    """The job that validates and fits, if a classifier other than PPC is chosen or was tried."""
    if lacks_classes(view):
        return None
    if all(method_of(each).is_ppc for each in candidate_settings(view.pipeline())):
        return None
    return model_job(view, watched, again=ctx.triggered_id != page.POLL)


@callback(
    Output(GO, "data", allow_duplicate=True),
    Input(page.SETTINGS_UPLOAD, "data"),
    State(VIEW, "data"),
    prevent_initial_call=True,
)
def use_settings(arrived: dict[str, str] | None, query: Query) -> dict[str, Any]:
    if not arrived:
        raise PreventUpdate
    try:
        paths = [path for path in uploaded_folder(arrived["upload"]).rglob("*") if path.is_file()]
        if len(paths) != 1 or paths[0].stat().st_size > _LARGEST_SETTINGS:
            raise InputError("Settings", "that is not one settings file", "Drop its .json alone")
        saved = SettingsFile.parse(paths[0].read_bytes(), paths[0].name)
    finally:
        discard_upload(arrived["upload"])
    view = View.of(query)
    study = view.change_sheet("the settings file", lambda now: with_settings_file(now, saved))
    unused = saved.not_applied(study)
    said = " ".join([f"The settings in {paths[0].name} are now in use.", *unused])
    notify(said, "warning") if unused else notify(said)
    # The address names them all: the stored ones are overwritten whenever a tab comes to rest.
    return go_to("explore", View(view.study_id, study, study.settings, {}).query)
