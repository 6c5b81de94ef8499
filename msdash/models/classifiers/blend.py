"""`auto`: a blend of unlike classifiers, since no single one wins on every kind of signal."""

from collections.abc import Iterator
from functools import partial
from itertools import groupby

import numpy as np

from msdash.models.centroids import vanishing_delta
from msdash.models.classifiers.trees import forest
from msdash.models.lasso import lasso
from msdash.models.learner import Model
from msdash.models.method import FitPath, Method, Training, after, register
from msdash.models.ppc import contrasts_at
from msdash.models.ridge import linear_ridge, radial_ridge
from msdash.models.splits import fit_splits
from msdash.models.steps import Compress, Log, Select, Standardise

# Relative to the total variance: from nearly the difference of the class means to nearly none.
_PENALTIES = (10.0, 1.0, 0.3, 0.1, 0.03, 0.01)
_RADIAL = [(gamma, penalty) for gamma in (0.3, 1.0) for penalty in (1.0, 0.1, 0.01)]
# In standard deviations. One wild height must not decide a sample's distance to all the others.
_KNEE = 2.0
# In median bins, which hold only noise. Under it noise adds to a height, and over it multiplies.
_BIN_KNEE = 3.0
# Δ as shares of that which would leave no peak, so that every fold's model keeps its strongest.
_SHRINKAGES = (0.8, 0.65, 0.5, 0.35, 0.2, 0.0)


def _contrasts(training: Training) -> Iterator[Model]:
    splits = fit_splits(training.x, training.y, training.classes)
    largest = vanishing_delta(splits.shares).max(initial=0)
    for share in training.among(_SHRINKAGES):
        yield Model((contrasts_at(splits, share * largest, training.settings), Log()))


def _ridge(training: Training) -> Iterator[Model]:
    return linear_ridge(training, training.among(_PENALTIES))


def _radial(training: Training) -> Iterator[Model]:
    for gamma, own in groupby(training.among(_RADIAL), key=lambda candidate: candidate[0]):
        yield from radial_ridge(training, gamma, [penalty for _, penalty in own])


def _scaled(path: FitPath, training: Training) -> Iterator[Model]:
    return after(Standardise.fit(training.x), partial(after, Compress(_KNEE), path), training)


def _on_peaks(path: FitPath, training: Training) -> Iterator[Model]:
    return after(Select(np.arange(training.x.shape[1] - training.bins)), path, training)


def _on_bins(training: Training) -> Iterator[Model]:
    """For what peak detection misses. Lists of peaks have no bins, and give no model.

    Bins are not standardised: most hold only noise, which would then weigh as much as the peaks.
    Those above the noise are taken as logs, or the tallest few would hold all the variance.
    """
    if training.bins:
        bins = Select(np.arange(training.x.shape[1])[-training.bins :])
        yield from after(bins, _ridge_on_logs, training)


def _ridge_on_logs(training: Training) -> Iterator[Model]:
    levels = np.abs(training.x[training.x != 0])
    noise = float(np.median(levels)) if levels.size else 1.0
    return after(Compress(_BIN_KNEE * noise), _ridge, training)


_ON_PEAKS: list[FitPath] = [
    _contrasts,
    forest,
    *(partial(_scaled, path) for path in (lasso, _ridge, _radial)),
]

register(
    Method(
        "auto",
        "Automatic blend",
        "The one to use: PPC, linear rules, a radial kernel and trees, weighted by inner folds.",
        (*(partial(_on_peaks, path) for path in _ON_PEAKS), _on_bins),
        reads="heights-and-bins",
    )
)
