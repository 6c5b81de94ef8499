"""One callback serves every tab: it starts the tab's job, follows it and fills the slots."""

import time
from contextlib import suppress
from functools import partial
from typing import Any

from dash import ALL, Input, Output, State, ctx, no_update

from msdash.analysis.validate.balance import unequal_classes
from msdash.analysis.validate.tried import after_searching
from msdash.data.errors import InputError
from msdash.figures.theme import message_figure
from msdash.web.callbacks import browser_callback, callback
from msdash.web.drawn import Drawn
from msdash.web.jobs import JOBS, Job, job_status
from msdash.web.notices import message
from msdash.web.pages.compare import layout as ids
from msdash.web.pages.compare import q5
from msdash.web.pages.compare.tab import CAUTIONS, FAILURE, FIGURE, FINDING, SIZE, TEXT, Slots, Tab
from msdash.web.parts import empty
from msdash.web.polling import next_poll, polls_allowed, polls_made, was_clicked
from msdash.web.sliders import show_readings
from msdash.web.view import VIEW, Query, View, workspace

_SHUFFLED = "The labels are shuffled: any finding is chance."
# A drag passes through many settings, and none of them should start a job.
_REST_SECONDS = 0.6
_UNFILLED = {"height": 200}

browser_callback("compare", "follow", Input({FIGURE: ALL}, "clickData"), prevent_initial_call=True)
browser_callback("nestedError", "compared", Input(ids.DRAWN, "data"), prevent_initial_call=True)


@callback(
    Output({TEXT: ALL}, "children"),
    Output({FIGURE: ALL}, "figure"),
    Output({SIZE: ALL}, "style"),
    Output(ids.STATUS, "children"),
    Output(ids.AGAIN, "hidden"),
    Output(ids.BODY, "hidden"),
    polls_allowed(ids.POLL),
    Output(ids.DRAWN, "data"),
    Output(ids.STARTED, "data"),
    Input(VIEW, "data"),
    polls_made(ids.POLL),
    Input(ids.AGAIN, "n_clicks"),
    State(ids.DRAWN, "data"),
    State(ids.STARTED, "data"),
)
def follow(
    query: Query, polls: int | None, _: Any, drawn: dict[str, Any], started: dict[str, str] | None
) -> tuple[Any, ...]:
    view = View.of(query)
    tab, started = ids.tab_of(view), started or {}
    key = tab.key(view).name
    if drawn.get("key") != key:
        drawn = {**drawn, "key": key, "job": None, "since": time.time() if drawn else 0}
        if tab is not q5.TAB:
            show_readings(view.pipeline(), delta=False)
    job = _job(tab, view, drawn, started.get(tab.name))
    # Read first: a job that ends during this call then gets one more poll.
    state = job.state if job else "running"
    slots = Drawn(drawn.get("slots"))
    return (
        *_changed(_slots(tab, view, job, state), slots),
        None if state == "failed" else job_status(job),
        state != "cancelled",
        state == "failed",
        next_poll(polls, state == "running"),
        {**drawn, "job": job and job.id, "slots": slots.digests, "done": state == "done"},
        {**started, tab.name: job.id} if job and started.get(tab.name) != job.id else no_update,
    )


def _slots(tab: Tab[Any], view: View, job: Job[Any] | None, state: str) -> Slots:
    if job and state == "failed":
        return {FAILURE: empty("Nothing to show", job.error)}
    slots, samples = tab.show(view, job.result if job else None), view.pipeline().samples
    is_plain = tab is q5.TAB or not view.settings.is_balanced
    said = [
        _SHUFFLED * view.settings.shuffle_labels,
        unequal_classes(samples.y, samples.classes) * is_plain,
        slots.get(CAUTIONS),
    ]
    slots[CAUTIONS] = [message(text, "warning") for text in said if text]
    return {FINDING: "Working it out…"} | slots if state == "running" else slots


def _job(tab: Tab[Any], view: View, drawn: dict[str, Any], watched: str | None) -> Job[Any] | None:
    """The job for this view; None while it is too early to start one."""
    store = workspace()

    def work(job: Job[Any]) -> Any:
        for so_far in tab.work(view, job.progress):
            seen = list(tab.looked_at(view, so_far))
            # A workspace that cannot be written to says so when the controls rest.
            with suppress(InputError):
                store.update(view.study_id, partial(after_searching, searched=seen))
            job.result = so_far
        return job.result

    clicked = was_clicked(ids.AGAIN)
    rested = ctx.triggered_id == ids.POLL and abs(time.time() - drawn["since"]) > _REST_SECONDS
    again = clicked or not drawn["job"]
    return JOBS.follow(tab.key(view), watched, work if clicked or rested else None, again)


def _changed(slots: Slots, drawn: Drawn) -> list[list[Any]]:
    """For the texts, the figures and the sizes: each slot's content, if it has changed."""

    def sent(name: str, blank: Any) -> Any:
        content = slots.get(name, blank)
        return content if drawn.changed(name, content) else no_update

    blanks = {TEXT: None, FIGURE: message_figure(), SIZE: _UNFILLED}
    return [
        [sent(output["id"][kind], blank) for output in outputs]
        for outputs, (kind, blank) in zip(ctx.outputs_list, blanks.items(), strict=False)
    ]
