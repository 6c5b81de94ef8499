"""Variances that borrow from the other sites' (Smyth 2004)."""

import numpy as np

from msdash.data.arrays import Bools, Floats

_MIN_SITES = 4
_FLOOR = 1e-5
_UNLIKE = 1e-3
_TINY = 1e-24


def moderated(variance: Floats, freedom: int, sharing: Bools) -> tuple[Floats, Floats]:
    """Each site's posterior variance and its degrees of freedom (section 3).

    The prior is fitted to the sites in `sharing`, and serves only them. One that is far noisier
    than the prior allows keeps its own variance, which shrinking would turn into a discovery.
    """
    from scipy.special import fdtrc

    variance, own = np.maximum(variance, _TINY), np.full(variance.size, float(freedom))
    if (count := int(sharing.sum())) < _MIN_SITES:
        return variance, own
    prior, weight = _prior(variance[sharing], freedom)
    posterior = prior + (variance - prior) * freedom / (freedom + weight)
    total = min(freedom + weight, freedom * count)
    shrunk = sharing & (fdtrc(freedom, min(weight, total), variance / prior) > _UNLIKE)
    return np.where(shrunk, posterior, variance), np.where(shrunk, total, own)


def _prior(variance: Floats, freedom: int) -> tuple[float, float]:
    """The prior's variance and degrees of freedom, from the moments of the logs (section 6.2)."""
    from scipy.special import digamma, polygamma

    variance = np.maximum(variance, _FLOOR * np.median(variance))
    logs = np.log(variance) - digamma(freedom / 2) + np.log(freedom / 2)
    excess = logs.var(ddof=1) - polygamma(1, freedom / 2)
    if excess <= _FLOOR:
        return float(variance.mean()), np.inf
    # Newton's method on the reciprocal of the trigamma function, which is nearly straight.
    half = 0.5 + 1 / excess
    for _ in range(12):
        trigamma = polygamma(1, half)
        half += trigamma * (1 - trigamma / excess) / polygamma(2, half)
    return float(np.exp(logs.mean() + digamma(half) - np.log(half))), float(2 * half)
