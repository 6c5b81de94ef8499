"""Classifiers that need no peaks (Tibshirani 2004, Table 2, lines 5 to 8; Lilien 2003)."""

from collections.abc import Iterator

import numpy as np

from msdash.models.classifiers.discriminants import lda
from msdash.models.classifiers.svm import linear_svm
from msdash.models.learner import Model
from msdash.models.method import Training, method
from msdash.models.q5 import fit_discriminant, principal_axes
from msdash.models.selection import by_welch, on_columns
from msdash.models.steps import Linear, Select, Standardise
from msdash.models.wide import class_moments

_TOP = 15
_COEFFICIENTS_KEPT = tuple(2**power for power in range(1, 13))

method(
    "spectrum-svm",
    "SVM on all points",
    "A linear support vector machine on the whole preprocessed spectrum.",
    reads="components",
)(linear_svm)


@method("top15-lda", "LDA on 15 points", "On the 15 points with the largest t.", reads="points")
def lda_on_top_points(training: Training) -> Iterator[Model]:
    return on_columns(by_welch(training, _TOP), lda, training)


@method("top15-svm", "SVM on 15 points", "On the 15 points with the largest t.", reads="points")
def svm_on_top_points(training: Training) -> Iterator[Model]:
    return on_columns(by_welch(training, _TOP), linear_svm, training)


@method(
    "wavelet-centroids",
    "Centroids on wavelets",
    "Nearest shrunken centroids on the spectrum's Daubechies wavelet coefficients.",
    reads="wavelets",
)
def shrunken_centroids(training: Training) -> Iterator[Model]:
    """scikit-learn's NearestCentroid would copy the matrix and start anew for each threshold."""
    y, sizes = training.y, np.bincount(training.y)
    mean, squares = class_moments(training.x, y, training.pause)
    sd = np.sqrt(squares.sum(axis=0) / max(y.size - sizes.size, 1))
    sd += np.median(sd) or 1.0
    centre, error = sizes @ mean / y.size, np.sqrt(1 / sizes - 1 / y.size)[:, None]
    contrast = (mean - centre) / sd / error
    reach = np.append(np.abs(contrast).max(axis=0), 0)
    order = np.argsort(-reach, kind="stable")
    for count in training.among(_COEFFICIENTS_KEPT):
        kept = min(count, sd.size)
        used, threshold = order[:kept], reach[order[kept]]
        own = contrast[:, used]
        shrunk = error * np.sign(own) * np.maximum(np.abs(own) - threshold, 0)
        nearest = Linear(shrunk.T, np.log(training.priors) - (shrunk**2).sum(axis=1) / 2)
        yield Model((Select(used), Standardise(centre[used], 1 / sd[used]), nearest), used)


@method(
    "q5",
    "Whole-spectrum discriminant (Q5)",
    "Principal components and LDA on the whole, unprocessed spectrum; every sample is classified.",
    reads="raw-components",
)
def q5(training: Training) -> Iterator[Model]:
    """Minus the squared distance to each class, with one σ for all, so that the nearest wins."""
    # An inner fold's components are not those of the whole, in which `x` is given.
    centre = training.x.mean(axis=0)
    x = training.x - centre
    axes = principal_axes(x)
    found = fit_discriminant(x @ axes, training.y)
    unit = found.variance.mean()
    weights = found.project(axes) @ found.means.T * 2 / unit
    yield Model((Linear(weights, -(found.means**2).sum(axis=1) / unit - centre @ weights),))
