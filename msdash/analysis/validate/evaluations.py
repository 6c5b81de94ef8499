"""The record of evaluations on samples that no model learned from: which count, and which lead."""

from datetime import UTC, datetime

import numpy as np

from msdash.data.study import Evaluation, Study
from msdash.validation.performance import Performance


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")


def performance_of(evaluation: Evaluation) -> Performance:
    y, subject = np.array(evaluation.y), np.array(evaluation.subject)
    return Performance(evaluation.classes, y, subject, np.array(evaluation.probabilities), False)


def first_evaluation(study: Study) -> Evaluation | None:
    """The first evaluation of the test set that is locked."""
    return next((each for each in study.evaluations if each.rows == study.locked_rows), None)


def is_first(study: Study, evaluation: Evaluation) -> bool:
    """Whether none of its samples had been evaluated before, which makes it a fair test."""
    for each in study.evaluations if evaluation.cohort is None else study.outside:
        if _is_repeat(each, evaluation):
            return True
        if each.rows & evaluation.rows or each.signatures & evaluation.signatures:
            return False
    return True


def first_cohorts(study: Study) -> list[Evaluation]:
    """The first evaluation of each outside cohort, the oldest first."""
    return [each for each in study.outside if is_first(study, each)]


def leading_evaluations(study: Study, classes: tuple[str, ...]) -> list[Evaluation]:
    """The first evaluations that speak of these classes: outside cohorts, then the test set."""
    found = [*first_cohorts(study), *filter(None, [first_evaluation(study)])]
    return [each for each in found if set(each.classes) == set(classes)]


def record_cohort(study: Study, evaluation: Evaluation) -> Study:
    """The study with this look at an outside cohort on record.

    The same answers for the same spectra are no new look, but their classes may be corrected.
    """
    if evaluation.settings.shuffle_labels:
        return study
    for at, each in enumerate(study.outside):
        if _is_repeat(each, evaluation):
            if (each.y, each.subject) == (evaluation.y, evaluation.subject):
                return study
            corrected = evaluation.replace(time=each.time)
            return study.replace(outside=(*study.outside[:at], corrected, *study.outside[at + 1 :]))
    return study.replace(outside=(*study.outside, evaluation))


def _is_repeat(earlier: Evaluation, later: Evaluation) -> bool:
    if later.cohort is None:
        return earlier == later
    one, other = np.array(earlier.probabilities), np.array(later.probabilities)
    is_alike = (earlier.signatures, earlier.classes) == (later.signatures, later.classes)
    return is_alike and one.shape == other.shape and np.allclose(one, other, rtol=0, atol=1e-6)
