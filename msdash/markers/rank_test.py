"""The linear model's score test on ranks, with the tail that dealing the classes anew would give.

A peak found in 2 of 10 cases and none of 100 controls has p = 0.007 by counting, but under 0.00001
by a t-test, ranked or not. So the tail comes from a saddlepoint approximation, in which each unit
draws its class by the chance that its block, batch and covariates give it (as in Dey 2017).
"""

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.data.groups import midranks
from msdash.data.strata import NEGLIGIBLE, Stratum
from msdash.markers.linear_model import Units

# Nearer the centre than this, the normal approximation serves.
_TAIL = 1.0
_MAX_STEPS = 40


def normal_scores(values: Floats) -> Floats:
    """Each column's ranks as quantiles of the normal distribution (van der Waerden's scores)."""
    from scipy.special import ndtri

    halves = ndtri(np.arange(2, 2 * len(values) + 1) / (2 * len(values) + 2))
    return halves[(2 * midranks(values)).astype(np.int64) - 2]


def rank_p(scores: Floats, units: Units, inflation: Floats) -> Floats:
    """The p-value of each column of `scores` (units x sites), given `LinearFit.inflation`.

    Of several contrasts it takes the better of two tests, and doubles it: the strongest class
    against the rest, and the χ² of all, less what the normal approximation overstates in it.
    """
    from scipy.special import chdtrc, ndtr

    lowest = scores.min(axis=0)
    above = np.where(scores > lowest, scores, scores.max(axis=0)).min(axis=0)
    step = (above - lowest) * ((scores == lowest).sum(axis=0) > 1)
    chi2, freedom, each_class = np.zeros(scores.shape[1]), 0, []
    # A correlation of 1 weighs all blocks alike, as dealing the classes among them does.
    for stratum, factor in zip(units.strata(1.0), inflation, strict=True):
        adjusted = stratum.adjusted(scores)
        adjusted[:, (adjusted**2).sum(axis=0) < NEGLIGIBLE] = 0
        variance = factor * np.maximum((adjusted**2).sum(axis=0) / stratum.room, NEGLIGIBLE)
        chi2 += ((stratum.explained.T @ adjusted) ** 2).sum(axis=0) / variance
        freedom += stratum.explained.shape[1]
        spread = (stratum.classes**2).sum(axis=0)
        single = stratum.explained.shape[1] == 1
        for k in [spread.argmax()] if single else np.flatnonzero(spread > NEGLIGIBLE):
            each_class.append(_deviate(adjusted, step, stratum, units.y, int(k), factor))
            squared = (stratum.classes[:, k] @ adjusted) ** 2 / (variance * spread[k])
            chi2 -= np.maximum(squared - each_class[-1] ** 2, 0) * (squared > 4)
    if not each_class:
        return np.ones(scores.shape[1])
    p = 2 * len(each_class) * ndtr(-np.max(each_class, axis=0))
    if len(each_class) > 1:
        p = 2 * np.minimum(p, chdtrc(freedom, np.maximum(chi2, 0)))
    return np.minimum(p, 1)


def _deviate(
    adjusted: Floats, step: Floats, stratum: Stratum, y: Ints, k: int, factor: float
) -> Floats:
    """For each site, the normal deviate with the same tail as class k's sum of scores.

    Half the `step` from a missing peak's score to the next is the correction for continuity.
    """
    own, member = stratum.classes[:, k], (y == k)[:, None].astype(np.float64)
    observed = (member if stratum.within else stratum.rows(member))[:, 0]
    chance = (observed - own).clip(0.1 / own.size, 1 - 0.1 / own.size)
    # Drawn one by one, the classes would vary otherwise than when dealt out in fixed numbers.
    scale = np.sqrt(factor * (own @ own) / (chance @ (1 - chance)) * own.size / stratum.room)
    total = own @ adjusted
    scores = adjusted * np.sign(total)
    target = np.maximum(np.abs(total) - step / 2, 0) / scale
    deviate = target / np.sqrt(np.maximum((chance * (1 - chance)) @ scores**2, NEGLIGIBLE))
    far = deviate > _TAIL
    deviate[far] = _saddlepoint(scores[:, far], chance, target[far])
    return deviate


def _saddlepoint(scores: Floats, chance: Floats, target: Floats) -> Floats:
    """Barndorff-Nielsen's deviate of Σ score x (member - chance) ≥ target, for each column."""
    from scipy.special import expit, logit

    odds, centre = logit(chance)[:, None], chance @ scores
    target = np.minimum(target, 0.99 * (np.maximum(scores, 0).sum(axis=0) - centre))
    tilt = target / ((chance * (1 - chance)) @ scores**2)
    low, high, curvature = np.zeros_like(tilt), np.full_like(tilt, np.inf), np.ones_like(tilt)
    moving = np.arange(tilt.size)
    for _ in range(_MAX_STEPS):
        own, now = scores[:, moving], tilt[moving]
        drawn = expit(odds + now * own)
        excess = (drawn * own).sum(axis=0) - centre[moving] - target[moving]
        curvature[moving] = np.maximum((drawn * (1 - drawn) * own**2).sum(axis=0), 1e-100)
        high[moving[excess > 0]], low[moving[excess <= 0]] = now[excess > 0], now[excess <= 0]
        newton = np.minimum(now - excess / curvature[moving], 3 * now)
        inside = (newton >= low[moving]) & (newton <= high[moving])
        unsettled = np.abs(excess) > 1e-4 * target[moving]
        better = np.where(inside, newton, (low[moving] + high[moving]) / 2)
        moving = moving[unsettled]
        tilt[moving] = better[unsettled]
        if not moving.size:
            break
    cumulant = np.logaddexp(0, odds + tilt * scores).sum(axis=0) + np.log1p(-chance).sum()
    root = np.sqrt(2 * np.maximum(tilt * (target + centre) - cumulant, NEGLIGIBLE))
    return np.maximum(root + np.log(tilt * np.sqrt(curvature) / root) / root, 0)
