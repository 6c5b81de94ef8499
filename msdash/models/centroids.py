"""Nearest shrunken centroids on binary features (Tibshirani 2004, 2.7), for many Δ at once."""

from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints
from msdash.models.steps import Step, axes
from msdash.threads import kernel

METRICS = ("squared", "absolute", "binomial")
# Shares are ratios of small counts, so they meet Δ and each other exactly but for rounding.
_TIE = 1e-9


@dataclass(frozen=True, eq=False)
class Contrasts(Step, kind="contrasts"):
    """PPC's rule at one Δ. `split` and the unshrunk `shares` (sites x classes) cover every site."""

    delta: float
    metric: str
    balanced: bool
    split: Floats = axes("in")
    shares: Floats = axes("in", "out")
    class_sizes: Ints = axes("out")

    def __call__(self, heights: Floats) -> Floats:
        return self.of_binary(heights > self.split)

    @property
    def used(self) -> Ints:
        """The sites that survive Δ."""
        return np.flatnonzero(vanishing_delta(self.shares) > self.delta)

    def of_binary(self, above: Bools, sites: Ints | slice = slice(None)) -> Floats:
        """Samples x classes, from whether each sample is above the split at these sites."""
        shares, deltas = self.shares[sites], np.array([self.delta])
        return class_probabilities(
            above, shares, self.class_sizes, deltas, self.metric, self.balanced
        )[0]


def delta_grid(classes: int) -> Floats:
    """Δ in steps of 0.01, up to where no site can survive. It does not depend on the data."""
    return np.arange(int(np.ceil(100 * (classes - 1) / classes)) + 1) / 100


def shrink(shares: Floats, delta: float) -> Floats:
    """Soft-threshold each class's share (sites x classes) toward the plain mean of the shares."""
    mean = shares.mean(axis=1, keepdims=True)
    excess = np.abs(shares - mean) - delta
    return mean + np.sign(shares - mean) * np.where(excess > _TIE, excess, 0)


def vanishing_delta(shares: Floats) -> Floats:
    """For each site, the Δ at which it drops out: it survives every smaller one."""
    return np.abs(shares - shares.mean(axis=1, keepdims=True)).max(axis=1) - _TIE


def class_probabilities(
    features: Bools,
    shares: Floats,
    class_sizes: Ints,
    deltas: Floats,
    metric: str,
    balanced: bool = False,
) -> Floats:
    """Δ x samples x classes: the softmax of minus half the distance to each centroid.

    Where no site survives, all that is known is the classes' sizes, or if `balanced` nothing.
    """
    by_site = np.ascontiguousarray(features.T, dtype=np.float64)
    distance = _distances(by_site, shares, class_sizes, deltas, METRICS.index(metric))
    if balanced and metric == "squared":
        distance -= _sampling_excess(shares, class_sizes, deltas)[..., None]
    distance[:, class_sizes == 0] = np.inf
    weight = np.exp((distance.min(axis=1, keepdims=True) - distance) / 2)
    weight[deltas >= vanishing_delta(shares).max(initial=0)] = (
        class_sizes > 0 if balanced else class_sizes
    )[:, None]
    return (weight / weight.sum(axis=1, keepdims=True)).transpose(0, 2, 1)


def _sampling_excess(shares: Floats, class_sizes: Ints, deltas: Floats) -> Floats:
    """Δ x classes: what the sampling error of a centroid adds to any squared distance from it.

    It is the surviving sites' variance over the class's size. Left in, it would make a rare class
    far from everybody, by more in a fold than in the final fit, so no calibration could undo it.
    """
    freedom = max(int(class_sizes.sum() - np.count_nonzero(class_sizes)), 1)
    variance = (shares * (1 - shares)) @ class_sizes / freedom
    surviving = vanishing_delta(shares) > deltas[:, None]
    return (surviving @ variance)[:, None] / np.maximum(class_sizes, 1)


@kernel
def _distances(
    by_site: Floats, shares: Floats, class_sizes: Ints, deltas: Floats, metric: int
) -> Floats:
    """Δ x classes x samples; `deltas` must rise."""
    classes, samples = class_sizes.size, by_site.shape[1]
    distance = np.zeros((deltas.size, classes, samples))
    for site in range(shares.shape[0]):
        mean = farthest = 0.0
        for k in range(classes):
            mean += shares[site, k] / classes
        for k in range(classes):
            farthest = max(farthest, abs(shares[site, k] - mean))
        for d in range(deltas.size):
            # A dropped site adds the same to each class, except to the binomial distance, whose
            # shares depend on the class's size. The authors' package keeps that small term.
            if deltas[d] >= farthest - _TIE and metric != 2:
                break
            for k in range(classes):
                offset = shares[site, k] - mean
                p = mean + np.sign(offset) * max(abs(offset) - deltas[d], 0.0)
                if metric == 0:
                    absent, present = p * p, (1 - p) * (1 - p)
                elif metric == 1:
                    absent, present = p, 1 - p
                else:
                    p = (p * class_sizes[k] + 1) / (class_sizes[k] + 2)
                    absent, present = -2 * np.log(1 - p), -2 * np.log(p)
                for sample in range(samples):
                    distance[d, k, sample] += absent + (present - absent) * by_site[site, sample]
    return distance
