"""The nested error's background job, and the route at which assets/nested_error.js waits for it.

Not a callback: Dash's bookkeeping for each answer would be felt in a drag.
"""

from typing import Any

from flask import Blueprint, Response, jsonify, request

from msdash.analysis.finding import headline
from msdash.analysis.learners.learner import method_of
from msdash.analysis.validate.importance import peak_importance
from msdash.analysis.validate.nested import Nested, nested, nested_key
from msdash.data.progress import part_of
from msdash.data.words import counted
from msdash.web.jobs import JOBS, Job
from msdash.web.notices import explain
from msdash.web.pages.explore.nested_error import own_error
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

    def work(job: Job[Nested]) -> Nested:
        result = nested(pipeline, job.progress)
        # Fitted here, where it can be stopped, so that Validate only has to draw it.
        peak_importance(pipeline, part_of(job.progress, 1, 1))
        return result

    job = JOBS.follow(key, watched, work)
    job.wait(_WAIT_SECONDS)
    answer = {"job": job.id, "state": job.state, "share": job.share, "text": job.error}
    if answer["state"] == "done" and job.result:
        said = {"text": headline(job.result), "note": _note(view, job.result)}
        answer |= {**said, "own": own_error(pipeline), "isPpc": job.result.classifier == "ppc"}
    return answer


def _note(view: View, result: Nested) -> str:
    tried = counted(len(result.settings), "setting")
    if (count := len(result.classifiers)) > 1:
        tried = f"{tried} of " * (count < len(result.settings)) + f"{count} classifiers"
    best = "for the best Δ; " * method_of(view.settings).is_ppc
    return f"{best}{tried} tried{', test set locked' * bool(view.study.locked_rows)}"
