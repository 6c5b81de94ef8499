"""PPC and its variants (Tibshirani 2004, Table 2, lines 1 to 4)."""

from collections.abc import Callable

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.data.settings import NARROWEST_PEAK
from msdash.models.centroids import (
    class_probabilities,
    delta_grid,
    favoured_delta,
    predicted_class,
    vanishing_delta,
)
from msdash.models.classifiers.trees import pruned_tree
from msdash.models.lasso import fit_lasso
from msdash.models.method import Fit, Model, Training, method
from msdash.models.splits import Splits, fit_splits


@method("ppc", "PPC", "Peak probability contrasts, with Δ chosen by inner folds.", reads="peaks")
def ppc(training: Training) -> Model:
    splits, predict = _fit(training, training.x, training.y)
    delta = training.settings.delta
    deltas = np.array([_choose_delta(training) if delta is None else delta])
    used = np.flatnonzero(vanishing_delta(splits.shares) > deltas[0])
    return Model(lambda x: predict(x, deltas)[0], used)


method(
    "ppc-half-width",
    "Half-width PPC",
    "PPC with the peak width halved.",
    reads="peaks",
    changes=lambda settings: {"peak_width": max(settings.peak_width / 2, NARROWEST_PEAK)},
)(ppc)
method(
    "ppc-presence",
    "Presence-only PPC",
    "PPC that asks only whether a peak is there.",
    reads="peaks",
    changes=lambda settings: {"presence_only": True},
)(ppc)


@method("ppc-lasso", "Lasso on PPC's splits", "The lasso on above or below.", reads="peaks")
def lasso_on_splits(training: Training) -> Model:
    return _on_splits(training, fit_lasso)


@method("ppc-tree", "Tree on PPC's splits", "A pruned tree on above or below.", reads="peaks")
def tree_on_splits(training: Training) -> Model:
    return _on_splits(training, pruned_tree)


def _on_splits(training: Training, fit: Fit) -> Model:
    splits, _ = _fit(training, training.x, training.y)

    def binary(heights: Floats) -> Floats:
        return splits.above(heights).astype(np.float64)

    return fit(training.on(binary(training.x))).after(binary)


def _fit(
    training: Training, x: Floats, y: Ints
) -> tuple[Splits, Callable[[Floats, Floats], Floats]]:
    settings = training.settings
    splits = fit_splits(x, y, training.classes, settings.presence_only)
    return splits, lambda heights, deltas: class_probabilities(
        splits.above(heights), splits.shares, splits.class_sizes, deltas, settings.metric
    )


def _choose_delta(training: Training) -> float:
    x, y, deltas = training.x, training.y, delta_grid(training.classes)
    wrong = []
    for part in training.inner_parts():
        _, predict = _fit(training, x[part], y[part])
        wrong.append(predicted_class(predict(x[~part], deltas)) != y[~part])
        training.pause()
    if not wrong:
        return 0.0
    by_fold = np.array([each.mean(axis=1) for each in wrong])
    spread = by_fold.std(axis=0, ddof=int(len(wrong) > 1)) / np.sqrt(len(wrong))
    error = np.hstack(wrong).mean(axis=1)
    return favoured_delta(deltas, error, spread, training.settings.delta_rule)
