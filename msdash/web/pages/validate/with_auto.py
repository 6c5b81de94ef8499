"""The job that adds `auto` to the verdict. Nobody asked for it, so it yields to everything."""

import time
from collections.abc import Hashable

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.verdict import Verdict, verdict_of
from msdash.analysis.verdict.evidence import evidence_key
from msdash.web.foreground import is_calm
from msdash.web.jobs import JOBS, Job

_ABANDONED_SECONDS = 3


def auto_job(pipeline: Pipeline) -> Job[Verdict]:
    """The job, started if need be. It pauses for a whole drag, and ends once nobody waits."""

    def work(job: Job[Verdict]) -> Verdict:
        def progress(share: float, activity: str) -> None:
            while True:
                if time.monotonic() - job.awaited_at > _ABANDONED_SECONDS:
                    job.cancel()
                job.progress(share, activity)
                if is_calm():
                    return

        return verdict_of(pipeline, progress, with_auto=True)

    return JOBS.start(_key(pipeline), work)


def started_auto_job(pipeline: Pipeline) -> Job[Verdict] | None:
    job = JOBS.find(_key(pipeline))
    return None if job is None or job.ended_early else job


def is_done_within(pipeline: Pipeline, seconds: float) -> bool:
    """Whether the verdict with `auto` is ready after at most this long."""
    job, until = auto_job(pipeline), time.monotonic() + seconds
    while job.running and time.monotonic() < until:
        job.wait(1)
    return job.state == "done"


def _key(pipeline: Pipeline) -> Hashable:
    return "verdict with auto", evidence_key(pipeline)
