"""Classifiers that model each class's distribution (Wagner 2003; Liu 2006)."""

from typing import Self

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.data.errors import InputError
from msdash.models.learner import Model
from msdash.models.method import FEW_PEAKS, Training, method
from msdash.models.tuning import decision_scores, one_by_one, softmax, tuned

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


def within_classes(x: Floats, y: Ints) -> Floats:
    return x - np.array([x[y == k].mean(axis=0) for k in range(y.max() + 1)])[y]


@method("lda", "LDA", "Linear discriminant analysis.", peaks=FEW_PEAKS)
def lda(training: Training) -> Model:
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    x, y = training.x, training.y
    _need_two_of_each(y)
    if note := Covariance().fit(within_classes(x, y)).note:
        estimator = LinearDiscriminantAnalysis(solver="lsqr", covariance_estimator=Covariance())
    else:
        estimator = LinearDiscriminantAnalysis()
    return Model(estimator.fit(x, y).predict_proba, note=note)


@method(
    "shrinkage-lda",
    "Shrinkage LDA",
    "LDA with the covariance shrunk by Ledoit and Wolf's rule, so that it can take many peaks.",
    peaks=_MAX_PEAKS,
)
def shrinkage_lda(training: Training) -> Model:
    from sklearn.covariance import ledoit_wolf

    def fit(x: Floats, y: Ints, _: None) -> Model:
        # scikit-learn's own shrinks each class apart, which a small class cannot bear.
        residuals, sizes = within_classes(x, y), np.bincount(y)
        # Only the correlations are shrunk: a marker's small spread within classes is its worth.
        sd = np.sqrt(residuals.var(axis=0) + _MIN_VARIANCE)
        shrunk = ledoit_wolf(residuals / sd, assume_centered=True)[0]
        pooled = shrunk * np.outer(sd, sd) + _SINGULAR * np.eye(sd.size)
        means = np.eye(sizes.size)[y].T @ x / sizes[:, None]
        weights = np.linalg.solve(pooled, means.T)
        offset = np.log(sizes) - (means * weights.T).sum(axis=1) / 2
        return Model(lambda rows: rows @ weights + offset)

    return tuned(training, [None], one_by_one(fit))


@method("qda", "QDA", "Quadratic discriminant analysis: a covariance a class.", peaks=FEW_PEAKS)
def qda(training: Training) -> Model:
    from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis

    x, y, shared = training.x, training.y, Covariance()
    _need_two_of_each(y)
    estimator = QuadraticDiscriminantAnalysis(solver="eigen", covariance_estimator=shared)
    scores = decision_scores(estimator.fit(x, y))
    return Model(lambda rows: softmax(scores(rows)), note=shared.note)


@method(
    "kernel-density",
    "Kernel density",
    "A normal kernel of radius 0.5 in each class's own covariance.",
    peaks=FEW_PEAKS,
)
def kernel_density(training: Training) -> Model:
    from scipy.spatial.distance import cdist
    from scipy.special import logsumexp

    covariance = Covariance()
    members = [training.x[training.y == k] for k in range(training.classes)]
    scales = [covariance.fit(own).whitening() / _KERNEL_RADIUS for own in members]

    def predict(x: Floats) -> Floats:
        # A sum, not a mean, over a class's members: that weighs it by its size. scikit-learn's
        # KernelDensity loses its precision in the far tails, where most samples lie.
        densities = [
            logsumexp(-cdist(x @ scale, own @ scale, "sqeuclidean") / 2, axis=1)
            + np.linalg.slogdet(scale)[1]
            for own, scale in zip(members, scales, strict=True)
        ]
        return softmax(np.column_stack(densities))

    return Model(predict, note=covariance.note)


@method("naive-bayes", "Naive Bayes", "Normal peaks, taken as independent.", peaks=FEW_PEAKS)
def naive_bayes(training: Training) -> Model:
    from sklearn.naive_bayes import GaussianNB

    estimator = GaussianNB(var_smoothing=_MIN_VARIANCE)
    return Model(estimator.fit(training.x, training.y).predict_proba)


def _need_two_of_each(y: Ints) -> None:
    if np.bincount(y).min() < 2:
        cause = "a class has one training sample, which has no covariance"
        raise InputError("Discriminant analysis", cause, "Leave that class out")
