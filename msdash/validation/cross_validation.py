"""A learner's cross-validation error at every value of its grid."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.progress import Progress
from msdash.models.calibration import Calibrations, calibrate, sample_weights
from msdash.models.learner import Classifier, Fitted, Learner, predicted_class
from msdash.models.steps import Log, Step, through
from msdash.threads import WORKERS, in_parallel, in_parallel_if_slow, side_by_side

F = TypeVar("F", bound=Fitted)
T = TypeVar("T")
R = TypeVar("R")

# Values of the grid that give the same model must tie, whatever rounding does to their losses.
_LOSS_DIGITS = 7
# With so many, the time of a fit goes to LAPACK and scikit-learn's trees, which free the GIL.
_MANY_SAMPLES = 500


class Fold(NamedTuple, Generic[F]):
    """A model, the samples that it never saw, and their rows in its features."""

    model: F
    test: Ints
    x: Any


class Assessment(NamedTuple):
    """Held-out predictions at each value of a grid: `losses` and `wrong` are grid x samples.

    Under balanced tuning the loss is the weighted log loss, and both come after the `calibrations`.
    Otherwise the loss is the error.
    """

    losses: Floats
    wrong: Bools
    calibrations: Calibrations | None

    def steps_at(self, index: int) -> tuple[Step, ...]:
        """The steps that calibrate the probabilities at one value of the grid."""
        return (Log(), self.calibrations.of(index)) if self.calibrations else ()

    def choice(self, rule: str, weights: Floats, fold_of: Ints) -> int:
        """The index with the lowest loss; by the rule "one_se", the last whose error is within one
        standard error of that one's (Breiman 1984). That is the error which the curves show."""
        best = simplest_best(self.losses.mean(axis=1))
        if rule != "one_se":
            return best
        errors = self.wrong * weights
        limit = errors[best].mean() + _over_folds(errors, fold_of)[best]
        return int(np.flatnonzero(errors.mean(axis=1) <= limit + 10**-_LOSS_DIGITS)[-1])


def assess(probabilities: Floats, y: Ints, balanced: bool, slack: int = 0) -> Assessment:
    """From held-out probabilities, grid x samples x classes.

    A calibration must also suit the scores `slack` steps to either side. Otherwise a Δ at which
    the folds keep a peak by a hair looks as good as any, and the final fit may lose that peak.
    """
    if not balanced:
        wrong = predicted_class(probabilities) != y
        return Assessment(wrong.astype(np.float64), wrong, None)
    scores = Log()(probabilities)
    calibrations = calibrate(scores, y, balanced)
    wrong = predicted_class(calibrations.applied_to(scores)) != y
    beside = (
        scores.take(np.arange(len(scores)) + step, 0, mode="clip") for step in {-slack, slack}
    )
    losses = [calibrations.losses, *(calibrations.losses_of(each, y, balanced) for each in beside)]
    return Assessment(np.mean(losses, axis=0).round(_LOSS_DIGITS), wrong, calibrations)


@dataclass(frozen=True, eq=False)
class Curve(Generic[F]):
    """Cross-validation of the samples `rows`, with the classes `y`, at each value of the `grid`."""

    grid: Floats
    folds: tuple[Fold[F], ...]
    rows: Ints
    y: Ints
    balanced: bool
    assessment: Assessment

    @property
    def error(self) -> Floats:
        """Under balanced tuning, the mean of the classes' errors."""
        return self._weighted_errors.mean(axis=1)

    @property
    def standard_error(self) -> Floats:
        return _over_folds(self._weighted_errors, self._fold_of)

    @property
    def chance(self) -> float:
        """The `error` of guessing."""
        return float(1 - np.bincount(self.y, self._weights).max() / self.y.size)

    def best_value(self, rule: str = "best") -> float:
        return float(self.grid[self.assessment.choice(rule, self._weights, self._fold_of)])

    def wrong_at(self, value: float) -> Bools:
        """Which samples are misclassified at any value, on the grid or between its steps."""
        assessment, index = self._at(value)
        return assessment.wrong[index]

    def probabilities_at(self, value: float) -> Floats:
        """Samples x classes, each from the model that never saw the sample."""
        held_out, (assessment, index) = _held_out(self.folds, np.array([value]))[0], self._at(value)
        return through(assessment.steps_at(index), held_out)

    def classifier(self, fitted: F, value: float) -> Classifier:
        """The fit of all the samples at a value, calibrated on these folds."""
        assessment, index = self._at(value)
        return fitted.at(value).then(*assessment.steps_at(index))

    def _at(self, value: float) -> tuple[Assessment, int]:
        known = np.flatnonzero(np.isclose(self.grid, value, rtol=0, atol=1e-12))
        if known.size:
            return self.assessment, int(known[0])
        return assess(_held_out(self.folds, np.array([value])), self.y, self.balanced), 0

    @property
    def _weights(self) -> Floats:
        return sample_weights(self.y, self.balanced)

    @property
    def _weighted_errors(self) -> Floats:
        return self.assessment.wrong * self._weights

    @property
    def _fold_of(self) -> Ints:
        tests = [fold.test for fold in self.folds]
        numbers = np.repeat(np.arange(len(tests)), [each.size for each in tests])
        return numbers[np.argsort(np.concatenate(tests))]


def _over_folds(values: Floats, fold_of: Ints) -> Floats:
    """The standard error of the mean of each row, from its means in the folds; 0 with one fold."""
    means = [values[:, fold_of == fold].mean(axis=1) for fold in np.unique(fold_of)]
    return np.std(means, axis=0) / np.sqrt(max(len(means) - 1, 1))


def simplest_best(loss: Floats) -> int:
    """The last index with the lowest loss."""
    return int(np.flatnonzero(loss <= loss.min())[-1])


def cross_validate(learner: Learner[F], fold_of: Ints) -> Curve[F]:
    """The curve over these folds. Samples whose fold is negative take no part."""
    used, balanced = fold_of >= 0, learner.settings.is_balanced

    def run(number: int) -> Fold[F]:
        model, x = learner.fit(used & (fold_of != number))
        test = np.flatnonzero(fold_of == number)
        return Fold(model, test, x[test])

    folds = tuple(for_each_fit(learner, run, np.unique(fold_of[used]).tolist()))
    y = learner.y[used]
    assessment = assess(_held_out(folds, learner.grid), y, balanced, learner.slack)
    return Curve(learner.grid, folds, np.flatnonzero(used), y, balanced, assessment)


def _held_out(folds: Sequence[Fold[F]], grid: Floats) -> Floats:
    """Grid x samples x classes, the samples in their own order."""
    each = in_parallel_if_slow(lambda fold: fold.model.probabilities(fold.x, grid), folds)
    return np.hstack(each)[:, np.argsort(np.concatenate([fold.test for fold in folds]))]


def for_each_fit(
    learner: Learner[Any],
    run: Callable[[T], R],
    fits: Sequence[T],
    progress: Progress | None = None,
) -> Iterator[R]:
    """`run` of each of the `fits` in order, side by side if the learner gains by it."""

    def results() -> Generator[R, None, None]:
        if not learner.is_compiled:
            yield from (side_by_side if learner.y.size >= _MANY_SAMPLES else map)(run, fits)
            return
        step = 2 * WORKERS if progress else len(fits)
        may_be_quick = not progress and learner.y.size < _MANY_SAMPLES
        run_all = in_parallel_if_slow if may_be_quick else in_parallel
        for start in range(0, len(fits), step):
            yield from run_all(run, fits[start : start + step])

    with closing(results()) as each:
        for number in range(len(fits)):
            if progress:
                progress(number / len(fits), f"{number + 1} of {len(fits)}")
            yield next(each)
