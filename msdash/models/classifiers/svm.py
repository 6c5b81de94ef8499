"""Support vector machines, each class against the rest. A kernel serves all the costs tried."""

import dataclasses
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from msdash.data.arrays import Floats
from msdash.models.learner import Model
from msdash.models.method import Training, method
from msdash.models.ridge import linear_ridge, radial_ridge, total_variance
from msdash.models.steps import Linear, Radial

_COSTS = (0.3, 1.0, 3.0, 10.0, 100.0)
_RADIAL = [(gamma, cost) for gamma in (0.1, 1.0) for cost in (1.0, 10.0, 100.0)]
# The hinge loss takes a time that grows with the square of the samples, or faster.
MAX_SAMPLES = 1000
LEAST_SQUARES = f"Over {MAX_SAMPLES:,} samples, the least-squares SVM is fitted."


@method("linear-svm", "Linear SVM", "A support vector machine, its cost chosen by inner folds.")
def linear_svm(training: Training) -> Iterator[Model]:
    return _linear(training, training.among(_COSTS))


@method("linear-svm-c1", "Linear SVM (C = 1)", "A support vector machine at Wagner's fixed cost.")
def fixed_cost_svm(training: Training) -> Iterator[Model]:
    return _linear(training, [total_variance(training.x)])


@method("rbf-svm", "Radial SVM", "A curved boundary, its width and cost chosen by inner folds.")
def radial_svm(training: Training) -> Iterator[Model]:
    x = training.x
    for gamma, own in groupby(training.among(_RADIAL), key=lambda candidate: candidate[0]):
        costs = [cost for _, cost in own]
        if training.size > MAX_SAMPLES:
            yield from map(_noted, radial_ridge(training, gamma, [1 / cost for cost in costs]))
            continue
        kernel = Radial(gamma / total_variance(x), x)
        for dual in _machines(training, kernel(x), costs):
            support = dual.weights.any(axis=1)
            vote = Linear(dual.weights[support], dual.offset)
            yield Model((Radial(kernel.gamma, x[support]), vote))


def _linear(training: Training, costs: Sequence[float]) -> Iterator[Model]:
    if training.size > MAX_SAMPLES:
        return map(_noted, linear_ridge(training, [1 / cost for cost in costs]))
    x, variance = training.x, total_variance(training.x)
    machines = _machines(training, x @ x.T / variance, costs)
    return (Model((Linear(x.T @ dual.weights / variance, dual.offset),)) for dual in machines)


def _machines(training: Training, kernel: Floats, costs: Sequence[float]) -> Iterator[Linear]:
    """For each cost, the classes' scores from a sample's kernel with the training samples."""
    from sklearn.svm import SVC

    classes = training.classes
    for cost in costs:
        weights, offset = np.zeros((len(kernel), classes)), np.zeros(classes)
        for k in range(int(classes == 2), classes):
            machine = SVC(C=cost, kernel="precomputed")
            machine.fit(kernel, training.y == k, training.weights)
            weights[machine.support_, k], offset[k] = machine.dual_coef_[0], machine.intercept_[0]
        yield Linear(weights, offset)


def _noted(model: Model) -> Model:
    return dataclasses.replace(model, note=LEAST_SQUARES)
