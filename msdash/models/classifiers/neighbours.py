"""Nearest neighbours (Wagner 2003; Liu 2006)."""

from collections.abc import Iterator

import numpy as np

from msdash.models.classifiers.discriminants import Covariance, within_classes
from msdash.models.learner import Model
from msdash.models.method import FEW_PEAKS, Training, method
from msdash.models.steps import Linear, NearestVotes

_WAGNERS_K = 6


@method("knn", "Nearest neighbours", "The vote of the 1 to 15 nearest samples.", peaks=FEW_PEAKS)
def euclidean(training: Training) -> Iterator[Model]:
    return (Model((_vote(training, count),)) for count in training.among((15, 9, 5, 3, 1)))


@method(
    "knn-mahalanobis",
    "Nearest neighbours (Mahalanobis)",
    "The vote of the six nearest samples, by the covariance within classes.",
    peaks=FEW_PEAKS,
)
def mahalanobis(training: Training) -> Iterator[Model]:
    covariance = Covariance().fit(within_classes(training.x, training.y))
    whiten = Linear(covariance.whitening(), np.zeros(training.x.shape[1]))
    yield Model((whiten, _vote(training.on(whiten(training.x)), _WAGNERS_K)), note=covariance.note)


def _vote(training: Training, count: int) -> NearestVotes:
    votes = np.eye(training.classes)[training.y] * training.weights[:, None]
    return NearestVotes(count, training.x, votes)
