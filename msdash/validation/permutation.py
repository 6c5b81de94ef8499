"""The permutation test of the whole procedure: folds, sites, splits, and the choice of setting."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.peaks import Peaks
from msdash.data.progress import Progress, part_of, silent
from msdash.data.settings import Settings
from msdash.models.centroids import predicted_class
from msdash.validation.nested import run_trial
from msdash.validation.resampling import assign_folds, shuffle_labels

_STREAM = 7
_TIE = 1e-12


@dataclass(frozen=True, eq=False)
class PermutationTest:
    """The nested error with the real labels, and with each shuffle of them."""

    observed: float
    shuffled: Floats

    @property
    def as_good(self) -> int:
        return int((self.shuffled <= self.observed + _TIE).sum())

    @property
    def p_value(self) -> float:
        """The real labels count as one shuffle, so it is never 0 (Phipson and Smyth 2010)."""
        return (self.as_good + 1) / (self.shuffled.size + 1)


def shuffled_trials(
    peaks: Peaks,
    y: Ints,
    subject: Ints,
    settings: Settings,
    shuffles: int,
    progress: Progress = silent,
) -> tuple[Floats, Bools]:
    """One setting's inner errors and outer mistakes, both shuffles x samples.

    The shuffles depend on the seed alone, so that every setting meets the same ones.
    """
    rng = np.random.default_rng([settings.seed, _STREAM])
    inner_error, wrong = np.zeros((shuffles, y.size)), np.zeros((shuffles, y.size), np.bool_)
    for number in range(shuffles):
        labels = shuffle_labels(y, subject, rng)
        fold_of = assign_folds(labels, subject, settings.folds, settings.seed)
        step = part_of(progress, number / shuffles, (number + 1) / shuffles)
        trial = run_trial(peaks, labels, subject, fold_of, settings, step)
        inner_error[number] = trial.inner_error
        wrong[number] = predicted_class(trial.probabilities) != labels
    return inner_error, wrong


def shuffled_errors(each_setting: Iterable[tuple[Floats, Bools]]) -> Floats:
    """Each shuffle's nested error. As in `nested.choose`, of equal settings the first stays."""
    trials = iter(each_setting)
    lowest, chosen_wrong = next(trials)
    for inner_error, wrong in trials:
        chosen_wrong = np.where(inner_error < lowest, wrong, chosen_wrong)
        lowest = np.minimum(inner_error, lowest)
    return chosen_wrong.mean(axis=1)
