"""What the two long tasks that the user starts have in common."""

from typing import Any

from dash import ctx

from msdash.web.jobs import JOBS, Job
from msdash.web.notices import message

_STOPPED = "Stopped, since the settings changed. Start it again: finished settings are kept."


def was_clicked(button: str) -> bool:
    return f"{button}.n_clicks" in ctx.triggered_prop_ids


def stop_if_outdated(watched: str | None, job: Job[Any] | None) -> Any:
    """A job for other settings would run on unseen, with no button to cancel it."""
    if watched is None or (job and job.id == watched):
        return None
    JOBS.cancel(watched)
    return None if job else message(_STOPPED)
