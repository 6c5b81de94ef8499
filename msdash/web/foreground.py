"""The requests for which someone is waiting: they show progress, can be stopped, and go first."""

import threading
import time
from collections.abc import Callable
from contextvars import copy_context
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from flask import Blueprint, Response, current_app, g, jsonify, request

from msdash.data.errors import InputError
from msdash.data.progress import Cancelled
from msdash.threads import WATCHER, work_in_background

T = TypeVar("T")

ROUTES = Blueprint("foreground", __name__)

# assets/connection.js sends this with the requests that follow the address or a control.
_TAB_HEADER = "X-Msdash-Tab"
# Between two steps of a drag the browser is drawing, and on a laptop it needs the same cores.
_DRAG_PAUSE_SECONDS = 0.35
_LONGEST_PAUSE_SECONDS = 2.0


@dataclass(eq=False)
class _Work:
    tab: str
    share: float = 0.0
    stopped: bool = False
    asked: object = None

    def watch(self, share: float) -> None:
        self.share = share
        if self.stopped:
            remedy = "Change a setting, or reload the page to start it again"
            raise InputError("The analysis", "you stopped it", remedy)


class _Foreground:
    def __init__(self) -> None:
        self.work: set[_Work] = set()
        self.last_seen = 0.0

    def of_tab(self, tab: str) -> list[_Work]:
        return [work for work in self.work.copy() if work.tab == tab]


_FOREGROUND = _Foreground()
COMPILING = threading.Event()
COMPILING_TEXT = "First start: compiling the numerical code, about 20 seconds"


def is_foreground() -> bool:
    return _TAB_HEADER in request.headers


def give_way() -> None:
    """Pause a background job while sliders move, but never so long that it would starve."""
    until = time.monotonic() + _LONGEST_PAUSE_SECONDS
    while time.monotonic() < until and not is_calm():
        time.sleep(0.03)


def is_calm() -> bool:
    """Whether no slider is moving, and nobody waits for a page."""
    return not _FOREGROUND.work and time.monotonic() - _FOREGROUND.last_seen > _DRAG_PAUSE_SECONDS


def waits_for(asked: object) -> None:
    """Note what this request is for, so that `if_idle` goes on with the same work."""
    if "work" in g:
        g.work.asked = asked


def if_idle(asked: object, work: Callable[[], T]) -> T | None:
    """The result of work that nobody waits for; None as soon as anyone waits for other work.

    It is stopped, not paused like a job: it may hold the turn for a stage that the other needs.
    """

    def stop_if_busy(share: float = 0) -> None:
        if any(each.asked != asked for each in _FOREGROUND.work.copy()):
            raise Cancelled

    def run() -> T:
        work_in_background()
        WATCHER.set(stop_if_busy)
        stop_if_busy()
        return work()

    try:
        # In a context of its own, since this thread will serve sliders again.
        return copy_context().run(run)
    except Cancelled:
        return None


@ROUTES.before_app_request
def _begin() -> None:
    if is_foreground():
        g.work = _Work(request.headers[_TAB_HEADER])
        _FOREGROUND.work.add(g.work)
        WATCHER.set(g.work.watch)


@ROUTES.after_app_request
def _end_with(response: Response) -> Response:
    # Not at Flask's teardown, which comes before a streamed answer has been worked out.
    if "work" in g:
        response.call_on_close(partial(_end, g.work))
    return response


def _end(work: _Work) -> None:
    _FOREGROUND.work.discard(work)
    _FOREGROUND.last_seen = time.monotonic()
    WATCHER.set(None)


@ROUTES.route("/activity/<tab>", methods=["GET", "POST"])
def activity(tab: str) -> Response:
    share = min((work.share for work in _FOREGROUND.of_tab(tab)), default=0.0)
    if COMPILING.is_set():
        return jsonify(share=0, text=COMPILING_TEXT)
    return jsonify(share=share, text="Working")


@ROUTES.post("/activity/<tab>/stop")
def stop(tab: str) -> Response:
    for work in _FOREGROUND.of_tab(tab):
        work.stopped = True
    return current_app.response_class(status=204)
