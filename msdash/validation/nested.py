"""Nested cross-validation: all that is tuned is chosen anew in each split, without its samples."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.progress import Progress, part_of, silent
from msdash.models.learner import Learner, predicted_class
from msdash.validation.cross_validation import for_each_fit, simplest_best
from msdash.validation.resampling import assign_folds

# With fewer, too little is left to learn from; with more, there are too many pairs of folds.
_FOLDS_THAT_SERVE_INSIDE = range(5, 21)
_INNER_FOLDS = 10


class Trial(NamedTuple):
    """One learner's results on the splits `tests` (splits x samples), as plain arrays.

    For each split: the lowest `inner_loss`, the grid's `value` that reached it, and that its
    classifier used `sizes` of the `offered` features. `probabilities` has a row for each True of
    `tests`. `curve` is the error at every value of the grid, with no tuning. `chosen_mz` are the
    features of classifiers that left some out, and `chosen_in` is the split of each.
    """

    inner_loss: Floats
    value: Floats
    sizes: Ints
    offered: Ints
    probabilities: Floats
    curve: Floats
    chosen_mz: Floats
    chosen_in: Ints
    note: NDArray[np.str_]


def run_trial(
    learner: Learner[Any], subject: Ints, tests: Bools, seed: int, progress: Progress = silent
) -> Trial:
    """The learner tuned inside each split's training samples, and tested on the rest."""
    grid, y = learner.grid, learner.y
    uses = _inner_training_sets(y, subject, tests, seed) if grid.size > 1 else {}
    share = len(uses) / (len(uses) + len(tests))
    losses = _inner_errors(learner, uses, tests, part_of(progress, 0, share))
    best = [simplest_best(loss) for loss in losses]

    def run(split: int) -> tuple[Any, ...]:
        fitted, x = learner.fit(~tests[split])
        every, own = fitted.probabilities(x[tests[split]], grid), fitted.at(grid[best[split]])
        wrong = (predicted_class(every) != y[tests[split]]).sum(axis=1)
        about = own.size, own.features.size, own.chosen_mz, own.model.note
        return every[best[split]], wrong, *about

    results = for_each_fit(learner, run, range(len(tests)), part_of(progress, share, 1))
    probabilities, wrong, sizes, offered, chosen, notes = zip(*results, strict=True)
    return Trial(
        inner_loss=losses.min(axis=1),
        value=grid[best],
        sizes=np.array(sizes),
        offered=np.array(offered),
        probabilities=np.vstack(probabilities),
        curve=np.sum(wrong, axis=0) / tests.sum(),
        chosen_mz=np.concatenate(chosen),
        chosen_in=np.repeat(np.arange(len(tests)), [each.size for each in chosen]),
        note=np.array(max(notes)),
    )


def choose(trials: Sequence[Trial], tests: Bools) -> tuple[Ints, Floats]:
    """The trial that each fold chose (of equals the first), and each sample's probabilities."""
    chosen = np.argmin([trial.inner_loss for trial in trials], axis=0)
    fold, sample = np.nonzero(tests)
    rows = np.array([trial.probabilities for trial in trials])[chosen[fold], np.arange(fold.size)]
    return chosen, rows[np.argsort(sample)]


def inner_folds(y: Ints, subject: Ints, tests: Bools, split: int, seed: int) -> Ints:
    """Each sample's fold inside the training samples of a split, whose own samples get -1."""
    inner, train = np.full(y.size, -1), ~tests[split]
    if len(tests) in _FOLDS_THAT_SERVE_INSIDE and (tests.sum(axis=0) == 1).all():
        inner[train] = tests.argmax(axis=0)[train]
    else:
        inner[train] = assign_folds(y[train], subject[train], _INNER_FOLDS, seed)
    return inner


_Uses = dict[bytes, list[tuple[int, Ints]]]


def _inner_training_sets(y: Ints, subject: Ints, tests: Bools, seed: int) -> _Uses:
    """Each training mask, with the splits that it serves and the samples it predicts for each.

    Without folds i and j, one model serves both as i inside j and as j inside i.
    """
    uses: _Uses = defaultdict(list)
    for split in range(len(tests)):
        inner = inner_folds(y, subject, tests, split, seed)
        for part in np.unique(inner[inner >= 0]):
            train = (inner >= 0) & (inner != part)
            # A lone training subject cannot be split any further.
            if train.any():
                uses[train.tobytes()].append((split, np.flatnonzero(inner == part)))
    return uses


def _inner_errors(learner: Learner[Any], uses: _Uses, tests: Bools, progress: Progress) -> Floats:
    """Splits x grid: the error of the cross-validation inside each split's training samples."""

    def run(train: bytes) -> list[tuple[int, Ints]]:
        fitted, x = learner.fit(np.frombuffer(train, np.bool_))
        return [
            (split, predicted_class(fitted.probabilities(x[test], learner.grid)) != learner.y[test])
            for split, test in uses[train]
        ]

    wrong = np.zeros((len(tests), learner.grid.size))
    for results in for_each_fit(learner, run, list(uses), progress):
        for split, own in results:
            wrong[split] += own.sum(axis=1)
    return wrong / (~tests).sum(axis=1, keepdims=True)
