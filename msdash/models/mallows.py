"""The lasso's whole path on a few peaks, and Mallows' Cp along it (Liu 2006, Figure 11)."""

import warnings
from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints

_SCREENED = 30


@dataclass(frozen=True, eq=False)
class MallowsPath:
    """`weights` is steps x peaks, from none to least squares; `cp` has one value a step."""

    weights: Floats
    cp: Floats

    @property
    def sizes(self) -> Ints:
        return np.count_nonzero(self.weights, axis=1)

    @property
    def best(self) -> int:
        return int(self.cp.argmin())


def screened(samples: int) -> int:
    """How many peaks a path may be given: Liu's 30, if that leaves the noise to be estimated."""
    return max(min(_SCREENED, samples // 2), 1)


def mallows_path(x: Floats, is_case: Bools) -> MallowsPath:
    """Cp = RSS/σ² − n + 2 df, with σ² from least squares on all of `x`, and a degree of freedom
    for each peak in use and for the intercept."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import lars_path

    x, target = x - x.mean(axis=0), is_case - is_case.mean()
    with warnings.catch_warnings():
        # It says so when it passes over a peak that merely repeats others.
        warnings.simplefilter("ignore", ConvergenceWarning)
        weights = lars_path(x, target, method="lasso")[2].T
    # A peak that has just left the path keeps a weight of the size of rounding.
    weights[np.abs(weights) < 1e-12] = 0
    full, _, rank, _ = np.linalg.lstsq(x, target)
    noise = max(((target - x @ full) ** 2).sum() / max(len(x) - rank - 1, 1), 1e-12)
    squares = ((target - weights @ x.T) ** 2).sum(axis=1)
    return MallowsPath(weights, squares / noise - len(x) + 2 * (np.count_nonzero(weights, 1) + 1))
