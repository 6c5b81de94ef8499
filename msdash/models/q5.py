"""Q5 (Lilien 2003): principal components through the Gram matrix, then a linear discriminant."""

from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.data.errors import InputError


@dataclass(frozen=True, eq=False)
class Components:
    """The principal components of training spectra, largest first, from inner products alone.

    Component j is the sum of the training spectra weighted by `weights[:, j]`; `scores` are the
    training spectra's own coordinates.
    """

    weights: Floats
    scores: Floats
    mean_products: Floats

    @classmethod
    def from_gram(cls, gram: Floats) -> "Components":
        mean = gram.mean(axis=0)
        values, vectors = np.linalg.eigh(gram - mean - mean[:, None] + mean.mean())
        # Centring cancels digits, so rounding is judged against the products before it.
        real = np.flatnonzero(values > 4 * np.finfo(float).eps * np.trace(gram))[::-1]
        length, vectors = np.sqrt(values[real]), vectors[:, real]
        vectors -= vectors.mean(axis=0)
        return cls(vectors / length, vectors * length, mean)

    def project(self, products: Floats) -> Floats:
        """Spectra x components, from their inner products with the training spectra."""
        centred = products - self.mean_products
        return (centred - centred.mean(axis=1, keepdims=True)) @ self.weights


def principal_axes(x: Floats) -> Floats:
    """Columns x components of a centred table, largest first, by the smaller of its two squares."""
    if len(x) <= x.shape[1] + 1:
        return x.T @ Components.from_gram(x @ x.T).weights
    values, vectors = np.linalg.eigh(x.T @ x)
    return vectors[:, np.flatnonzero(values > 4 * np.finfo(float).eps * values.sum())[::-1]]


@dataclass(frozen=True, eq=False)
class Discriminant:
    """`axes` (components x classes - 1) are orthonormal; `means` are the classes' places on them,
    and `variance` is each class's σ² of equation 17."""

    axes: Floats
    means: Floats
    variance: Floats

    def project(self, scores: Floats) -> Floats:
        return scores[:, : len(self.axes)] @ self.axes

    def squared_distances(self, scores: Floats) -> Floats:
        return ((self.project(scores)[:, None] - self.means) ** 2).sum(axis=2)

    def classify(self, scores: Floats) -> tuple[Ints, Floats]:
        """The nearest class, and its probability by equation 18."""
        distances = self.squared_distances(scores)
        nearest = distances.argmin(axis=1)
        return nearest, np.exp(-distances.min(axis=1) / self.variance[nearest])


def fit_discriminant(scores: Floats, y: Ints) -> Discriminant:
    """Fisher's discriminant on the first n - max(3, classes) components.

    It spans the class means times the inverse scatter. The total scatter gives the same span as
    that within classes, and among principal components it is diagonal: nothing has to be solved.
    """
    sizes = np.bincount(y)
    scores = scores[:, : max(y.size - max(3, sizes.size), 0)]
    if not scores.size:
        cause = f"{y.size} training samples leave no principal component"
        raise InputError("Whole spectra", cause, "Give at least four that differ from one another")
    means = np.eye(sizes.size)[y].T @ scores / sizes[:, None]
    axes, _ = np.linalg.qr(((means[1:] - means[0]) / (scores**2).sum(axis=0)).T)
    axes *= np.where((means[1] - means[0]) @ axes[:, 0] < 0, -1, 1)
    means = means @ axes
    gaps = ((means[:, None] - means) ** 2).sum(axis=2)
    np.fill_diagonal(gaps, np.inf)
    return Discriminant(axes, means, np.maximum(gaps.min(axis=1) / 4 / np.log(2), 1e-100))
