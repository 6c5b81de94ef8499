"""The classical statistics of peak heights, for all sites at once. Rows are subjects."""

from dataclasses import dataclass, fields

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.models.ppc import between_within_ratio
from msdash.threads import in_parallel, row_blocks

# As in SciPy: up to so many in the smaller class, or so many pairs, tests without ties are exact.
_EXACT_UP_TO, _EXACT_PAIRS = 8, 50


@dataclass(frozen=True, eq=False)
class Statistics:
    """One value a site; `mean`, `sd` and `median` are sites x classes. NaN is "undefined".

    `auc` is the chance that a subject of the class `versus` is higher than a control.
    `names_of_tests` says which tests give `rank_p` and `mean_p`; they decide nothing.
    """

    mean: Floats
    sd: Floats
    median: Floats
    overall_mean: Floats
    overall_sd: Floats
    versus: Ints
    auc: Floats
    rank_p: Floats
    mean_p: Floats
    between_within: Floats

    @property
    def median_ratio(self) -> Floats:
        return ratio(self.median[np.arange(len(self.median)), self.versus], self.median[:, 0])


def names_of_tests(classes: int, paired: bool) -> tuple[str, str]:
    """The names of the rank test and of the test of means."""
    if paired:
        return "Signed-rank", "Paired t"
    return "Mann-Whitney" if classes == 2 else "Kruskal-Wallis", "Welch"


def site_statistics(heights: Floats, y: Ints, versus: Ints, paired: bool = False) -> Statistics:
    """The statistics of `heights` (subjects x sites). Every class needs two subjects.

    If `paired`, there are two classes, with the same subjects in the same order.
    """
    blocks = in_parallel(
        lambda sites: _statistics(heights[:, sites], y, versus[sites], paired),
        row_blocks(*heights.T.shape) or [slice(0)],
    )
    names = (field.name for field in fields(Statistics))
    return Statistics(*(np.concatenate([getattr(b, name) for b in blocks]) for name in names))


def ratio(above: Floats, below: Floats) -> Floats:
    """The quotient: infinite for x / 0, and NaN for 0 / 0 or a negative height."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where((above < 0) | (below < 0), np.nan, above / below)


def quartile_counts(heights: Floats, y: Ints, classes: int) -> Ints:
    """Classes x 5: those with no peak, then in each quartile of the heights of those with one
    (Tibshirani 2004, Table 3)."""
    present = heights != 0
    edges = np.quantile(heights[present], [0.25, 0.5, 0.75]) if present.any() else np.empty(0)
    quartile = np.where(present, 1 + np.searchsorted(edges, heights), 0)
    return np.bincount(y * 5 + quartile, minlength=classes * 5).reshape(classes, 5)


def _statistics(heights: Floats, y: Ints, versus: Ints, paired: bool) -> Statistics:
    classes = int(y.max()) + 1
    groups = [heights[y == k] for k in range(classes)]
    mean = np.column_stack([group.mean(axis=0) for group in groups])
    sd = np.column_stack([_sd(group) for group in groups])
    tests = [_mann_whitney(group, groups[0]) for group in groups[1:]]
    aucs = np.column_stack([auc for auc, _ in tests])
    if paired:
        rank_p, mean_p = _paired_tests(groups[1] - groups[0])
    else:
        rank_p = tests[0][1] if classes == 2 else _kruskal_wallis(heights, y, classes)
        mean_p = _welch(mean, sd, np.bincount(y))
    return Statistics(
        mean=mean,
        sd=sd,
        median=np.column_stack([np.median(group, axis=0) for group in groups]),
        overall_mean=heights.mean(axis=0),
        overall_sd=_sd(heights),
        versus=versus,
        auc=aucs[np.arange(len(aucs)), versus - 1],
        rank_p=rank_p,
        mean_p=mean_p,
        between_within=between_within_ratio(heights, y),
    )


def _sd(heights: Floats) -> Floats:
    """Each site's standard deviation: exactly 0 for equal heights, despite rounding in the mean."""
    return (heights - heights[0]).std(axis=0, ddof=1)


def _mann_whitney(cases: Floats, controls: Floats) -> tuple[Floats, Floats]:
    """The AUC and the two-sided p-value. Given many sites, SciPy would pick one method for all."""
    from scipy.stats import mannwhitneyu

    if not cases.size:
        return np.empty(0), np.empty(0)
    u, p = mannwhitneyu(cases, controls, method="asymptotic")
    if min(len(cases), len(controls)) <= _EXACT_UP_TO:
        untied = np.diff(np.sort(np.vstack([cases, controls]), axis=0), axis=0).all(axis=0)
        if untied.any():
            p[untied] = mannwhitneyu(cases[:, untied], controls[:, untied], method="exact").pvalue
    return u / (len(cases) * len(controls)), np.nan_to_num(p, nan=1)


def _paired_tests(change: Floats) -> tuple[Floats, Floats]:
    """The p-values of Wilcoxon's signed-rank test and of the paired t-test of `change`."""
    from scipy.stats import t, wilcoxon

    def signed_rank(own: Floats) -> float:
        # Left to choose, SciPy would enumerate every permutation where a small site has ties.
        is_exact = own.size <= _EXACT_PAIRS and np.unique(np.abs(own)).size == own.size
        return wilcoxon(own, method="exact" if is_exact else "approx").pvalue if own.size else 1.0

    error = _sd(change) / np.sqrt(len(change))
    rank_p = np.array([signed_rank(own[own != 0]) for own in change.T])
    return rank_p, 2 * t.sf(ratio(np.abs(change.mean(axis=0)), error), len(change) - 1)


def _kruskal_wallis(heights: Floats, y: Ints, classes: int) -> Floats:
    """The p-values. H is n - 1 times the share of the ranks' variance between the classes."""
    from scipy.stats import chi2, rankdata

    between_share = 1 - 1 / (1 + between_within_ratio(rankdata(heights, axis=0), y))
    return chi2.sf((y.size - 1) * between_share, classes - 1)


def _welch(mean: Floats, sd: Floats, sizes: Ints) -> Floats:
    """The p-values of Welch's (1951) analysis of variance, which for two classes is his t-test."""
    from scipy.stats import f

    k, variance = sizes.size, sd**2 / sizes
    testable = np.count_nonzero(variance, axis=1) >= k - 1
    # A class in which nobody has the peak has no variance; the test has a limit there.
    variance = np.maximum(variance, 1e-14 * variance.max(axis=1, keepdims=True))[testable]
    weight, mean = 1 / variance, mean[testable]
    share = weight / weight.sum(axis=1, keepdims=True)
    between = (weight * (mean - (share * mean).sum(axis=1, keepdims=True)) ** 2).sum(axis=1)
    unevenness = ((1 - share) ** 2 / (sizes - 1)).sum(axis=1) / (k**2 - 1)
    p = np.full(len(sd), np.nan)
    statistic = between / (k - 1) / (1 + 2 * (k - 2) * unevenness)
    p[testable] = f.sf(statistic, k - 1, 1 / (3 * unevenness))
    return p
