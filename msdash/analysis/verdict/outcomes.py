"""When a result is clearly worse or better than another, and when a finding has held."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from msdash.analysis.verdict.evidence import Classified, Tested
from msdash.models.calibration import sample_weights
from msdash.validation.model_comparison import lead_p_values
from msdash.validation.performance import MIN_GAP, Performance

Outcome = Literal["held", "failed", "open"]

_LEVEL = 0.05


def outcome(test: Tested) -> Outcome:
    """What became of the classifier's claim or, where it made none, of the markers'."""
    claimed = test.promised.performance.beats_guessing
    if claimed and _is_clearly_worse(test.performance, test.promised.performance):
        return "failed"
    if test.performance.beats_guessing:
        return "held"
    if claimed:
        return "open"
    same, opposite, checked = marker_counts(test)
    if opposite > same:
        return "failed"
    return "held" if 2 * same > checked and not opposite else "open"


def marker_counts(test: Tested) -> tuple[int, int, int]:
    """How many markers go clearly the same way, clearly the opposite way, and were checked."""
    ways = [each.same_way for each in test.markers if each.is_clear]
    return ways.count(True), ways.count(False), sum(bool(each.auc) for each in test.markers)


def clearly_better(own: Classified, rivals: Sequence[Classified]) -> Classified | None:
    """The best rival, if it beats guessing and leads by more than the luck of being picked."""
    if not rivals:
        return None
    results, ours = [each.performance for each in (own, *rivals)], own.performance
    wrong = np.array([each.predicted != each.y for each in results]) * sample_weights(ours.y)
    errors = wrong.mean(axis=1)
    best = int(errors.argmin())
    if errors[0] - errors[best] < MIN_GAP or not results[best].beats_guessing:
        return None
    p = lead_p_values(wrong, ours.subject, own.settings.seed)[best, 0]
    return rivals[best - 1] if p < _LEVEL else None


def _is_clearly_worse(tested: Performance, promised: Performance) -> bool:
    """By the 95% interval of the difference (Newcombe 1998), in the classes that were tested.

    A result that may be mere guessing need only leave the promised error out of its own interval.
    """
    found = tested.balanced_error
    usual = promised.of(np.isin(promised.y, tested.y)).balanced_error
    gap, below = found.value - usual.value, found.value - found.low
    may_be_guessing = tested.chance > 0 and not tested.beats_guessing
    noise = below if may_be_guessing else math.hypot(below, usual.high - usual.value)
    return gap >= MIN_GAP and gap > noise
