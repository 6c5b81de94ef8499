"""The warnings in Explore's sidebar: found in the background, once the controls are at rest."""

from typing import Any

from dash import Input, Output, State, ctx, dcc, html, no_update
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from msdash.analysis.quality.caution import Caution
from msdash.analysis.quality.warnings import find_warnings, warnings_key
from msdash.data.errors import InputError
from msdash.web.callbacks import browser_callback, callback
from msdash.web.jobs import JOBS, job_status
from msdash.web.pages.explore.cures import cure_button, undo_buttons
from msdash.web.parts import aria
from msdash.web.polling import next_poll, poller, polls_allowed, polls_made
from msdash.web.view import RESTED, Query, View

WARNINGS, _LIST, _SHOWN, _POLL = "warnings", "warnings-list", "warnings-shown", "warnings-poll"

_WAIT_SECONDS = 0.5
_PAGES = {
    "duplicates": "spectra",
    "outlier": "spectra",
    "ungrouped-replicates": "data",
    "unusual-subject": "spectra",
}

browser_callback("warnings", "shown", Input(_SHOWN, "data"))


def warning_list(view: View) -> Component:
    """The empty list, which assets/warnings.js hides while it belongs to other settings."""
    parts = [html.Div(id=_LIST), undo_buttons(view), dcc.Store(_SHOWN), poller(_POLL)]
    return html.Section(parts, id=WARNINGS, **aria(label="Warnings"))


@callback(
    Output(_LIST, "children"),
    Output(_SHOWN, "data"),
    polls_allowed(_POLL),
    Input(RESTED, "data"),
    polls_made(_POLL),
    State(_SHOWN, "data"),
    prevent_initial_call=True,
)
def show_warnings(query: Query | None, polls: int, shown: dict[str, Any] | None) -> tuple[Any, ...]:
    if not query:
        raise PreventUpdate
    try:
        pipeline = View.of(query).pipeline()
        key = warnings_key(pipeline)
    except InputError:
        return None, None, 0
    shown, again = shown or {}, ctx.triggered_id != _POLL
    job = JOBS.follow(key, shown.get("job"), lambda j: find_warnings(pipeline, j.progress), again)
    job.wait(_WAIT_SECONDS)
    state = job.state
    now = {"query": query, "job": job.id, "state": state}
    if state != "done":
        return job_status(job), now, next_poll(polls, state == "running")
    # Drawing the same list again would close the warning that the user has opened.
    same = (shown.get("job"), shown.get("state")) == (job.id, state)
    return no_update if same else _listed(job.result or []), now, 0


def _listed(cautions: list[Caution]) -> Any:
    if not cautions:
        text = "No warnings: no sign of confounding, copies, hidden replicates or bad spectra."
        return html.P(text, className="help")
    return [html.H2(f"Warnings ({len(cautions)})"), *map(_caution, cautions)]


def _caution(caution: Caution) -> Component:
    code: dict[str, Any] = {"data-code": caution.code}
    page = _PAGES.get(caution.code)
    advice = [
        caution.advice,
        " ",
        html.A(f"Open {page.title()}", href=f"/{page}") if page else None,
    ]
    paragraphs = [f"{caution.seen} {caution.examples}", caution.why, advice]
    details = html.Details([html.Summary(caution.title), *map(html.P, paragraphs)], **code)
    return html.Div([details, cure_button(caution)], className="caution")
