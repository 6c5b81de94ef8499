"""The card of the error across batches."""

from typing import Any

from dash import Input, Output, State, ctx, dcc, html
from dash.development.base_component import Component

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.batches import AcrossBatches, across_batches
from msdash.analysis.validate.nested import nested, nested_key
from msdash.data.progress import part_of
from msdash.report import batches as words
from msdash.report.formats import formatted, interval
from msdash.validation.performance import Performance
from msdash.web.callbacks import callback
from msdash.web.controls import setting_control
from msdash.web.jobs import JOBS, Job, job_status
from msdash.web.notices import message
from msdash.web.pages.validate import ids
from msdash.web.parts import card, statistic
from msdash.web.polling import next_poll, poller, polls_allowed, polls_made
from msdash.web.tables import html_table
from msdash.web.view import VIEW, Query, View

_RESULT, _POLL, _JOB = "across-batches", "across-batches-poll", "across-batches-job"
_WAIT_SECONDS = 0.5


def batches_card(view: View) -> Component:
    """Hidden without a batch role; its parts are there all the same, for the callback."""
    shown = card(
        "In a new batch",
        words.ACROSS,
        html.Div(id=_RESULT, className="stack"),
        setting_control("correct_batches", view.settings.correct_batches),
        poller(_POLL),
        dcc.Store(_JOB),
        name="nested",
    )
    return html.Div(shown, hidden=view.study.sheet.roles.batch is None)


@callback(
    Output(_RESULT, "children"),
    polls_allowed(_POLL),
    Output(_JOB, "data"),
    polls_made(_POLL),
    Input(ids.READY, "data"),
    State(_JOB, "data"),
    State(VIEW, "data"),
    prevent_initial_call=True,
)
def show_batches(polls: int, _ready: Any, watched: str | None, query: Query) -> Any:
    pipeline = View.of(query).pipeline()
    if pipeline.design.batch_column is None:
        return message(words.why_not(pipeline)), 0, None

    def work(job: Job[Any]) -> tuple[Performance, AcrossBatches | None]:
        usual = nested(pipeline, part_of(job.progress, 0, 0)).performance
        return usual, across_batches(pipeline, job.progress)

    key = "across batches", nested_key(pipeline)
    job = JOBS.follow(key, watched, work, again=ctx.triggered_id != _POLL)
    job.wait(_WAIT_SECONDS)
    if (running := job.running) or job.result is None:
        return job_status(job), next_poll(polls, running), job.id
    return _shown(pipeline, *job.result), 0, None


def _shown(pipeline: Pipeline, usual: Performance, across: AcrossBatches | None) -> Any:
    if across is None:
        return message(words.why_not(pipeline), "warning")

    def error(title: str, performance: Performance) -> Component:
        estimate = performance.balanced_error
        return statistic(title, formatted(estimate.value, "share"), interval(estimate))

    figures = [
        error("In mixed folds", usual.of(across.tested)),
        error("Across batches", across.performance),
        statistic("Guessing", formatted(across.performance.chance, "share")),
    ]
    summary = [
        html.P(words.batches_sentence(across, usual), role="status"),
        html.Div(figures, className="statistics merits"),
        *(html.P(text, className="help") for text in words.batches_caveats(pipeline, across)),
    ]
    table = html_table(words.batches_table(across, usual).shown)
    return html.Div([html.Div(summary, className="stack"), table], className="columns")
