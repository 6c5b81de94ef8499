"""Nested cross-validation: settings and Δ are chosen anew in each fold, without its samples."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.data.peaks import Peaks
from msdash.data.progress import Progress, silent
from msdash.data.settings import Settings
from msdash.models.centroids import delta_grid, predicted_class
from msdash.models.ppc import fit_ppc
from msdash.threads import WORKERS, in_parallel
from msdash.validation.resampling import assign_folds

# With fewer, too little is left to learn from; with more, there are too many pairs of folds.
_FOLDS_THAT_SERVE_INSIDE = range(5, 21)
_INNER_FOLDS = 10


class Trial(NamedTuple):
    """One setting's share of the nested estimate.

    For each sample: the lowest error of the cross-validation inside its fold's training samples,
    the Δ that reached it, and the sample's class probabilities at that Δ. `curve` is the error of
    plain cross-validation at every Δ.
    """

    inner_error: Floats
    delta: Floats
    probabilities: Floats
    curve: Floats


def run_trial(
    peaks: Peaks,
    y: Ints,
    subject: Ints,
    fold_of: Ints,
    settings: Settings,
    progress: Progress = silent,
) -> Trial:
    classes, folds = int(y.max()) + 1, int(fold_of.max()) + 1
    deltas = delta_grid(classes)
    uses = _training_sets(y, subject, fold_of, settings.seed)

    def predict(train: bytes) -> list[tuple[int, Ints, Floats]]:
        model, heights = fit_ppc(peaks, y, classes, np.frombuffer(train, np.bool_), settings)
        tests = [test for _, test in uses[train]]
        together = model.probabilities(heights[np.concatenate(tests)], deltas)
        apart = np.split(together, np.cumsum([test.size for test in tests])[:-1], axis=1)
        return [(*use, each) for use, each in zip(uses[train], apart, strict=True)]

    outer, inner_wrong = np.zeros((deltas.size, y.size, classes)), np.zeros((folds, deltas.size))
    trains, step = list(uses), 2 * WORKERS
    for start in range(0, len(trains), step):
        progress(start / len(trains), "Nested cross-validation")
        for predictions in in_parallel(predict, trains[start : start + step]):
            for fold, test, probabilities in predictions:
                if fold_of[test[0]] == fold:
                    outer[:, test] = probabilities
                else:
                    inner_wrong[fold] += (predicted_class(probabilities) != y[test]).sum(axis=1)

    largest_best = (deltas.size - 1 - inner_wrong[:, ::-1].argmin(axis=1))[fold_of]
    return Trial(
        inner_error=(inner_wrong.min(axis=1) / (y.size - np.bincount(fold_of)))[fold_of],
        delta=deltas[largest_best],
        probabilities=outer[largest_best, np.arange(y.size)],
        curve=(predicted_class(outer) != y).mean(axis=1),
    )


def _training_sets(
    y: Ints, subject: Ints, fold_of: Ints, seed: int
) -> dict[bytes, list[tuple[int, Ints]]]:
    """Each training mask, with the outer folds that it serves and the samples it predicts for each.

    Without folds i and j, one model serves both as i inside j and as j inside i.
    """
    uses: dict[bytes, list[tuple[int, Ints]]] = defaultdict(list)
    for fold in range(int(fold_of.max()) + 1):
        inner = inner_folds(y, subject, fold_of, fold, seed)
        for part in np.unique(inner):
            train = (inner >= 0) & (inner != part)
            # A lone training subject cannot be split any further.
            if train.any():
                uses[train.tobytes()].append((fold, np.flatnonzero(inner == part)))
    return uses


def inner_folds(y: Ints, subject: Ints, fold_of: Ints, fold: int, seed: int) -> Ints:
    """Each sample's fold inside the training samples of `fold`, whose own samples get -1."""
    train = fold_of != fold
    inner = np.where(train, fold_of, -1)
    if int(fold_of.max()) + 1 not in _FOLDS_THAT_SERVE_INSIDE:
        inner[train] = assign_folds(y[train], subject[train], _INNER_FOLDS, seed)
    return inner


def choose(trials: Sequence[Trial]) -> tuple[Ints, Floats]:
    """For each sample, the trial that its fold chose (of equals the first), and its prediction."""
    chosen = np.argmin([trial.inner_error for trial in trials], axis=0)
    probabilities = np.array([trial.probabilities for trial in trials])
    return chosen, probabilities[chosen, np.arange(chosen.size)]
