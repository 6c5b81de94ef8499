"""The one test of whether a peak differs between the classes. See docs/methods.md."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.design import Design
from msdash.data.groups import group_means
from msdash.data.strata import NEGLIGIBLE
from msdash.markers.fdr import FDR_LEVEL
from msdash.markers.linear_model import LinearFit, Units, fit_linear, residuals
from msdash.markers.rank_test import normal_scores, rank_p

# The share of sites with normal residuals that would be taken to have an outlier.
_OUTLIER_LEVEL = 0.05
# With fewer units, a site's ranks alone can hardly be surprising enough to pass.
_ENOUGH_TO_RANK = 16
_TIE = 1e-9


@dataclass(frozen=True, eq=False)
class Differences:
    """For each site: its p-value, that adjusted for the number of sites, and whether it was
    tested by its ranks. `pairs` is sites x `class_pairs`: which classes a site sets apart.

    `model` is the fit of the values themselves, `means` (sites x classes) the classes' means in it,
    and `sizes` their units. Where the design adjusts, `unadjusted` is the test without that.
    """

    p: Floats
    adjusted_p: Floats
    ranked: Bools
    class_pairs: tuple[tuple[int, int], ...]
    pairs: Bools
    model: LinearFit
    means: Floats
    sizes: Ints
    unadjusted: "Differences | None" = None

    @property
    def differs(self) -> Bools:
        return self.adjusted_p <= FDR_LEVEL

    @cached_property
    def versus(self) -> Ints:
        """For each site, the class that differs most clearly from the control.

        By t, not by distance: the mean of a class of three is often the farthest by chance. Those
        that `pairs` sets apart from the control come first, since ranks may disagree with t.
        """
        contrasts = (self.model.contrast(k, 0) for k in range(1, self.sizes.size))
        t = [np.nan_to_num(np.abs(change) / error) for change, error, _ in contrasts]
        apart = self.pairs[:, : len(t)].T
        return np.asarray(np.where(apart | ~apart.any(axis=0), t, -1).argmax(axis=0) + 1)

    @property
    def change(self) -> Floats:
        """For each site, its class `versus` less the control."""
        return self.model.effect[np.arange(self.p.size), self.versus].round(12)


def find_differences(values: Floats, design: Design) -> Differences:
    """The test of each column of `values` (samples x sites), which are logs of heights, or 0 and 1.

    A site with missing peaks or an outlier is tested by its ranks.
    """
    used, unit, first = design.units()
    units = Units(design.y[first], design.block[first], group_means(design.nuisance[used], unit))
    values = group_means(values[used], unit)
    overall, values = values.mean(axis=0), values - values.min(axis=0)
    model = fit_linear(values, units, (values < _TIE).sum(axis=0) < 2)
    p, ranked = _by_heights(values, units, model)
    scores = normal_scores(values[:, ranked].round(9))
    p[ranked] = rank_p(scores, units, model.inflation)
    adjusted = benjamini_hochberg(p)
    differs, sizes = adjusted <= FDR_LEVEL, np.bincount(units.y)
    class_pairs = tuple(combinations(range(sizes.size), 2))
    pairs = np.repeat(differs[:, None], len(class_pairs), axis=1)
    if sizes.size > 2 and differs.any():
        pair_p = _pair_p(model, class_pairs, differs)
        by_ranks = fit_linear(scores, units, np.zeros(ranked.sum(), dtype=np.bool_))
        pair_p[ranked[differs]] = _pair_p(by_ranks, class_pairs, differs[ranked])
        pairs[differs] = _named(pair_p, sizes.size, FDR_LEVEL * differs.mean())
    means = model.effect + (overall - model.effect @ sizes / sizes.sum())[:, None]
    return Differences(p, adjusted, ranked, class_pairs, pairs, model, means, sizes)


def benjamini_hochberg(p: Floats) -> Floats:
    """Adjusted p-values. A site that could not be tested stays NaN, but counts as a test."""
    known = np.nan_to_num(p, nan=1)
    falling, adjusted = np.argsort(-known), np.empty(p.size)
    adjusted[falling] = np.minimum.accumulate(known[falling] * p.size / np.arange(p.size, 0, -1))
    return np.where(np.isnan(p), np.nan, np.minimum(adjusted, 1))


def _by_heights(values: Floats, units: Units, model: LinearFit) -> tuple[Floats, Bools]:
    """The linear model's p-values, and the sites for which they do not hold.

    Each site's lowest value is 0. Where several units share it, they lack the peak.
    """
    missing = (values < _TIE).sum(axis=0)
    if units.y.size >= _ENOUGH_TO_RANK:
        return model.p.copy(), (missing > 1) | _has_outlier(values, units)
    # Raised to the lowest height that was seen, missing peaks cannot form a class of their own.
    lowest = np.where(values < _TIE, values.max(axis=0), values).min(axis=0)
    raised = np.maximum(values, lowest * (missing > 1))
    ranked = (2 * missing >= units.y.size) | (np.ptp(raised, axis=0) < _TIE)
    return fit_linear(raised, units, ~ranked).p, ranked


def _has_outlier(values: Floats, units: Units) -> Bools:
    """Whether a site's largest residual is beyond what normal errors give (Grubbs 1950)."""
    from scipy.special import betaincinv

    found = np.zeros(values.shape[1], dtype=np.bool_)
    for stratum in units.strata():
        if stratum.freedom > 1:
            free = stratum.residual_share > NEGLIGIBLE
            squares = residuals(values, stratum)[free] ** 2
            largest = (squares / stratum.residual_share[free, None]).max(axis=0)
            share = 1 - betaincinv((stratum.freedom - 1) / 2, 0.5, _OUTLIER_LEVEL / free.sum())
            found |= largest > share * squares.sum(axis=0)
    return found


def _pair_p(model: LinearFit, class_pairs: tuple[tuple[int, int], ...], sites: Bools) -> Floats:
    """These sites x pairs of classes: the p-value of the t-test between the two."""
    from scipy.special import stdtr

    found = np.array([model.contrast(*pair) for pair in class_pairs])[:, :, sites]
    change, error, freedom = found.transpose(1, 2, 0)
    return 2 * stdtr(freedom, -np.abs(change) / error)


def _named(pair_p: Floats, classes: int, level: float) -> Bools:
    """The pairs that pass `level` within their site, and always its clearest.

    Once a site differs, all but one of its classes can be alike at most (Shaffer 1986). The level
    shrinks with the share of sites that differ (Benjamini and Bogomolov 2014).
    """
    alike = (classes - 1) * (classes - 2) / 2
    return (pair_p * alike <= level) | (pair_p == pair_p.min(axis=1, keepdims=True))
