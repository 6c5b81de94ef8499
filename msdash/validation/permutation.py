"""The permutation test of the whole procedure: folds, sites, splits, and the choice of setting."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from msdash.data.arrays import Floats
from msdash.data.design import Design
from msdash.data.progress import Progress, part_of
from msdash.data.settings import Settings
from msdash.models.calibration import sample_weights
from msdash.models.learner import Learner, predicted_class
from msdash.validation.nested import run_trial
from msdash.validation.resampling import in_folds
from msdash.validation.shuffles import shuffles

_STREAM = 7
_TIE = 1e-12


@dataclass(frozen=True, eq=False)
class PermutationTest:
    """The nested error with the real labels, and with each shuffle of them.

    Under balanced tuning the errors are balanced. The classifier was one of `looked_at`.
    """

    observed: float
    shuffled: Floats
    looked_at: int = 1

    @property
    def as_good(self) -> int:
        return int((self.shuffled <= self.observed + _TIE).sum())

    @property
    def p_value(self) -> float:
        """The real labels count as one shuffle, so it is never 0 (Phipson and Smyth 2010)."""
        return (self.as_good + 1) / (self.shuffled.size + 1)

    @property
    def adjusted_p_value(self) -> float:
        """Bonferroni's bound, which allows for having chosen the classifier among others."""
        return min(self.p_value * self.looked_at, 1.0)


def shuffled_trials(
    learner: Learner[Any], design: Design, settings: Settings, count: int, progress: Progress
) -> tuple[Floats, Floats]:
    """For each shuffle and sample: the inner loss of its fold, and its weight if misclassified.

    The shuffles depend on the seed alone, so that every learner meets the same ones.
    """
    drawn = shuffles(design, np.random.default_rng([settings.seed, _STREAM]))
    inner_loss, wrong = np.zeros((2, count, design.y.size))
    for number in range(count):
        labels = next(drawn)
        tests = in_folds(replace(design, y=labels), settings)
        step = part_of(progress, number / count, (number + 1) / count)
        trial = run_trial(learner.with_labels(labels), design.block, tests, settings.seed, step)
        fold, sample = np.nonzero(tests)
        inner_loss[number, sample] = trial.inner_loss[fold]
        wrong[number, sample] = predicted_class(trial.probabilities) != labels[sample]
        wrong[number] *= sample_weights(labels, settings.is_balanced)
    return inner_loss, wrong


def shuffled_errors(each_setting: Iterable[tuple[Floats, Floats]]) -> Floats:
    """Each shuffle's nested error. As in `nested.choose`, of equal settings the first stays."""
    trials = iter(each_setting)
    lowest, chosen_wrong = next(trials)
    for inner_loss, wrong in trials:
        chosen_wrong = np.where(inner_loss < lowest, wrong, chosen_wrong)
        lowest = np.minimum(inner_loss, lowest)
    return chosen_wrong.mean(axis=1)
