"""How a page follows a job: each answer allows one more poll.

With a timer that simply ticks, Dash would discard a slow answer for the next poll's, for ever.
"""

from dash import Input, Output, ctx, dcc
from dash.development.base_component import Component

_INTERVAL_MS = 350


def poller(poll_id: str) -> Component:
    return dcc.Interval(poll_id, _INTERVAL_MS, max_intervals=0)


def polls_made(poll_id: str) -> Input:
    return Input(poll_id, "n_intervals")


def polls_allowed(poll_id: str) -> Output:
    """The output that allows more polls: answer it with `next_poll`, or with 0 to stop."""
    return Output(poll_id, "max_intervals")


def next_poll(polls: int | None, running: bool = True) -> int:
    return (polls or 0) + 1 if running else 0


def was_clicked(button: str) -> bool:
    """Whether the button is among this callback's triggers: a poll may have come with it."""
    return f"{button}.n_clicks" in ctx.triggered_prop_ids
