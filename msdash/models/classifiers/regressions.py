"""Regressions on the class (Liu 2006)."""

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.models.lasso import fit_lasso
from msdash.models.learner import Model
from msdash.models.method import FEW_PEAKS, Training, method
from msdash.models.tuning import one_by_one, tuned

method("lasso", "Lasso", "A linear rule whose penalty drops the peaks it does not need.")(fit_lasso)


@method("linear-regression", "Linear regression", "Least squares on 0 and 1.", peaks=FEW_PEAKS)
def linear(training: Training) -> Model:
    from sklearn.linear_model import LinearRegression

    def fit(x: Floats, y: Ints, _: None) -> Model:
        return Model(LinearRegression().fit(x, np.eye(training.classes)[y]).predict)

    return tuned(training, [None], one_by_one(fit))


@method(
    "logistic",
    "Logistic regression",
    "With a mild ridge penalty, so that classes that separate have a solution.",
    peaks=FEW_PEAKS,
)
def logistic(training: Training) -> Model:
    from sklearn.linear_model import LogisticRegression

    return Model(LogisticRegression(max_iter=2000).fit(training.x, training.y).predict_proba)


@method("gam", "GAM", "An additive model: logistic, on a cubic spline a peak.", peaks=FEW_PEAKS)
def additive(training: Training) -> Model:
    from sklearn.preprocessing import SplineTransformer

    splines = SplineTransformer(n_knots=4).fit(training.x)

    # Beside the peak itself, so that the penalty draws each curve toward a line and not to zero.
    def expand(x: Floats) -> Floats:
        return np.hstack([x, splines.transform(x)])

    return logistic(training.on(expand(training.x))).after(expand)
