"""Regressions on the class (Liu 2006), and partial least squares (Barker and Rayens 2003)."""

from collections.abc import Iterator

import numpy as np

from msdash.models.lasso import lasso
from msdash.models.learner import Model
from msdash.models.method import FEW_PEAKS, Training, after, method
from msdash.models.steps import Linear, Splines

_COMPONENTS = (1, 2, 3, 5, 8, 12)

method("lasso", "Lasso", "A linear rule whose penalty drops the peaks it does not need.")(lasso)


@method("linear-regression", "Linear regression", "Least squares on 0 and 1.", peaks=FEW_PEAKS)
def linear(training: Training) -> Iterator[Model]:
    x, targets, centre, shares = training.centred()
    weights = np.linalg.lstsq(x, targets)[0].astype(np.float64)
    yield Model((Linear(weights, shares - centre @ weights),))


@method(
    "logistic",
    "Logistic regression",
    "With a mild ridge penalty, so that classes that separate have a solution.",
    peaks=FEW_PEAKS,
)
def logistic(training: Training) -> Iterator[Model]:
    from sklearn.linear_model import LogisticRegression

    estimator = LogisticRegression(max_iter=2000).fit(training.x, training.y, training.weights)
    yield Model((Linear.of_estimator(estimator),))


@method(
    "gam",
    "Additive model (GAM)",
    "Logistic regression on a smooth curve of each peak.",
    peaks=FEW_PEAKS,
)
def additive(training: Training) -> Iterator[Model]:
    """The splines stand beside the peak itself, so the penalty draws each curve toward a line."""
    extent = np.ptp(training.x, axis=0)
    splines = Splines(training.x.min(axis=0), 1 / np.where(extent > 0, extent, np.inf))
    return after(splines, logistic, training)


@method("pls-da", "PLS-DA", "Partial least squares, with each peak's importance (VIP).")
def partial_least_squares(training: Training) -> Iterator[Model]:
    """scikit-learn's takes no sample weights, and starts anew for each number of components."""
    x, targets, centre, shares = training.centred()
    counts, peaks = training.among(_COMPONENTS), x.shape[1]
    directions, x_loadings = np.zeros((2, counts[-1], peaks))
    y_loadings, explained = np.zeros((counts[-1], shares.size)), np.zeros(counts[-1])
    for k in range(counts[-1]):
        vectors, values, _ = np.linalg.svd(x.T @ targets, full_matrices=False)
        if values[0] < 1e-9:
            break
        directions[k], scores = vectors[:, 0], x @ vectors[:, 0]
        x_loadings[k], y_loadings[k] = (scores @ each / (scores @ scores) for each in (x, targets))
        explained[k] = (scores @ scores) * (y_loadings[k] @ y_loadings[k])
        x = x - np.outer(scores, x_loadings[k])
    for k in counts:
        rotation = directions[:k].T @ np.linalg.pinv(x_loadings[:k] @ directions[:k].T)
        weights = rotation @ y_loadings[:k]
        vip = np.sqrt(peaks * explained[:k] @ directions[:k] ** 2 / (explained[:k].sum() or 1))
        yield Model((Linear(weights, shares - centre @ weights),), importance=vip)
