"""Least squares on the class indicators with an L1 penalty (Tibshirani 2004, Table 2; Liu 2006)."""

from collections.abc import Iterator, Sequence

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.models.learner import Model
from msdash.models.method import Training
from msdash.models.tuning import tuned

# As shares of the least penalty that leaves no peak.
_PENALTIES = tuple(np.geomspace(0.9, 0.03, 12))


def fit_lasso(training: Training) -> Model:
    """Its `used` columns come heaviest first."""
    return tuned(training, _PENALTIES, _path)


def _path(x: Floats, y: Ints, penalties: Sequence[float]) -> Iterator[Model]:
    from sklearn.linear_model import lasso_path

    centre, indicators = x.mean(axis=0), np.eye(y.max() + 1)[y]
    x, shares = np.asfortranarray(x - centre), indicators.mean(axis=0)
    # Two classes are one regression. More are fitted jointly, so that they share their peaks.
    targets = (indicators - shares)[:, int(shares.size == 2) :]
    largest = np.linalg.norm(x.T @ targets, axis=1).max() / y.size
    alphas = np.array(penalties) * max(largest, 1e-12)
    fitted = lasso_path(x, targets.squeeze(), alphas=alphas, tol=1e-3, max_iter=10_000)[1]
    for weights in np.moveaxis(fitted, -1, 0):
        yield _linear(
            np.vstack([-weights, weights]) if shares.size == 2 else weights, centre, shares
        )


def _linear(weights: Floats, centre: Floats, shares: Floats) -> Model:
    size = np.linalg.norm(weights, axis=0)
    used = np.argsort(-size, kind="stable")[: np.count_nonzero(size)]
    return Model(lambda x: shares + (x - centre) @ weights.T, used)
