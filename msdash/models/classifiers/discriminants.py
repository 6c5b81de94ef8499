"""Classifiers that model each class's distribution (Wagner 2003; Liu 2006)."""

from collections.abc import Iterator
from typing import Self

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.data.errors import InputError
from msdash.models.learner import Model
from msdash.models.method import FEW_PEAKS, Training, method
from msdash.models.steps import Compress, Linear, Mixture, Squares, Step

_KERNEL_RADIUS = 0.5
_SINGULAR, _RIDGE = 1e-4, 0.1
# A peak that one class never has would otherwise have no variance there, and decide alone.
_MIN_VARIANCE = 0.01
# Inverting the covariance of more peaks takes seconds in each fold.
_MAX_PEAKS = 500


class Covariance:
    """The covariance of standardised peaks, with a ridge where it is singular."""

    note = ""

    def fit(self, x: Floats) -> Self:
        centred = x - x.mean(axis=0)
        self.covariance_ = centred.T @ centred / max(len(x) - 1, 1)
        if np.linalg.eigvalsh(self.covariance_)[0] <= _SINGULAR:
            self.covariance_ += _RIDGE * np.eye(x.shape[1])
            self.note = "A singular covariance was regularised."
        return self

    def whitening(self) -> Floats:
        """The matrix after which Euclidean distance is that of Mahalanobis."""
        values, vectors = np.linalg.eigh(self.covariance_)
        return vectors / np.sqrt(values)


def class_means(x: Floats, y: Ints) -> Floats:
    return np.array([x[y == k].mean(axis=0) for k in range(y.max() + 1)])


def within_classes(x: Floats, y: Ints) -> Floats:
    return x - class_means(x, y)[y]


def tamed(classes: int) -> tuple[Step, Step]:
    """The steps after log densities, whose far tails would otherwise rule the calibration."""
    return Linear(np.eye(classes) - 1 / classes, np.zeros(classes)), Compress(1.0)


@method(
    "lda", "Linear discriminant", "LDA: a straight boundary between the classes.", peaks=FEW_PEAKS
)
def lda(training: Training) -> Iterator[Model]:
    _need_two_of_each(training.y)
    pooled = Covariance().fit(within_classes(training.x, training.y))
    yield Model((_discriminant(training, pooled.covariance_),), note=pooled.note)


@method(
    "shrinkage-lda",
    "Shrinkage LDA",
    "A straight boundary that can take many peaks, their correlations shrunk toward 0.",
    peaks=_MAX_PEAKS,
)
def shrinkage_lda(training: Training) -> Iterator[Model]:
    """scikit-learn's own shrinks each class apart, which a small class cannot bear."""
    from sklearn.covariance import ledoit_wolf_shrinkage

    residuals = within_classes(training.x, training.y)
    # Only the correlations are shrunk: a marker's small spread within classes is its worth.
    sd = np.sqrt(residuals.var(axis=0) + _MIN_VARIANCE)
    scaled = residuals / sd
    share = ledoit_wolf_shrinkage(scaled, assume_centered=True)
    shrunk = (1 - share) * scaled.T @ scaled / len(scaled) + share * (scaled**2).mean() * np.eye(
        sd.size
    )
    yield Model((_discriminant(training, shrunk * np.outer(sd, sd) + _SINGULAR * np.eye(sd.size)),))


def _discriminant(training: Training, covariance: Floats) -> Linear:
    means = class_means(training.x, training.y)
    weights = np.linalg.solve(covariance, means.T).astype(np.float64)
    return Linear(weights, np.log(training.priors) - (means * weights.T).sum(axis=1) / 2)


@method(
    "qda", "Quadratic discriminant", "QDA: a curved boundary between the classes.", peaks=FEW_PEAKS
)
def qda(training: Training) -> Iterator[Model]:
    _need_two_of_each(training.y)
    yield _mixture(training, class_means(training.x, training.y), np.arange(training.classes), 1)


@method(
    "kernel-density",
    "Kernel density",
    "A normal kernel of radius 0.5 in each class's own covariance.",
    peaks=FEW_PEAKS,
)
def kernel_density(training: Training) -> Iterator[Model]:
    yield _mixture(training, training.x, training.y, _KERNEL_RADIUS)


def _mixture(training: Training, centres: Floats, label: Ints, radius: float) -> Model:
    covariance, x, y = Covariance(), training.x, training.y
    scales = np.array([covariance.fit(x[y == k]).whitening() / radius for k in np.unique(y)])
    offset = np.linalg.slogdet(scales)[1] + np.log(training.priors / np.bincount(label))
    steps = Mixture(centres, label, scales, offset), *tamed(training.classes)
    return Model(steps, note=covariance.note)


@method("naive-bayes", "Naive Bayes", "Normal peaks, taken as independent.", peaks=FEW_PEAKS)
def naive_bayes(training: Training) -> Iterator[Model]:
    x, y = training.x, training.y
    mean, variance = class_means(x, y), class_means(within_classes(x, y) ** 2, y) + _MIN_VARIANCE
    offset = np.log(training.priors) - (mean**2 / variance + np.log(variance)).sum(axis=1) / 2
    density = Linear(np.hstack([mean / variance, -0.5 / variance]).T, offset)
    yield Model((Squares(), density, *tamed(training.classes)))


def _need_two_of_each(y: Ints) -> None:
    if np.bincount(y).min() < 2:
        cause = "a class has one training sample, which has no covariance"
        raise InputError("Discriminant analysis", cause, "Leave that class out")
