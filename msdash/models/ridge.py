"""Ridge regression on the class indicators, linear or with a radial kernel, at many penalties.

One eigendecomposition serves all the penalties. It is the least-squares SVM (Suykens 1999).
"""

from collections.abc import Iterator, Sequence

import numpy as np

from msdash.data.arrays import Floats
from msdash.models.learner import Model
from msdash.models.method import Training
from msdash.models.steps import Linear, Radial

# Beyond so many samples the kernel is approximated from some of them (Williams and Seeger 2001),
# so that the cost grows with the number of samples and not with its cube.
_MAX_CENTRES = 600
_JITTER = 1e-6


def total_variance(x: Floats) -> float:
    """The unit of costs, penalties and kernel widths, so that they suit any number of peaks."""
    return float(x.var(axis=0).sum()) or 1.0


def linear_ridge(training: Training, penalties: Sequence[float]) -> Iterator[Model]:
    scale = total_variance(training.x)
    return (Model((each,)) for each in _ridge(training, [scale * own for own in penalties]))


def radial_ridge(training: Training, gamma: float, penalties: Sequence[float]) -> Iterator[Model]:
    from scipy.linalg import solve_triangular

    x, rng = training.x, np.random.default_rng(training.settings.seed)
    kernel = Radial(gamma / total_variance(x), x[rng.permutation(len(x))[:_MAX_CENTRES]])
    root = np.linalg.cholesky(kernel(kernel.centres) + _JITTER * np.eye(len(kernel.centres)))
    features = solve_triangular(root, kernel(x).T, lower=True).T
    for own in _ridge(training.on(features), penalties):
        weights = solve_triangular(root.T, own.weights)
        yield Model((kernel, Linear(weights, own.offset)))


def _ridge(training: Training, penalties: Sequence[float]) -> Iterator[Linear]:
    x, targets, centre, shares = training.centred()
    is_wide = x.shape[1] > len(x)
    values, vectors = np.linalg.eigh(x @ x.T if is_wide else x.T @ x)
    rotated = vectors.T @ (targets if is_wide else x.T @ targets)
    for penalty in penalties:
        weights = vectors @ (rotated / (values[:, None] + penalty))
        weights = x.T @ weights if is_wide else weights
        yield Linear(weights, shares - centre @ weights)
