"""Nested cross-validation: all that is tuned is chosen anew in each split, without its samples."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.progress import Progress, part_of, silent
from msdash.models.calibration import sample_weights
from msdash.models.learner import Learner
from msdash.models.steps import Step, through
from msdash.validation.batches import training_for
from msdash.validation.cross_validation import assess, for_each_fit
from msdash.validation.resampling import assign_folds

# With fewer, too little is left to learn from; with more, there are too many pairs of folds.
_FOLDS_THAT_SERVE_INSIDE = range(5, 21)
_INNER_FOLDS = 10


class Trial(NamedTuple):
    """One learner's results on the splits `tests` (splits x samples), as plain arrays.

    For each split: the `value` chosen on the grid, its `inner_loss`, and that its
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
    learner: Learner[Any],
    block: Ints,
    tests: Bools,
    seed: int,
    progress: Progress = silent,
    by_batch: bool = False,
) -> Trial:
    """The learner tuned inside each split's training samples, and tested on the rest.

    Splits `by_batch` never serve as inner folds: the model that is saved is not tuned on batches.
    """
    grid, y, balanced = learner.grid, learner.y, learner.settings.is_balanced
    uses = _inner_training_sets(y, block, tests, seed, by_batch) if grid.size > 1 else {}
    share = len(uses) / (len(uses) + len(tests))
    choices = _tuned(learner, uses, part_of(progress, 0, share))

    def run(split: int) -> tuple[Any, ...]:
        test, (index, loss, steps) = tests[split], choices.get(split, (grid.size - 1, None, ()))
        fitted, x = learner.fit(training_for(test, block))
        every, own = fitted.probabilities(x[test], grid), fitted.at(grid[index])
        about = own.size, own.features.size, own.chosen_mz, own.model.note
        loss = own.model.inner_loss if loss is None else loss
        return loss, grid[index], through(steps, every[index]), every, *about

    results = for_each_fit(learner, run, range(len(tests)), part_of(progress, share, 1))
    losses, values, probabilities, untuned, sizes, offered, chosen, notes = zip(
        *results, strict=True
    )
    tested = y[np.nonzero(tests)[1]]
    weights = sample_weights(tested, balanced)
    return Trial(
        inner_loss=np.array(losses),
        value=np.array(values),
        sizes=np.array(sizes),
        offered=np.array(offered),
        probabilities=np.vstack(probabilities),
        curve=assess(np.hstack(untuned), tested, balanced).wrong @ weights / tested.size,
        chosen_mz=np.concatenate(chosen),
        chosen_in=np.repeat(np.arange(len(tests)), [each.size for each in chosen]),
        note=np.array(max(notes)),
    )


def choose(trials: Sequence[Trial], tests: Bools) -> tuple[Ints, Floats]:
    """The trial that each fold chose (of equals the first), and each tested sample's result."""
    chosen = np.argmin([trial.inner_loss for trial in trials], axis=0)
    fold, sample = np.nonzero(tests)
    rows = np.array([trial.probabilities for trial in trials])[chosen[fold], np.arange(fold.size)]
    return chosen, rows[np.argsort(sample)]


def inner_folds(
    y: Ints, block: Ints, tests: Bools, split: int, seed: int, by_batch: bool = False
) -> Ints:
    """Each sample's fold inside the training samples of a split, and -1 for the others."""
    inner, train = np.full(y.size, -1), training_for(tests[split], block)
    if not by_batch and len(tests) in _FOLDS_THAT_SERVE_INSIDE and (tests.sum(axis=0) == 1).all():
        inner[train] = tests.argmax(axis=0)[train]
    else:
        inner[train] = assign_folds(y[train], block[train], _INNER_FOLDS, seed)
    return inner


_Uses = dict[bytes, list[tuple[int, Ints]]]


def _inner_training_sets(y: Ints, block: Ints, tests: Bools, seed: int, by_batch: bool) -> _Uses:
    """Each training mask, with the splits that it serves and the samples it predicts for each.

    Without folds i and j, one model serves both as i inside j and as j inside i.
    """
    uses: _Uses = defaultdict(list)
    for split in range(len(tests)):
        inner = inner_folds(y, block, tests, split, seed, by_batch)
        for part in np.unique(inner[inner >= 0]):
            train = (inner >= 0) & (inner != part)
            # A lone training subject cannot be split any further.
            if train.any():
                uses[train.tobytes()].append((split, np.flatnonzero(inner == part)))
    return uses


def _tuned(
    learner: Learner[Any], uses: _Uses, progress: Progress
) -> dict[int, tuple[int, float, tuple[Step, ...]]]:
    """For each split: the grid's index chosen inside it, its loss, and the calibrating steps."""

    def run(train: bytes) -> list[tuple[int, Ints, Floats]]:
        fitted, x = learner.fit(np.frombuffer(train, np.bool_))
        return [(*use, fitted.probabilities(x[use[1]], learner.grid)) for use in uses[train]]

    parts = Counter(split for own in uses.values() for split, _ in own)
    waiting: dict[int, list[tuple[Ints, Floats]]] = defaultdict(list)
    choices = {}
    for split, test, probabilities in chain.from_iterable(
        for_each_fit(learner, run, list(uses), progress)
    ):
        waiting[split].append((test, probabilities))
        # A split is settled as soon as it can be: leaving one out has as many as there are samples.
        if len(waiting[split]) == parts[split]:
            tests, held_out = zip(*waiting.pop(split), strict=True)
            y, balanced = learner.y[np.hstack(tests)], learner.settings.is_balanced
            inner = assess(np.hstack(held_out), y, balanced, learner.slack)
            fold_of = np.repeat(np.arange(len(tests)), [each.size for each in tests])
            best = inner.choice(learner.rule, sample_weights(y, balanced), fold_of)
            choices[split] = best, float(inner.losses[best].mean()), inner.steps_at(best)
    return choices
