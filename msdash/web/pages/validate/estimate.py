"""The verdict's background jobs, and the routes at which assets/nested_error.js waits for them.

Not a callback: Dash's bookkeeping for each answer would be felt in a drag.
"""

import json
from typing import Any
from urllib.parse import urlencode

from flask import Blueprint, Response, jsonify, request

from msdash.analysis.learners.learner import method_of
from msdash.analysis.validate.importance import peak_importance
from msdash.analysis.validate.nested import Nested, nested
from msdash.analysis.verdict import Verdict, verdict_of
from msdash.analysis.verdict.evidence import calls_for_auto, evidence_key
from msdash.analysis.verdict.rule import BETTER_CLASSIFIER, Reason
from msdash.data.progress import part_of
from msdash.data.words import counted
from msdash.web.jobs import JOBS, Job
from msdash.web.notices import explain
from msdash.web.pages.explore.nested_error import own_error
from msdash.web.pages.validate.with_auto import auto_job, started_auto_job
from msdash.web.view import View

ROUTES = Blueprint("validate", __name__)
_WAIT_SECONDS = 0.7


@ROUTES.post("/validate/estimate")
def estimate() -> Response:
    asked = request.get_json()
    try:
        view = View.of(asked["query"])
        return jsonify(_with_auto(view) if asked.get("auto") else _estimate(view, asked.get("job")))
    except Exception as error:
        return jsonify(state="failed", text=explain(error))


def _estimate(view: View, watched: str | None) -> dict[str, Any]:
    """The job's state after a short wait, with the verdict once it is done."""
    pipeline = view.pipeline()

    def work(job: Job[tuple[Nested, Verdict]]) -> tuple[Nested, Verdict]:
        verdict = verdict_of(pipeline, job.progress)
        # Fitted here, where it can be stopped, so that Validate only has to draw it.
        peak_importance(pipeline, part_of(job.progress, 1, 1))
        return nested(pipeline), verdict

    job = JOBS.follow(("verdict", evidence_key(pipeline)), watched, work)
    answer = _after_waiting(job)
    if answer["state"] != "done" or not job.result:
        return answer
    (result, verdict), auto = job.result, started_auto_job(pipeline)
    fuller = auto.result if auto else None
    return answer | {
        **_shown(fuller or verdict),
        "note": _note(view, result),
        "own": own_error(pipeline),
        "isPpc": result.classifier == "ppc",
        "wantsAuto": calls_for_auto(result) and not fuller,
        "isTryingAuto": bool(auto),
    }


def _with_auto(view: View) -> dict[str, Any]:
    """As `_estimate`, for the verdict that also tries `auto`."""
    job = auto_job(view.pipeline())
    return _after_waiting(job) | (_shown(job.result) if job.result else {})


def _after_waiting(job: Job[Any]) -> dict[str, Any]:
    job.wait(_WAIT_SECONDS)
    return {"job": job.id, "state": job.state, "share": job.share, "text": job.error}


def _shown(verdict: Verdict) -> dict[str, Any]:
    """The verdict but for what depends on Δ."""
    return {
        "level": verdict.level,
        "title": verdict.title,
        "finding": verdict.finding,
        "text": verdict.classifying,
        "reasons": list(map(_reason, verdict.reasons)),
    }


def _reason(reason: Reason) -> dict[str, Any]:
    """A warning's cure is applied by its number. Another classifier is a link to Validate."""
    cures = [
        {"label": cure.label, "cure": f"{reason.code}:{at}"} for at, cure in enumerate(reason.cures)
    ]
    if reason.code == BETTER_CLASSIFIER and reason.cure:
        chosen = {name: json.dumps(value) for name, value in reason.cure.settings.items()}
        cures = [{"label": reason.cure.label, "href": f"/validate?{urlencode(chosen)}"}]
    text = reason.seen if cures else reason.text
    return {"title": reason.title, "text": text, "lowers": reason.lowers, "cures": cures}


def _note(view: View, result: Nested) -> str:
    tried = counted(len(result.settings), "setting")
    if (count := len(result.classifiers)) > 1:
        tried = f"{tried} of " * (count < len(result.settings)) + f"{count} classifiers"
    best = "Δ tuned in each fold; " * method_of(view.settings).is_ppc
    return f"{best}{tried} tried{', test set locked' * bool(view.study.locked_rows)}"
