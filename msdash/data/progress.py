"""How long work reports on itself, and how it is stopped."""

import threading
from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the share done and what is being done. It may pause, or raise `Cancelled`."""

Pause = Callable[[], None]
"""Called often by work that has nothing new to report, so that it too gives way and stops."""


class Cancelled(BaseException):
    """The user stopped the work. Not an `Exception`, so that `except Exception` lets it pass."""


def silent(share: float, activity: str) -> None:
    """The `Progress` of work that nobody watches."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """The `Progress` of one step, which covers `start` to `end` of the whole."""
    return lambda share, activity: progress(start + share * (end - start), activity)


class Pacer:
    """Turns a `Progress` into a `Pause` that repeats the last report, for one thread at a time."""

    def __init__(self, progress: Progress, activity: str) -> None:
        self._progress, self._last = progress, (0.0, activity)
        self._turn = threading.Lock()

    def report(self, share: float, activity: str) -> None:
        self._last = share, activity
        self.pause()

    def pause(self) -> None:
        with self._turn:
            self._progress(*self._last)
