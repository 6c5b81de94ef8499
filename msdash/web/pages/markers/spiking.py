"""Running the spiking experiment, and showing the result that belongs to the present settings."""

from typing import Any

from dash import Input, Output, State, html
from dash.development.base_component import Component

from msdash.analysis.markers.spiking import Spiking, run_spiking, why_not
from msdash.figures.spiking import spiking_figure
from msdash.report.markers import spiking_table
from msdash.web.callbacks import callback
from msdash.web.jobs import JOBS, Job, job_status
from msdash.web.notices import message
from msdash.web.pages.markers import ids, options
from msdash.web.parts import graph
from msdash.web.polling import next_poll, polls_allowed, polls_made, was_clicked
from msdash.web.tables import html_table
from msdash.web.view import VIEW, Query, View


@callback(
    Output(ids.SPIKE, "hidden"),
    Output(ids.SPIKING_STATUS, "children"),
    Output(ids.SPIKING_RESULT, "children"),
    polls_allowed(ids.SPIKING_POLL),
    Output(ids.SPIKING_JOB, "data"),
    Input(VIEW, "data"),
    Input(ids.SPIKE, "n_clicks"),
    polls_made(ids.SPIKING_POLL),
    State(ids.SPIKING_JOB, "data"),
)
def follow(query: Query, clicks: int, polls: int, watched: str | None) -> tuple[Any, ...]:
    view = View.of(query)
    pipeline = view.pipeline()

    def work(job: Job[Spiking]) -> Spiking:
        return run_spiking(pipeline, job.progress)

    key, clicked = options.spiking_key(view), was_clicked(ids.SPIKE)
    job = JOBS.follow(key, watched, work if clicked else None, again=clicked)
    if reason := why_not(pipeline):
        return True, message(f"The experiment is off. {reason}"), None, 0, None
    if job is None:
        text = "The settings have changed, so the experiment needs to be run again."
        return False, message(text) if watched or clicks else None, None, 0, None
    running = job.running
    result = None if running else job.result
    shown = _result(result) if result else None
    return running or bool(result), job_status(job), shown, next_poll(polls, running), job.id


def _result(result: Spiking) -> list[Component]:
    numbers = html_table(spiking_table(result).shown)
    curve = graph(ids.SPIKING_CURVE, spiking_figure(result), 340)
    return [
        html.P(result.sentence, className="marker-verdict", role="status"),
        html.Div([curve, numbers], className="marker-sides"),
        html.P(f"{result.design} Test errors are on a held-out third.", className="help"),
    ]
