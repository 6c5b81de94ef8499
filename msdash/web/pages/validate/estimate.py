"""The nested error's background job, and the route at which assets/nested_error.js waits for it.

Not a callback: Dash's bookkeeping for each answer would be felt in a drag.
"""

from typing import Any

from flask import Blueprint, Response, jsonify, request

from msdash.analysis.finding import headline
from msdash.analysis.validate.nested import nested, nested_key
from msdash.data.words import counted
from msdash.web.jobs import JOBS
from msdash.web.notices import explain
from msdash.web.view import View

ROUTES = Blueprint("validate", __name__)
_WAIT_SECONDS = 0.7


@ROUTES.post("/validate/estimate")
def estimate() -> Response:
    asked = request.get_json()
    try:
        return jsonify(_estimate(View.of(asked["query"]), asked.get("job")))
    except Exception as error:
        return jsonify(state="failed", text=explain(error))


def _estimate(view: View, watched: str | None) -> dict[str, Any]:
    """The job's state after a short wait, with the sentence on the error once it is done."""
    pipeline = view.pipeline()
    key = "nested error", nested_key(pipeline)
    job = JOBS.follow(key, watched, lambda job: nested(pipeline, job.progress))
    job.wait(_WAIT_SECONDS)
    answer = {"job": job.id, "state": job.state, "share": job.share, "text": job.error}
    if answer["state"] == "done" and job.result:
        tried = counted(len(job.result.settings), "setting")
        locked = ", test set locked" if view.study.locked_rows else ""
        answer |= {"text": headline(job.result), "note": f"for the best Δ; {tried} tried{locked}"}
    return answer
