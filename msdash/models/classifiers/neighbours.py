"""Nearest neighbours (Wagner 2003; Liu 2006)."""

from collections.abc import Iterator, Sequence

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.models.classifiers.discriminants import Covariance, within_classes
from msdash.models.learner import Model
from msdash.models.method import FEW_PEAKS, Training, method
from msdash.models.tuning import tuned

_WAGNERS_K = 6


@method("knn", "Euclidean kNN", "The vote of the 1 to 15 nearest samples.", peaks=FEW_PEAKS)
def euclidean(training: Training) -> Model:
    return tuned(training, (15, 9, 5, 3, 1), _votes)


@method(
    "knn-mahalanobis",
    "Mahalanobis kNN",
    "The vote of the six nearest samples, by the covariance within classes.",
    peaks=FEW_PEAKS,
)
def mahalanobis(training: Training) -> Model:
    covariance = Covariance().fit(within_classes(training.x, training.y))
    whitening = covariance.whitening()
    (model,) = _votes(training.x @ whitening, training.y, [_WAGNERS_K])
    return Model(lambda x: model.predict(x @ whitening), note=covariance.note)


def _votes(x: Floats, y: Ints, counts: Sequence[int]) -> Iterator[Model]:
    from sklearn.neighbors import KNeighborsClassifier

    for count in counts:
        estimator = KNeighborsClassifier(min(count, y.size), weights=_nearer_wins_ties)
        yield Model(estimator.fit(x, y).predict_proba)


def _nearer_wins_ties(distances: Floats) -> Floats:
    """A tied vote would otherwise always go to the control class."""
    return np.ones_like(distances) + 1e-3 / 2.0 ** np.arange(distances.shape[1])
