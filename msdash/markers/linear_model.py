"""A linear model of every site's values on the classes, with moderated variances.

Where blocks hold several units, each site has one variance within blocks and one between them, and
the two strata's estimates are weighted by their precision (Yates 1940).
"""

from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.strata import NEGLIGIBLE, Stratum, strata_of, without
from msdash.markers.moderation import moderated

_CORRELATIONS = np.array([0, 0.2, 0.4, 0.6, 0.8, 0.95])
_MIN_SITES, _CLEARLY = 10, 3


@dataclass(frozen=True, eq=False)
class Units:
    """The rows of a test: each one's class and block, and its terms for batch and covariates."""

    y: Ints
    block: Ints
    nuisance: Floats

    def strata(self, correlation: float = 0.0) -> list[Stratum]:
        return strata_of(self.y, self.block, self.nuisance, correlation)


@dataclass(frozen=True, eq=False)
class LinearFit:
    """`effect` is sites x classes: each class less class 0. `p` tests that all are 0.

    `errors` is strata x sites x classes x classes: each stratum's part of the effects' covariance,
    with `freedom` (strata x sites) degrees of freedom. `inflation` is what each stratum's variances
    were multiplied by, since its small classes are noisier than its large ones.
    """

    effect: Floats
    p: Floats
    errors: Floats
    freedom: Floats
    inflation: Floats

    def contrast(self, one: Ints | int, other: Ints | int) -> tuple[Floats, Floats, Floats]:
        """Each site's class `one` less `other`: the estimate, its standard error, and that
        error's degrees of freedom (Satterthwaite 1946)."""
        site, errors = np.arange(self.p.size), self.errors
        parts = errors[:, site, one, one] + errors[:, site, other, other]
        parts = np.maximum(parts - 2 * errors[:, site, one, other], 1e-100)
        variance = parts.sum(axis=0)
        freedom = 1 / ((parts / variance) ** 2 / self.freedom).sum(axis=0)
        return self.effect[site, one] - self.effect[site, other], np.sqrt(variance), freedom


def fit_linear(values: Floats, units: Units, sharing: Bools) -> LinearFit:
    """The fit of `values` (units x sites). The sites in `sharing` moderate each other."""
    sites, classes, strata = values.shape[1], int(units.y.max()) + 1, units.strata()
    if not strata:
        unknown, ones = np.full((1, sites, classes, classes), np.nan), np.ones((1, sites))
        return LinearFit(np.zeros((sites, classes)), ones[0], unknown, ones, np.ones(0))
    groups = _by_correlation(values, units, strata)
    squares, sandwich = np.empty((2, len(strata), sites))
    scores = np.empty((len(strata), sites, classes - 1))
    for own, weighted in groups:
        for at, stratum in enumerate(weighted):
            adjusted = stratum.adjusted(values[:, own])
            left = without(stratum.explained, adjusted) ** 2
            squares[at, own], sandwich[at, own] = left.sum(axis=0), _influence(stratum) @ left
            scores[at, own] = adjusted.T @ stratum.classes[:, 1:]
    pooled = [
        moderated(each / stratum.freedom, stratum.freedom, sharing)
        for each, stratum in zip(squares, strata, strict=True)
    ]
    variance, freedom = np.array(pooled).transpose(1, 0, 2)
    ratios = sandwich[:, sharing] / np.maximum(squares[:, sharing], 1e-100)
    inflation = np.array([_inflation(each) for each in ratios])
    variance *= inflation[:, None]
    effect, p = np.zeros((sites, classes)), np.ones(sites)
    errors = np.zeros((len(strata), sites, classes, classes))
    for own, weighted in groups:
        effect[own, 1:], p[own], errors[:, own, 1:, 1:] = _combined(
            weighted, scores[:, own], variance[:, own], freedom[:, own]
        )
    return LinearFit(effect, p, errors, freedom, inflation)


def residuals(values: Floats, stratum: Stratum) -> Floats:
    return without(stratum.explained, stratum.adjusted(values))


def _influence(stratum: Stratum) -> Floats:
    """Each row's weight in the classes' differences. With equal variances, the squared residuals
    so weighted are expected to sum to what they do unweighted."""
    weight = (stratum.explained**2).sum(axis=1)
    return weight * stratum.freedom / max(weight @ stratum.residual_share, NEGLIGIBLE)


def _inflation(ratios: Floats) -> float:
    """The sites' mean ratio of the sandwich variance to the pooled one, if it is clearly over 1."""
    if ratios.size < _MIN_SITES:
        return 1.0
    mean = float(ratios.mean())
    return mean if mean - 1 > _CLEARLY * ratios.std() / np.sqrt(ratios.size) else 1.0


def _by_correlation(
    values: Floats, units: Units, strata: list[Stratum]
) -> list[tuple[Bools, list[Stratum]]]:
    """The sites in groups of like correlation within blocks, each with strata weighted for it."""
    sizes = np.unique(units.block, return_counts=True)[1]
    if len(strata) == 1 or np.ptp(sizes) == 0:
        return [(np.ones(values.shape[1], dtype=np.bool_), strata)]
    within, between = ((residuals(values, s) ** 2).sum(axis=0) / s.freedom for s in strata)
    shared = np.maximum(between - within, 0) / sizes.mean()
    correlation = shared / np.maximum(shared + within, 1e-100)
    nearest = np.abs(correlation[:, None] - _CORRELATIONS).argmin(axis=1)
    return [(nearest == k, units.strata(_CORRELATIONS[k])) for k in np.unique(nearest)]


def _combined(
    strata: list[Stratum], scores: Floats, variance: Floats, freedom: Floats
) -> tuple[Floats, Floats, Floats]:
    """The effects, the F-test's p-value and each stratum's part of the covariance.

    Along axes on which both strata's information is diagonal, no site needs a matrix inverted.
    """
    from scipy.special import fdtrc

    total, axes = np.linalg.eigh(np.sum([each.information for each in strata], axis=0))
    axes = axes[:, total > NEGLIGIBLE] / np.sqrt(total[total > NEGLIGIBLE])
    share, turn = np.linalg.eigh(axes.T @ strata[0].information @ axes)
    axes, share = axes @ turn, share.clip(0, 1).round(10)
    parts = np.array([share, 1 - share])[: len(strata), None] / variance[:, :, None]
    precision = parts.sum(axis=0)
    along = ((scores @ axes) * (parts > 0) / variance[:, :, None]).sum(axis=0) / precision
    weights, freedom = parts / precision, freedom[:, :, None]
    # The weights are themselves estimates, which widens the error (Meier 1953).
    precision = precision / (1 + 4 * (weights * (1 - weights) / freedom).sum(axis=0))
    denominator = 1 / (weights**2 / freedom).sum(axis=0).mean(axis=1)
    p = fdtrc(share.size, denominator, (along**2 * precision).mean(axis=1))
    errors = (axes * (weights / precision)[:, :, None, :]) @ axes.T
    return along @ axes.T, p, errors
