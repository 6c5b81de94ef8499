"""Long work in a thread, with progress that a page polls and a button that cancels it.

Dash's background callbacks are no option: they fork, which hangs once BLAS has run.
"""

import secrets
import threading
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any, Generic, Literal, TypeVar, overload

from dash import html
from dash.development.base_component import Component
from flask import Blueprint, Response, current_app

from msdash.data.errors import InputError
from msdash.data.progress import Cancelled
from msdash.threads import WATCHER, work_in_background
from msdash.web.foreground import give_way
from msdash.web.lasting import Lasting
from msdash.web.notices import explain, message
from msdash.web.view import working_for

T = TypeVar("T")

ROUTES = Blueprint("jobs", __name__)
_FINISHED_KEPT = 40


class Job(Generic[T]):
    """Work in a thread. `result` is whole once `state` is "done"; the work may set a part early."""

    def __init__(self) -> None:
        self.id = secrets.token_hex(8)
        self.state: Literal["running", "done", "failed", "cancelled"] = "running"
        self.share, self.activity = 0.0, "Starting"
        self.result: T | None = None
        self.error = ""
        # Several, since copies of a study have the same keys and share their jobs.
        self.studies = {working_for()}
        self.awaited_at = time.monotonic()
        self._cancelled = False
        self._ended = threading.Event()

    @property
    def running(self) -> bool:
        return self.state == "running"

    @property
    def ended_early(self) -> bool:
        return self.state in ("failed", "cancelled")

    def wait(self, seconds: float) -> None:
        """Until the job ends, or at most this long: one waiting request is cheaper than polls."""
        self.awaited_at = time.monotonic()
        self._ended.wait(seconds)

    def cancel(self) -> None:
        self._cancelled = True

    def progress(self, share: float, activity: str) -> None:
        """The job's `Progress`. It pauses here while anyone moves a slider, so call it often."""
        self.share, self.activity = share, activity
        self._stop_if_cancelled()
        give_way()
        self._stop_if_cancelled()

    def _stop_if_cancelled(self, share: float = 0) -> None:
        if self._cancelled:
            raise Cancelled

    @classmethod
    def done_with(cls, result: T) -> "Job[T]":
        job = cls()
        job.result, job.state = result, "done"
        job._ended.set()
        return job

    def _run(self, key: Hashable, work: Callable[["Job[T]"], T]) -> None:
        work_in_background()
        WATCHER.set(self._stop_if_cancelled)
        try:
            self.result = work(self)
            if isinstance(key, Lasting):
                # A full disk must not cost the result itself.
                with suppress(InputError):
                    key.keep(self.result)
            self.state = "done"
        except Cancelled:
            self.state = "cancelled"
        except Exception as error:
            self.error, self.state = explain(error), "failed"
        finally:
            self._ended.set()


Work = Callable[[Job[T]], T]


class Jobs:
    """Jobs by a key that says all they depend on, so that two tabs that want one share it."""

    def __init__(self) -> None:
        self._jobs: dict[Hashable, Job[Any]] = {}
        self._lock = threading.Lock()

    def find(self, key: Hashable) -> Job[Any] | None:
        """The job under `key`; for a `Lasting` key, even one that an earlier server finished."""
        stored = key.stored() if isinstance(key, Lasting) and key not in self._jobs else None
        with self._lock:
            job = self._jobs.pop(key, None) or (None if stored is None else Job.done_with(stored))
            return job and self._note(key, job)

    def finished(self, key: Lasting[T]) -> T | None:
        """The whole result under `key`, if there is one."""
        job = self.find(key)
        return job.result if job and job.state == "done" else None

    def forget(self, key: Hashable) -> None:
        """Forget the job under `key` if it has ended, so that `start` runs a new one."""
        with self._lock:
            if key in self._jobs and not self._jobs[key].running:
                del self._jobs[key]

    def start(self, key: Hashable, work: Work[T]) -> Job[T]:
        """The job under `key` if it is running or done; else a new one.

        `work` runs outside the request: hand it the workspace, which it cannot look up.
        """
        with self._lock:
            job = self._jobs.pop(key, None)
            if job is None or job.ended_early:
                job = Job()
                threading.Thread(target=job._run, args=(key, work), daemon=True).start()
            return self._note(key, job)

    def _note(self, key: Hashable, job: Job[T]) -> Job[T]:
        """The job, put on record as the one last used; the oldest finished ones make room."""
        self._jobs[key] = job
        finished = [key for key, each in self._jobs.items() if not each.running]
        for old in finished[:-_FINISHED_KEPT]:
            del self._jobs[old]
        return job

    @overload
    def follow(
        self, key: Hashable, watched: str | None, work: Work[T], again: bool = False
    ) -> Job[T]: ...

    @overload
    def follow(
        self, key: Hashable, watched: str | None, work: Work[T] | None, again: bool = False
    ) -> Job[T] | None: ...

    def follow(
        self, key: Hashable, watched: str | None, work: Work[T] | None, again: bool = False
    ) -> Job[T] | None:
        """The job to show for `key`, started if there is none and `work` is given.

        `watched` is the id of the job that the tab showed last. If that is another job, it is
        outdated and is dropped. If it is this one, and it failed or the user cancelled it, it
        stays so unless `again`.
        """
        job = self.find(key)
        if job is None or (job.ended_early and (again or job.id != watched)):
            job = self.start(key, work) if work else None
        if job:
            job.studies.add(working_for())
        if job is None or job.id != watched:
            self._drop(watched)
        return job

    def _drop(self, job_id: str | None) -> None:
        """Stop a running job and forget it, so that whoever wants it next gets a new one."""
        with self._lock:
            for key, job in list(self._jobs.items()):
                if job.id == job_id and job.running:
                    self._jobs.pop(key).cancel()

    def cancel(self, job_id: str) -> None:
        with self._lock:
            for job in self._jobs.values():
                if job.id == job_id:
                    job.cancel()

    def cancel_for(self, study_id: str) -> None:
        """Stop the jobs of a study, except those that another study has asked for too."""
        with self._lock:
            for job in self._jobs.values():
                if study_id in job.studies:
                    job.studies.remove(study_id)
                    if not job.studies:
                        job.cancel()


JOBS = Jobs()


def job_status(job: Job[Any] | None, watched: str | None = None) -> Component | None:
    """A progress bar with Cancel, or why the job ended early; nothing once it is done.

    With `watched`, as given to `Jobs.follow`, it also tells of a job that was dropped.
    """
    if job is None and watched:
        return message("Stopped, since the settings changed. Start it again for the new ones.")
    if job is None or job.state == "done":
        return None
    if job.state == "failed":
        return message(job.error, "error")
    if job.state == "cancelled":
        return message("Cancelled.")
    cancel: dict[str, Any] = {"data-cancel": job.id}
    label: dict[str, Any] = {"aria-label": job.activity}
    return html.Div(
        [
            html.Progress(value=f"{job.share:.3f}", max="1", **label),
            html.Span(job.activity, className="job-activity"),
            html.Button("Cancel", className="small", **cancel),
        ],
        className="job",
    )


@ROUTES.post("/jobs/<job_id>/cancel")
def cancel(job_id: str) -> Response:
    JOBS.cancel(job_id)
    return current_app.response_class(status=204)
