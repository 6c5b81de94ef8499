"""The permutation test."""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from dash import Input, Output, State, dcc, html, no_update
from dash.development.base_component import Component

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.nested import nested, permutation_key, permutation_test
from msdash.data.progress import Progress
from msdash.figures.theme import message_figure
from msdash.figures.validate import permutation_figure
from msdash.report.validation import PERMUTATION, permutation_finding, shuffles_needed
from msdash.validation.permutation import PermutationTest
from msdash.web.callbacks import callback
from msdash.web.jobs import JOBS, Job, job_status
from msdash.web.lasting import FinishedJob, Lasting
from msdash.web.pages.validate import ids
from msdash.web.parts import card, graph
from msdash.web.polling import next_poll, poller, polls_allowed, polls_made, was_clicked
from msdash.web.view import VIEW, Query, View

_SHUFFLE_COUNTS, _USUAL_SHUFFLES = (19, 99, 199, 999), 99


def permutation_card(view: View) -> Component:
    counts = {str(count): f"{count} shuffles" for count in _SHUFFLE_COUNTS}
    choice = dcc.Dropdown(
        counts, str(_usual_shuffles(view)), id=ids.SHUFFLES, clearable=False, searchable=False
    )
    shown = [html.Div(id=ids.PERMUTATION_STATUS), graph(ids.PERMUTATION, height=210)]
    return card(
        "Permutation test",
        f"{PERMUTATION} It asks whether chance could do as well, not whether the cause is biology.",
        html.Div(shown, className="nested fill"),
        poller(ids.PERMUTATION_POLL),
        dcc.Store(ids.PERMUTATION_JOB),
        tools=[
            html.Label([html.Span("Number of shuffles", className="unseen"), choice]),
            html.Button("Run", id=ids.PERMUTE),
        ],
    )


def _usual_shuffles(view: View) -> int:
    """Enough that the test can pass, however many classifiers were looked at."""
    looked_at = len({each.classifier for each in (*view.study.tried, view.settings)})
    least = max(_USUAL_SHUFFLES, shuffles_needed(looked_at))
    return next((count for count in _SHUFFLE_COUNTS if count >= least), _SHUFFLE_COUNTS[-1])


@callback(
    Output(ids.PERMUTATION_STATUS, "children"),
    Output(ids.PERMUTATION, "figure"),
    polls_allowed(ids.PERMUTATION_POLL),
    Output(ids.PERMUTATION_JOB, "data"),
    Input(ids.PERMUTE, "n_clicks"),
    polls_made(ids.PERMUTATION_POLL),
    Input(ids.READY, "data"),
    State(ids.SHUFFLES, "value"),
    State(ids.PERMUTATION_JOB, "data"),
    State(VIEW, "data"),
    prevent_initial_call=True,
)
def permute(
    _clicks: int, polls: int, _ready: Any, count: str, watched: str | None, query: Query
) -> Any:
    view = View.of(query)
    pipeline = view.pipeline()
    clicked = was_clicked(ids.PERMUTE) and int(count) in _SHUFFLE_COUNTS
    shuffles = int(count) if clicked else _shuffles_to_show(view, watched)

    def work(job: Job[PermutationTest]) -> PermutationTest:
        return permutation_test(pipeline, shuffles, _timed(job.progress))

    key = _permutation_keys(view, shuffles)[shuffles]
    job = JOBS.follow(key, watched, work if clicked else None, again=clicked)
    if job and job.running:
        figure = no_update if job.id == watched else message_figure()
        return job_status(job), figure, next_poll(polls), job.id
    if job and job.result:
        test = _current(job.result, pipeline)
        histogram = permutation_figure(test, len(pipeline.samples), pipeline.settings.is_balanced)
        return html.P(_sentence(test, pipeline), role="status"), histogram, 0, None
    blank = message_figure("Not run for this classifier and the settings tried so far.")
    return job_status(job, watched), blank, 0, None


def finished_permutation(view: View) -> PermutationTest | None:
    """The test with the most shuffles that was run for the settings tried so far."""
    done = (job.result for job in _permutation_jobs(view).values() if job.result)
    return next((_current(test, view.pipeline()) for test in done), None)


def finished(view: View) -> Iterator[FinishedJob]:
    if test := finished_permutation(view):
        count, text = test.shuffled.size, _sentence(test, view.pipeline())
        yield FinishedJob("Permutation test", text, _permutation_keys(view, count)[count], test)


def _current(test: PermutationTest, pipeline: Pipeline) -> PermutationTest:
    """The test, allowing also for the classifiers that were looked at after it had run."""
    return replace(test, looked_at=len(nested(pipeline).classifiers))


def _sentence(test: PermutationTest, pipeline: Pipeline) -> str:
    return permutation_finding(test, pipeline, nested(pipeline).performance)


def _shuffles_to_show(view: View, watched: str | None) -> int:
    """The size of the test that the tab waits for; else of a running one; else the largest done."""
    jobs = _permutation_jobs(view)
    order = {n: (job.id != watched, not job.running, not job.result) for n, job in jobs.items()}
    return min(order, key=order.__getitem__, default=0)


def _permutation_jobs(view: View) -> dict[int, Job[PermutationTest]]:
    keys = _permutation_keys(view, *reversed(_SHUFFLE_COUNTS))
    found = {n: JOBS.find(key) for n, key in keys.items()}
    return {n: job for n, job in found.items() if job}


def _permutation_keys(view: View, *counts: int) -> dict[int, Lasting[PermutationTest]]:
    depends = permutation_key(view.pipeline())
    return {count: Lasting.of(view, PermutationTest, depends, count) for count in counts}


def _timed(progress: Progress) -> Progress:
    """`progress` with the time left: after a search, the test takes minutes."""
    first: list[tuple[float, float]] = []

    def report(share: float, activity: str) -> None:
        # Settings that were kept cost nothing, so the pace counts from the first that was not.
        first[:] = first or [(time.monotonic(), share)]
        taken, done = time.monotonic() - first[0][0], share - first[0][1]
        minutes = round(taken / done * (1 - share) / 60) if taken > 3 and done > 0 else 0
        progress(share, activity + f"; about {minutes:,} min left" * (minutes > 0))

    return report
