"""External validation: predictions beside the labels that came with the new samples."""

from dataclasses import dataclass

import numpy as np

from msdash.analysis.predict.prediction import Answer, Prediction
from msdash.data.arrays import Bools
from msdash.validation.metrics import Estimate, error_interval
from msdash.validation.performance import Performance


@dataclass(frozen=True, eq=False)
class External:
    """`performance` takes the predicted class of each of the `answers`, whatever the threshold."""

    answers: tuple[Answer, ...]
    performance: Performance

    def decided(self, threshold: float) -> Bools:
        return np.array([answer.called(threshold) is not None for answer in self.answers])

    def error_of_decided(self, threshold: float) -> Estimate | None:
        performance, decided = self.performance, self.decided(threshold)
        if not decided.any():
            return None
        wrong = performance.predicted != performance.y
        return error_interval(wrong[decided], performance.subject[decided], cross_validated=False)


def not_counted(prediction: Prediction) -> dict[str, list[Answer]]:
    """The labelled samples that are no test of the model, each under its first reason."""
    reasons: dict[str, list[Answer]] = {}
    for answer in prediction.answers:
        if answer.label and (reason := _reason(answer, prediction.model.classes)):
            reasons.setdefault(reason, []).append(answer)
    return reasons


def external_validation(prediction: Prediction) -> External | None:
    """None unless a sample is new to the model, has one of its classes and got an answer."""
    classes = prediction.model.classes
    answers = tuple(answer for answer in prediction.answers if not _reason(answer, classes))
    if not answers:
        return None
    performance = Performance(
        classes,
        y=np.array([classes.index(answer.label) for answer in answers]),
        subject=np.array([answer.subject for answer in answers]),
        probabilities=np.array([each.verdict.probabilities for each in answers if each.verdict]),
        cross_validated=False,
    )
    return External(answers, performance)


def _reason(answer: Answer, classes: tuple[str, ...]) -> str | None:
    if answer.label not in classes:
        return "class"
    return answer.overlap or (None if answer.verdict else "flagged")
