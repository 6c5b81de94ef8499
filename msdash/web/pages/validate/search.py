"""The search over peak widths and spans."""

from contextlib import suppress
from typing import Any

from dash import Input, Output, State, dcc, html, no_update
from dash.development.base_component import Component

from msdash.analysis.validate.nested import try_settings
from msdash.analysis.validate.tried import after_searching, parameter_key, search_grid
from msdash.data.errors import InputError
from msdash.report.validation import SEARCH
from msdash.web.callbacks import callback
from msdash.web.jobs import JOBS, Job, job_status
from msdash.web.pages.validate import ids
from msdash.web.parts import card, graph
from msdash.web.polling import next_poll, poller, polls_allowed, polls_made, was_clicked
from msdash.web.view import VIEW, Query, View, workspace


def search_card(view: View) -> Component:
    has_spans = True
    with suppress(InputError):
        has_spans = view.pipeline().has_profiles
    return card(
        "Search peak width and span" if has_spans else "Search the peak width",
        f"{SEARCH} Click a cell to use it. Every cell shown counts as tried.",
        html.Div(id=ids.SEARCH_STATUS),
        html.Div(graph(ids.MAP, height=230), className="nested fill"),
        poller(ids.SEARCH_POLL),
        dcc.Store(ids.SEARCH_JOB),
        dcc.Store(ids.SEARCHED),
        tools=html.Button("Search", id=ids.SEARCH),
        topic="The search",
    )


@callback(
    Output(ids.SEARCH_STATUS, "children"),
    polls_allowed(ids.SEARCH_POLL),
    Output(ids.SEARCH_JOB, "data"),
    Output(ids.SEARCHED, "data"),
    Input(ids.SEARCH, "n_clicks"),
    polls_made(ids.SEARCH_POLL),
    Input(ids.READY, "data"),
    State(ids.SEARCH_JOB, "data"),
    State(VIEW, "data"),
    prevent_initial_call=True,
)
def search(_clicks: int, polls: int, _ready: Any, watched: str | None, query: Query) -> Any:
    view, store = View.of(query), workspace()
    pipeline = view.pipeline()
    cells = search_grid(pipeline).cells
    key = "search", view.study_id, pipeline.key("samples"), tuple(map(parameter_key, cells))

    def work(job: Job[None]) -> None:
        # Nothing of a cancelled search is shown, so nothing of it counts as tried.
        outcomes = zip(cells, try_settings(pipeline, cells, job.progress), strict=True)
        usable = [cell for cell, outcome in outcomes if not isinstance(outcome, InputError)]
        store.update(view.study_id, lambda study: after_searching(study, usable))

    clicked = was_clicked(ids.SEARCH)
    job = JOBS.follow(key, watched, work if clicked else None, again=clicked)
    running = bool(job and job.running)
    finished = job.id if job and not running and (clicked or job.id == watched) else no_update
    status = job_status(job, watched)
    return status, next_poll(polls, running), job.id if job and running else None, finished
