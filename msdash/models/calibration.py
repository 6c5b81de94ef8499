"""Scoring held-out predictions by the log loss, after the best Platt scaling of each candidate.

The log loss is a proper score (Gneiting and Raftery 2007). On a few dozen samples the count of
errors is mostly ties and luck, and with a rare class it favours the model that never names it.
"""

from typing import NamedTuple

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.models.steps import Platt
from msdash.threads import kernel, summing_kernel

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
        s, target = _by_class(scores), soft_targets(y, scores.shape[2])
        return _log_losses(s, self.slope, self.offset, target) * sample_weights(y, balanced)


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
    # Beyond the last Δ that keeps a peak, all the candidates are one.
    is_new = np.append(True, (scores[1:] != scores[:-1]).any(axis=(1, 2)))
    distinct, number = _calibrate(scores[is_new], y, balanced), np.cumsum(is_new) - 1
    return Calibrations(*(each[number] for each in distinct))


def _calibrate(scores: Floats, y: Ints, balanced: bool) -> Calibrations:
    weight, target = sample_weights(y, balanced), soft_targets(y, scores.shape[2])
    s = _by_class(scores)
    s -= s.mean(axis=0)
    centre = balanced * (s @ weight).T / y.size
    s -= centre.T[..., None]
    spread = np.sqrt(np.einsum("kci,kci->ci", s, s) @ weight / y.size)
    factor = 1 / np.where(spread > 1e-9, spread, np.inf)
    s *= factor[:, None]

    slope, offset = np.full(len(scores), _MIN_SLOPE), np.zeros(centre.shape)
    for _ in range(_MAX_STEPS):
        gradient, hessian = _derivatives(s, slope, offset, target, weight, balanced)
        step = np.linalg.solve(hessian, gradient[..., None])[..., 0]
        step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / _MAX_STRIDE, 1)
        moved = np.maximum(slope - step[:, 0], _MIN_SLOPE)
        offset = (offset - step[:, 1:]) * (moved > _MIN_SLOPE)[:, None]
        slope, change = moved, np.abs(moved - slope).max()
        if change < _CONVERGED:
            break
    losses = _log_losses(s, slope, offset, target) * weight
    slope = slope * factor
    return Calibrations(slope, offset - slope[:, None] * centre, losses)


def _by_class(scores: Floats) -> Floats:
    """A copy as classes x candidates x samples, since NumPy is slow over a short last axis."""
    return np.array(scores.transpose(2, 0, 1), dtype=np.float64, order="C")


@kernel
def _log_odds(s: Floats, slope: Floats, offset: Floats, candidate: int) -> tuple[Floats, Floats]:
    """Classes x samples: the scaled scores less each sample's highest, and their exponentials."""
    classes, _, samples = s.shape
    z, odds = np.empty((classes, samples)), np.empty((classes, samples))
    for i in range(samples):
        top = -np.inf
        for k in range(classes):
            z[k, i] = slope[candidate] * s[k, candidate, i] + offset[candidate, k]
            top = max(top, z[k, i])
        for k in range(classes):
            z[k, i] -= top
            odds[k, i] = np.exp(z[k, i]) if z[k, i] else 1.0
    return z, odds


@kernel
def _log_losses(s: Floats, slope: Floats, offset: Floats, target: Floats) -> Floats:
    """Candidates x samples: the cross-entropy of the scaled scores with the `target`."""
    classes, candidates, samples = s.shape
    losses = np.empty((candidates, samples))
    for candidate in range(candidates):
        z, odds = _log_odds(s, slope, offset, candidate)
        for i in range(samples):
            total = expected = 0.0
            for k in range(classes):
                total += odds[k, i]
                expected += target[i, k] * z[k, i]
            losses[candidate, i] = np.log(total) - expected
    return losses


@summing_kernel
def _derivatives(
    s: Floats, slope: Floats, offset: Floats, target: Floats, weight: Floats, balanced: bool
) -> tuple[Floats, Floats]:
    """Each candidate's gradient and Hessian of the loss, by its slope and then its offsets.
    Unless `balanced`, they leave the offsets where they are."""
    classes, candidates, samples = s.shape
    gradient = np.zeros((candidates, classes + 1))
    hessian = np.zeros((candidates, classes + 1, classes + 1))
    mean = np.empty(samples)
    for c in range(candidates):
        p = _log_odds(s, slope, offset, c)[1]
        for i in range(samples):
            total = expected = 0.0
            for k in range(classes):
                total += p[k, i]
            for k in range(classes):
                p[k, i] /= total
                expected += p[k, i] * s[k, c, i]
            mean[i] = expected
        hessian[c, 0, 0] = 1e-9
        for k in range(classes):
            by_slope = bend = by_offset = mixed = share = 0.0
            for i in range(samples):
                residual, away = weight[i] * (p[k, i] - target[i, k]), s[k, c, i] - mean[i]
                by_slope += residual * s[k, c, i]
                by_offset += residual
                share += weight[i] * p[k, i]
                mixed += weight[i] * p[k, i] * away
                bend += weight[i] * p[k, i] * away * away
            gradient[c, 0] += by_slope
            hessian[c, 0, 0] += bend
            if balanced:
                gradient[c, k + 1] = by_offset + _OFFSET_PRIOR * offset[c, k]
                hessian[c, 0, k + 1] = hessian[c, k + 1, 0] = mixed
                for other in range(k + 1):
                    both = 0.0
                    for i in range(samples):
                        both += weight[i] * p[k, i] * p[other, i]
                    hessian[c, k + 1, other + 1] = hessian[c, other + 1, k + 1] = -both
            hessian[c, k + 1, k + 1] += _OFFSET_PRIOR + balanced * share
    return gradient, hessian


def at_prevalence(probabilities: Floats, assumed: Floats, prevalence: Floats) -> Floats:
    """Probabilities made for classes of the `assumed` sizes, where they have these instead."""
    shifted = probabilities * prevalence / assumed
    return shifted / shifted.sum(axis=-1, keepdims=True)
