"""A learner's cross-validation error at every value of its grid."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.progress import Progress
from msdash.models.learner import Fitted, Learner, predicted_class
from msdash.threads import WORKERS, in_parallel

F = TypeVar("F", bound=Fitted)
T = TypeVar("T")
R = TypeVar("R")


class Fold(NamedTuple, Generic[F]):
    """A model, the samples that it never saw, and their rows in its features."""

    model: F
    test: Ints
    x: Any


@dataclass(frozen=True, eq=False)
class Curve(Generic[F]):
    """`wrong` is grid x samples; `error` and its standard error over the folds go with `deltas`."""

    deltas: Floats
    folds: tuple[Fold[F], ...]
    wrong: Bools
    error: Floats
    standard_error: Floats

    def best_value(self, rule: str = "best") -> float:
        spread = self.standard_error if rule == "one_se" else None
        return float(self.deltas[simplest_best(self.error, spread)])

    def wrong_at(self, value: float, y: Ints) -> Bools:
        """Which samples are misclassified at any value, on the grid or between its steps."""
        known = np.flatnonzero(np.isclose(self.deltas, value, rtol=0, atol=1e-12))
        if known.size:
            return self.wrong[known[0]]
        wrong = np.zeros(y.size, dtype=np.bool_)
        for model, test, x in self.folds:
            wrong[test] = predicted_class(model.probabilities(x, np.array([value]))[0]) != y[test]
        return wrong


def simplest_best(loss: Floats, standard_error: Floats | None = None) -> int:
    """The last index with the lowest loss or, given standard errors, within one of it."""
    best = np.flatnonzero(loss <= loss.min())[-1]
    if standard_error is not None:
        best = np.flatnonzero(loss <= loss[best] + standard_error[best])[-1]
    return int(best)


def cross_validate(learner: Learner[F], fold_of: Ints) -> Curve[F]:
    """The curve over these folds. Samples whose fold is negative take no part."""
    grid, y, used = learner.grid, learner.y, fold_of >= 0
    wrong = np.zeros((grid.size, y.size), dtype=np.bool_)

    def run(number: int) -> Fold[F]:
        model, x = learner.fit(used & (fold_of != number))
        test = np.flatnonzero(fold_of == number)
        fold = Fold(model, test, x[test])
        wrong[:, test] = predicted_class(model.probabilities(fold.x, grid)) != y[test]
        return fold

    folds = tuple(for_each_fit(learner, run, np.unique(fold_of[used]).tolist()))
    by_fold = np.array([wrong[:, fold.test].mean(axis=1) for fold in folds])
    spread = by_fold.std(axis=0, ddof=1) / np.sqrt(len(folds))
    return Curve(grid, folds, wrong, wrong.sum(axis=1) / used.sum(), spread)


def for_each_fit(
    learner: Learner[Any],
    run: Callable[[T], R],
    fits: Sequence[T],
    progress: Progress | None = None,
) -> Iterator[R]:
    """`run` of each of the `fits` in order, side by side if the learner gains by it."""
    step = (2 * WORKERS if progress else len(fits)) if learner.is_compiled else 1
    for start in range(0, len(fits), step):
        if progress:
            progress(start / len(fits), f"{start + 1} of {len(fits)}")
        some = fits[start : start + step]
        yield from in_parallel(run, some) if learner.is_compiled else map(run, some)
