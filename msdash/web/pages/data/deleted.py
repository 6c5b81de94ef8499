"""Deleting a study, and restoring it."""

from datetime import date
from typing import Any

from dash import ALL, Input, Output, State, ctx, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from msdash.web.callbacks import callback
from msdash.web.jobs import JOBS
from msdash.web.notices import notify
from msdash.web.pages.data import ids
from msdash.web.parts import aria, card
from msdash.web.view import VIEW, Query, workspace
from msdash.workspace.trash import DAYS_KEPT, DeletedStudy

_WAY_BACK = f"For {DAYS_KEPT} days you can restore it under Load your spectra."
_OUTCOME = Output(ids.OUTCOME, "data", allow_duplicate=True)


def deletion(consequence: str) -> Component:
    content: list[Any] = [
        html.P(f"{consequence} {_WAY_BACK}", className="help"),
        html.Button("Delete it", id=ids.DELETE, className="danger"),
    ]
    return html.Details([html.Summary("Delete this study"), *content], className="data-tool")


def deleted_card() -> Component | None:
    """The studies that can be restored; None if there are none."""
    rows = [_row(each) for each in workspace().deleted()]
    text = f"Each stays in the workspace for {DAYS_KEPT} days, with its spectra and its sheet."
    return card("Deleted studies", text, *rows, name="data-deleted") if rows else None


def _row(study: DeletedStudy) -> Component:
    day = date.fromtimestamp(study.when)
    restore = html.Button(
        "Restore",
        id={ids.RESTORE: study.key},
        className="small",
        **aria(label=f"Restore {study.name}"),
    )
    erase = html.Button("Yes, it cannot be undone", id={ids.ERASE: study.key}, className="danger")
    parts = [
        html.Strong(study.name),
        html.Span(f"deleted on {day.day} {day:%B %Y}", className="help"),
        restore,
        html.Details([html.Summary("Delete it for good"), erase], className="data-tool"),
    ]
    return html.Div(parts, className="row")


@callback(_OUTCOME, Input(ids.DELETE, "n_clicks"), State(VIEW, "data"), prevent_initial_call=True)
def delete_study(clicks: int, query: Query) -> dict[str, Any]:
    study_id = str(query["study"])
    # First, since a job that is adding spectra holds the study's lock.
    JOBS.cancel_for(study_id)
    workspace().delete(study_id)
    notify(f"The study was deleted. {_WAY_BACK}")
    return {"query": {}} if workspace().studies() else _start_page(study_id)


@callback(_OUTCOME, Input({ids.RESTORE: ALL}, "n_clicks"), prevent_initial_call=True)
def restore_study(clicks: list[int | None]) -> dict[str, Any]:
    # The buttons also call when they are drawn anew.
    if not any(clicks):
        raise PreventUpdate
    study_id = workspace().restore(ctx.triggered_id[ids.RESTORE])
    notify("The study was restored.")
    return {"query": {"study": study_id}}


@callback(
    _OUTCOME, Input({ids.ERASE: ALL}, "n_clicks"), State(VIEW, "data"), prevent_initial_call=True
)
def erase_study(clicks: list[int | None], query: Query) -> dict[str, Any]:
    if not any(clicks):
        raise PreventUpdate
    workspace().erase(ctx.triggered_id[ids.ERASE])
    notify("The study was deleted for good.")
    return _start_page(str(query["study"]))


def _start_page(study_id: str) -> dict[str, Any]:
    """The outcome that draws the page of a new study. With no id it would store the demo."""
    return {"query": {"study": study_id}, ids.NEW: True}
