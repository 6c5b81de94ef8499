"""An outside cohort: predictions beside the labels that came with the new samples."""

import numpy as np

from msdash.analysis.predict.prediction import Answer, Prediction
from msdash.analysis.predict.trained import signature
from msdash.analysis.validate.evaluations import now
from msdash.analysis.validate.replication import check_markers
from msdash.data.study import Evaluation
from msdash.validation.metrics import Estimate, error_interval


def counted_answers(prediction: Prediction) -> list[Answer]:
    """The samples that are new to the model, have one of its classes and got an answer."""
    return [each for each in prediction.answers if not _reason(each, prediction.model.classes)]


def not_counted(prediction: Prediction) -> dict[str, list[Answer]]:
    """The labelled samples that are no test of the model, each under its first reason."""
    reasons: dict[str, list[Answer]] = {}
    for answer in prediction.answers:
        if answer.label and (reason := _reason(answer, prediction.model.classes)):
            reasons.setdefault(reason, []).append(answer)
    return reasons


def evaluate_cohort(prediction: Prediction) -> Evaluation | None:
    """The evaluation of the samples that count, each by its predicted class; None if none does."""
    model, answers = prediction.model, counted_answers(prediction)
    if not answers:
        return None
    y = np.array([model.classes.index(each.label) for each in answers])
    subject = np.array([each.subject for each in answers])
    heights = np.array([each.marker_heights for each in answers])
    left_out = not_counted(prediction)
    return Evaluation(
        time=now(),
        cohort=prediction.name,
        rows=frozenset(),
        signatures=frozenset(signature(one) for each in answers for one in each.spectra),
        settings=prediction.settings,
        peaks=model.classifier.size,
        classes=model.classes,
        names=[each.name for each in answers],
        y=y.tolist(),
        subject=subject.tolist(),
        probabilities=[each.verdict.probabilities.tolist() for each in answers if each.verdict],
        left_out=sum(len(left_out.get(why, ())) for why in ("spectrum", "subject", "test-set")),
        flagged=len(left_out.get("flagged", ())),
        markers=check_markers(model.markers, heights, y, subject),
    )


def error_of_decided(prediction: Prediction, threshold: float) -> tuple[int, Estimate | None]:
    """How many of the samples that count pass the threshold, and the error among them."""
    calls = [(each, each.called(threshold)) for each in counted_answers(prediction)]
    decided = [(each, prediction.model.classes[k]) for each, k in calls if k is not None]
    if not decided:
        return 0, None
    wrong = [each.label != called for each, called in decided]
    subject = [each.subject for each, _ in decided]
    return len(decided), error_interval(wrong, subject, cross_validated=False)


def _reason(answer: Answer, classes: tuple[str, ...]) -> str | None:
    if answer.label not in classes:
        return "class"
    return answer.overlap or (None if answer.verdict else "flagged")
