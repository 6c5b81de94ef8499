"""Classifiers that need no peaks (Tibshirani 2004, Table 2, lines 5 to 8; Lilien 2003)."""

from collections.abc import Iterator, Sequence

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.models.classifiers.discriminants import lda
from msdash.models.classifiers.svm import linear_svm
from msdash.models.learner import Model
from msdash.models.method import Fit, Training, method
from msdash.models.q5 import fit_discriminant
from msdash.models.selection import by_welch, standardiser
from msdash.models.tuning import softmax, tuned
from msdash.models.wide import Rows, class_moments

_TOP = 15
_COEFFICIENTS_KEPT = tuple(2**power for power in range(1, 13))

method(
    "spectrum-svm",
    "SVM on all points",
    "A linear support vector machine on the whole preprocessed spectrum.",
    reads="components",
)(linear_svm)


@method("top15-lda", "LDA on 15 points", "On the 15 points with the largest t.", reads="points")
def lda_on_top_points(training: Training) -> Model:
    return _on_top_points(training, lda)


@method("top15-svm", "SVM on 15 points", "On the 15 points with the largest t.", reads="points")
def svm_on_top_points(training: Training) -> Model:
    return _on_top_points(training, linear_svm)


def _on_top_points(training: Training, fit: Fit) -> Model:
    top = by_welch(training, _TOP)
    x = training.x.columns(top)
    scale = standardiser(x)
    return fit(training.on(scale(x))).after(lambda rows: scale(rows.columns(top)), top)


@method(
    "wavelet-centroids",
    "Centroids on wavelets",
    "Nearest shrunken centroids on the spectrum's Daubechies wavelet coefficients.",
    reads="wavelets",
)
def shrunken_centroids(training: Training) -> Model:
    """scikit-learn's NearestCentroid would copy the matrix and start anew for each threshold."""

    def path(x: Rows, y: Ints, counts: Sequence[int]) -> Iterator[Model]:
        mean, squares = class_moments(x, y, training.pause)
        sizes = np.bincount(y)
        sd = np.sqrt(squares.sum(axis=0) / max(y.size - sizes.size, 1))
        sd += np.median(sd) or 1.0
        centre, error = sizes @ mean / y.size, np.sqrt(1 / sizes - 1 / y.size)[:, None]
        contrast = (mean - centre) / sd / error
        reach = np.append(np.abs(contrast).max(axis=0), 0)
        order = np.argsort(-reach, kind="stable")
        for count in counts:
            kept = min(count, sd.size)
            used, threshold = order[:kept], reach[order[kept]]
            own = contrast[:, used]
            shrunk = error * np.sign(own) * np.maximum(np.abs(own) - threshold, 0)
            yield _nearest_centroid(used, centre[used], sd[used], shrunk, sizes)

    return tuned(training, _COEFFICIENTS_KEPT, path)


def _nearest_centroid(used: Ints, centre: Floats, sd: Floats, shrunk: Floats, sizes: Ints) -> Model:
    offset = np.log(sizes) - (shrunk**2).sum(axis=1) / 2
    return Model(lambda x: (x.columns(used) - centre) / sd @ shrunk.T + offset, used)


@method(
    "q5",
    "Q5",
    "Principal components and LDA on the whole, unprocessed spectrum; every sample is classified.",
    reads="raw-components",
)
def q5(training: Training) -> Model:
    discriminant = fit_discriminant(training.x, training.y)
    # One σ for all classes, so that the likeliest class is the nearest.
    variance = discriminant.variance.mean()
    return Model(lambda x: softmax(-discriminant.squared_distances(x) / variance))
