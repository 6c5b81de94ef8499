"""Scoring held-out predictions by the log loss, after the best Platt scaling of each candidate.

The log loss is a proper score (Gneiting and Raftery 2007). On a few dozen samples the count of
errors is mostly ties and luck, and with a rare class it favours the model that never names it.
"""

from typing import NamedTuple

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.models.steps import Platt

# In log odds for each standard deviation of the scores. Above 0, so that samples keep their order.
_MIN_SLOPE = 0.03
_MAX_STEPS, _CONVERGED, _MAX_STRIDE = 25, 1e-4, 2.0
# The precision of a normal prior on the offsets, which a handful of samples cannot place.
_OFFSET_PRIOR = 0.5


class Calibrations(NamedTuple):
    """For each candidate: its scaling, and each sample's weighted log loss after it."""

    slope: Floats
    offset: Floats
    losses: Floats

    def of(self, candidate: int) -> Platt:
        return Platt(float(self.slope[candidate]), self.offset[candidate])

    def applied_to(self, scores: Floats) -> Floats:
        """Candidates x samples x classes: log probabilities, but for a constant."""
        return self.slope[:, None, None] * scores + self.offset[:, None]

    def losses_of(self, scores: Floats, y: Ints, balanced: bool) -> Floats:
        """Candidates x samples: the weighted log losses of other scores under these scalings."""
        log_p = _log_softmax(np.ascontiguousarray(self.applied_to(scores).transpose(2, 0, 1)))
        target = soft_targets(y, len(log_p)).T[:, None]
        return -(target * log_p).sum(axis=0) * sample_weights(y, balanced)


def sample_weights(y: Ints, balanced: bool = True) -> Floats:
    """Weights with a mean of 1. If `balanced`, every class has the same total."""
    sizes = np.bincount(y)
    return y.size / np.count_nonzero(sizes) / sizes[y] if balanced else np.ones(y.size)


def soft_targets(y: Ints, classes: int) -> Floats:
    """Samples x classes, just short of 0 and 1: classes that happen to separate are not certain."""
    return (np.eye(classes)[y] * y.size + 1) / (y.size + classes)


def calibrate(scores: Floats, y: Ints, balanced: bool) -> Calibrations:
    """The scalings for held-out `scores` (candidates x samples x classes), by Newton's method.

    If `balanced` the classes weigh equally, and offsets move the calls to where that holds.
    Otherwise there are no offsets, so the highest score stays the predicted class.
    """
    weight, target = sample_weights(y, balanced), soft_targets(y, scores.shape[2]).T[:, None]
    # Classes come first, since NumPy is slow over a short last axis.
    s = np.ascontiguousarray(scores.transpose(2, 0, 1), dtype=np.float64)
    s = s - s.mean(axis=0)
    centre = balanced * (s @ weight) / y.size
    s -= centre[..., None]
    spread = np.sqrt((s**2).sum(axis=0) @ weight / y.size)
    factor = 1 / np.where(spread > 1e-9, spread, np.inf)
    s *= factor[:, None]

    slope, offset = np.full(len(scores), _MIN_SLOPE), np.zeros_like(centre)
    for _ in range(_MAX_STEPS):
        p = np.exp(_log_softmax(slope[:, None] * s + offset[..., None]))
        step = _newton_step(s, p, p - target, weight, offset if balanced else None)
        step /= np.maximum(np.abs(step).max(axis=0) / _MAX_STRIDE, 1)
        moved = np.maximum(slope - step[0], _MIN_SLOPE)
        offset = (offset - step[1:]) * (moved > _MIN_SLOPE)
        slope, change = moved, np.abs(moved - slope).max()
        if change < _CONVERGED:
            break
    losses = -(target * _log_softmax(slope[:, None] * s + offset[..., None])).sum(axis=0) * weight
    return Calibrations(slope * factor, (offset - slope * factor * centre).T, losses)


def _log_softmax(z: Floats) -> Floats:
    z = z - z.max(axis=0)
    return z - np.log(np.exp(z).sum(axis=0))


def _newton_step(
    s: Floats, p: Floats, residual: Floats, weight: Floats, offset: Floats | None
) -> Floats:
    """(Slope, then the offsets) x candidates. Without `offset`, the offsets do not move."""
    classes, candidates, _ = s.shape
    deviation = s - (p * s).sum(axis=0)
    gradient, hessian = (
        np.zeros((classes + 1, candidates)),
        np.zeros((candidates,) + (classes + 1,) * 2),
    )
    gradient[0] = (residual * s).sum(axis=0) @ weight
    hessian[:, 0, 0] = (p * deviation**2).sum(axis=0) @ weight + 1e-9
    own = np.arange(1, classes + 1)
    hessian[:, own, own] = _OFFSET_PRIOR
    if offset is not None:
        gradient[1:] = residual @ weight + _OFFSET_PRIOR * offset
        hessian[:, 0, 1:] = hessian[:, 1:, 0] = ((p * deviation) @ weight).T
        hessian[:, 1:, 1:] -= (p * weight).transpose(1, 0, 2) @ p.transpose(1, 2, 0)
        hessian[:, own, own] += (p @ weight).T
    return np.linalg.solve(hessian, gradient.T[..., None])[..., 0].T


def at_prevalence(probabilities: Floats, assumed: Floats, prevalence: Floats) -> Floats:
    """Probabilities made for classes of the `assumed` sizes, where they have these instead."""
    shifted = probabilities * prevalence / assumed
    return shifted / shifted.sum(axis=-1, keepdims=True)
