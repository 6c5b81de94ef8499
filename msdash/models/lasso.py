"""Least squares on the class indicators with an L1 penalty (Tibshirani 2004, Table 2; Liu 2006)."""

from collections.abc import Iterator

import numpy as np

from msdash.models.learner import Model
from msdash.models.method import Training
from msdash.models.steps import Linear

# As shares of the smallest penalty that leaves no peak.
_PENALTIES = tuple(np.geomspace(0.9, 0.03, 12))


def lasso(training: Training) -> Iterator[Model]:
    """A model for each penalty, whose `used` columns come heaviest first."""
    from sklearn.linear_model import lasso_path

    x, targets, centre, shares = training.centred()
    # Two classes are one regression. More are fitted jointly, so that they share their peaks.
    targets = targets[:, int(shares.size == 2) :]
    largest = np.linalg.norm(x.T @ targets, axis=1).max() / len(x)
    alphas = np.array(training.among(_PENALTIES)) * max(largest, 1e-12)
    x = np.asfortranarray(x)
    fitted = lasso_path(x, targets.squeeze(), alphas=alphas, tol=1e-3, max_iter=10_000)[1]
    for own in np.moveaxis(fitted, -1, 0):
        weights = (np.vstack([-own, own]) if shares.size == 2 else own).T
        size = np.linalg.norm(weights, axis=1)
        used = np.argsort(-size, kind="stable")[: np.count_nonzero(size)]
        yield Model((Linear(weights, shares - centre @ weights),), used)
