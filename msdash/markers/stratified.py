"""Rank tests that compare only within strata, so that what the strata differ in cannot count.

They are the generalised Cochran-Mantel-Haenszel statistic with van Elteren's scores. With one
stratum the test of groups is Kruskal and Wallis's; with a subject a stratum it is Friedman's.
"""

import numpy as np

from msdash.data.arrays import Floats, Ints


def groups_p(heights: Floats, group: Ints, stratum: Ints) -> float | None:
    """The p-value for a difference between the groups; None if no stratum can show one."""
    return _p_value(heights, (group[:, None] == np.unique(group)).astype(np.float64), stratum)


def trend_p(heights: Floats, values: Floats, stratum: Ints) -> float | None:
    """The p-value for a trend of height with the values. With one stratum: Spearman's test."""
    from scipy.stats import rankdata

    return _p_value(heights, rankdata(values)[:, None] / values.size, stratum)


def _p_value(heights: Floats, design: Floats, stratum: Ints) -> float | None:
    from scipy.stats import chi2, rankdata

    total, covariance = np.zeros(design.shape[1]), np.zeros((design.shape[1],) * 2)
    order = np.argsort(stratum, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(stratum[order])) + 1):
        if rows.size > 1:
            scores = rankdata(heights[rows]) / (rows.size + 1) - 0.5
            centred = design[rows] - design[rows].mean(axis=0)
            total += scores @ centred
            covariance += centred.T @ centred * (scores @ scores) / (rows.size - 1)
    variances, directions = np.linalg.eigh(covariance)
    free = variances > 1e-10 * variances.max(initial=1)
    if not free.any():
        return None
    return float(chi2.sf(((total @ directions[:, free]) ** 2 / variances[free]).sum(), free.sum()))
