"""PPC's cross-validation error against Δ, with sites and splits refitted in every fold."""

from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.peaks import Peaks
from msdash.data.settings import Settings
from msdash.models.centroids import delta_grid, favoured_delta, predicted_class
from msdash.models.ppc import PPCModel, fit_ppc
from msdash.threads import in_parallel


@dataclass(frozen=True, eq=False)
class Fold:
    """A model, the samples that it never saw, and their heights at its sites."""

    model: PPCModel
    test: Ints
    heights: Floats


@dataclass(frozen=True, eq=False)
class Curve:
    """`wrong` is Δ x samples; `error` and its standard error over the folds go with `deltas`."""

    deltas: Floats
    folds: tuple[Fold, ...]
    wrong: Bools
    error: Floats
    standard_error: Floats

    def choose_delta(self, rule: str = "best") -> float:
        return favoured_delta(self.deltas, self.error, self.standard_error, rule)

    def probabilities(self, delta: float) -> Floats:
        """Samples x classes, each from the model that never saw the sample."""
        classes = self.folds[0].model.splits.class_sizes.size
        held_out = np.zeros((self.wrong.shape[1], classes))
        for fold in self.folds:
            held_out[fold.test] = fold.model.probabilities(fold.heights, np.array([delta]))[0]
        return held_out

    def wrong_at(self, delta: float, y: Ints) -> Bools:
        """Which samples are misclassified at any Δ; on the grid that is already known."""
        known = np.flatnonzero(np.isclose(self.deltas, delta, rtol=0, atol=1e-12))
        return (
            self.wrong[known[0]] if known.size else predicted_class(self.probabilities(delta)) != y
        )


def cross_validate(peaks: Peaks, y: Ints, classes: int, fold_of: Ints, settings: Settings) -> Curve:
    """Samples whose fold is negative take no part: that is how an outer fold is held out."""
    deltas = delta_grid(classes)
    wrong = np.zeros((deltas.size, y.size), dtype=np.bool_)
    used = fold_of >= 0

    def run(number: int) -> Fold:
        model, heights = fit_ppc(peaks, y, classes, used & (fold_of != number), settings)
        test = np.flatnonzero(fold_of == number)
        fold = Fold(model, test, heights[test])
        wrong[:, test] = predicted_class(model.probabilities(fold.heights, deltas)) != y[test]
        return fold

    folds = tuple(in_parallel(run, np.unique(fold_of[used]).tolist()))
    by_fold = np.array([wrong[:, fold.test].mean(axis=1) for fold in folds])
    spread = by_fold.std(axis=0, ddof=1) / np.sqrt(len(folds))
    return Curve(deltas, folds, wrong, wrong.sum(axis=1) / used.sum(), spread)
