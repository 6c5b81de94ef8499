"""What the dialog's buttons do."""

from collections.abc import Hashable, Iterator
from contextlib import suppress
from typing import Any

from dash import Input, Output, State, no_update, set_props
from dash.development.base_component import Component
from flask import current_app

from msdash.analysis.saved.changes import data_changes, reopened
from msdash.analysis.saved.snapshot import snapshot
from msdash.analysis.validate.tried import after_searching
from msdash.data.errors import InputError
from msdash.data.saved import SavedRun
from msdash.web.callbacks import callback
from msdash.web.jobs import JOBS, Job, job_status
from msdash.web.notices import explain, message, notify
from msdash.web.pages import all_pages
from msdash.web.pages.data.edits import checked_name
from msdash.web.pages.explore.cures import UNDO_OPTION, go_undoably
from msdash.web.pages.export.downloads import ANONYMOUS
from msdash.web.polling import next_poll, polls_allowed, polls_made
from msdash.web.saved.dialog import ASKED, DIALOG, POLL, STATUS, Asked, contents, framed
from msdash.web.view import View, workspace
from msdash.workspace import saved as files

_WAIT_SECONDS = 1.0
# About the tab rather than the analysis.
_NOT_SAVED = (UNDO_OPTION, ANONYMOUS, "new")


@callback(Output(DIALOG, "children"), Input(ASKED, "data"), prevent_initial_call=True)
def answer(data: dict[str, Any]) -> list[Component] | None:
    """The dialog after doing what was asked. Trouble is told in it: a notice would lie beneath."""
    asked, said = Asked(**data), None
    try:
        if asked.do == "reopen":
            _reopen(asked)
            return None
        asked = _done(asked)
    except Exception as error:
        said = message(explain(error), "error")
    return _drawn(asked, said)


@callback(
    Output(STATUS, "children"),
    polls_allowed(POLL),
    polls_made(POLL),
    State(ASKED, "data"),
    prevent_initial_call=True,
)
def follow_saving(polls: int | None, data: dict[str, Any]) -> tuple[Any, ...]:
    asked = Asked(**data)
    job = JOBS.find(_saving_key(asked))
    if job and job.running:
        return job_status(job), next_poll(polls)
    set_props(DIALOG, {"children": _drawn(asked.replace(do="show"), None)})
    return no_update, no_update


def _done(asked: Asked) -> Asked:
    """What is left to show once the request has been carried out."""
    if asked.do == "save":
        _save(asked).wait(_WAIT_SECONDS)
    elif asked.do in ("rename", "delete"):
        with workspace().changing(_study_id(asked)) as folder:
            if asked.do == "delete":
                files.delete_analysis(folder, asked.id)
            else:
                name = checked_name(asked.new_name, "analysis")
                renamed = files.open_analysis(folder, asked.id).replace(name=name)
                files.write_analysis(folder, renamed, asked.id)
        return asked.replace(do="show")
    return asked


def _drawn(asked: Asked, said: Component | None) -> list[Component]:
    """The dialog as the study now stands, with the news of a saving that has ended."""
    job, settings = JOBS.find(_saving_key(asked)), None
    saving, status = bool(job and job.running), job_status(job)
    if job and not saving:
        JOBS.forget(_saving_key(asked))
        status = job_status(job)
        if job.result:
            status = message(f"Saved as “{job.result}”.")
            asked = asked.replace(name="" if not said else asked.name, shown=None)
    try:
        study = workspace().open(_study_id(asked))
        with suppress(InputError):
            settings = View.of(asked.query).settings
        found = files.saved_analyses(workspace().folder_of(_study_id(asked)))
        return contents(asked, found, study, settings, [said, status], saving)
    except Exception as error:
        return framed(message(explain(error), "error"))


def _save(asked: Asked) -> Job[str]:
    """The job that saves the view. It goes on when the dialog is closed."""
    name, view, store = checked_name(asked.name, "analysis"), View.of(asked.query), workspace()
    files.check_unused(store.folder_of(view.study_id), name)
    if (other := JOBS.find(key := _saving_key(asked))) and other.running:
        raise InputError("Not saved", "another analysis is being saved", "Save it after that one")
    _ = view.pipeline().samples
    context = current_app.app_context()
    options = {option: value for option, value in view.options.items() if option not in _NOT_SAVED}

    def work(job: Job[str]) -> str:
        saved = snapshot(view.pipeline(), name, options, job.progress)
        with context:
            runs = tuple(_kept_runs(view))
        # Its results are about to be shown, whichever page it was saved from.
        store.update(view.study_id, lambda study: after_searching(study, [view.settings]))
        with store.changing(view.study_id) as folder:
            files.write_analysis(folder, saved.replace(results=saved.results.replace(runs=runs)))
        return name

    JOBS.forget(key)
    return JOBS.start(key, work)


def _kept_runs(view: View) -> Iterator[SavedRun]:
    """The jobs finished under this view, each stored anew: it may have been in memory alone."""
    for page in all_pages().values():
        for each in page.finished(view):
            each.key.keep(each.result)
            yield SavedRun(title=each.title, text=each.text, result=each.key.name)


def _reopen(asked: Asked) -> None:
    study_id = _study_id(asked)
    saved = files.open_analysis(workspace().folder_of(study_id), asked.id)
    try:
        view = View.of(asked.query)
    except InputError:
        view = View.of({"study": study_id})
    label = f"the saved analysis “{saved.name}”"
    study = view.change_sheet(f"reopening “{saved.name}”", lambda study: reopened(saved, study))
    options = {name: value for name, value in view.options.items() if name == ANONYMOUS}
    own = View.of({**saved.options, "study": study_id, **saved.settings.model_dump(mode="json")})
    # Explore, since its sidebar has the Undo.
    after = View(study_id, study, saved.settings, {**own.options, **options})
    go_undoably(view, after, label, "explore")
    if changes := data_changes(saved, study):
        said = f"Reopened “{saved.name}” on data that have changed, so its results may too."
        notify(" ".join([said, *changes]), "warning")
    else:
        notify(f"Reopened “{saved.name}”.")


def _study_id(asked: Asked) -> str:
    return str(asked.query.get("study"))


def _saving_key(asked: Asked) -> Hashable:
    return "saving an analysis", _study_id(asked)
