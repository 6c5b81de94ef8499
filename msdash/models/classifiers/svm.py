"""Support vector machines. Kernels are computed once for all the costs tried."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.models.learner import Model
from msdash.models.method import Training, method
from msdash.models.tuning import decision_scores, tuned

# Costs and widths are relative to the samples' total variance, so they suit any number of peaks.
_COSTS = (0.3, 1.0, 3.0, 10.0, 100.0)
_GAMMAS, _RBF_COSTS = (0.1, 1.0), (1.0, 10.0, 100.0)

SvmParameters = tuple[float | None, float]
"""The radial kernel's gamma, or None for the linear kernel; and the cost."""


@method("linear-svm", "Linear SVM", "A support vector machine, its cost chosen by inner folds.")
def linear_svm(training: Training) -> Model:
    return tuned(training, [(None, cost) for cost in _COSTS], _path)


@method("linear-svm-c1", "Linear SVM (C = 1)", "A support vector machine at Wagner's fixed cost.")
def fixed_cost_svm(training: Training) -> Model:
    return tuned(training, [(None, 1.0)], partial(_path, variance=1.0))


@method("rbf-svm", "Radial SVM", "A curved boundary, its width and cost chosen by inner folds.")
def radial_svm(training: Training) -> Model:
    return tuned(training, [(gamma, cost) for gamma in _GAMMAS for cost in _RBF_COSTS], _path)


def _path(
    x: Floats, y: Ints, candidates: Sequence[SvmParameters], variance: float | None = None
) -> Iterator[Model]:
    from sklearn.svm import SVC

    variance = variance or float(x.var(axis=0).sum()) or 1.0
    kernels = {gamma: _kernel(x, gamma, variance) for gamma, _ in candidates}
    matrices = {gamma: kernel(x) for gamma, kernel in kernels.items()}
    for gamma, cost in candidates:
        machine = SVC(C=cost, kernel="precomputed").fit(matrices[gamma], y)
        yield Model(decision_scores(machine)).after(kernels[gamma])


def _kernel(support: Floats, gamma: float | None, variance: float) -> Callable[[Floats], Floats]:
    def kernel(x: Floats) -> Floats:
        products = x @ support.T
        if gamma is None:
            return products / variance
        distances = (x**2).sum(axis=1)[:, None] + (support**2).sum(axis=1) - 2 * products
        return np.exp(-gamma * distances / variance)

    return kernel
