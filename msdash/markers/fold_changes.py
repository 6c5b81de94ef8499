"""How many times higher a peak is in one class than in the control. Rows are subjects."""

from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Floats, Ints

_UPPER_TAIL = 0.975
# An interval from two subjects a class can pass what a float holds.
_LARGEST_LOG = 200


@dataclass(frozen=True, eq=False)
class FoldChanges:
    """For each site: the ratio, and the ends of its 95% interval. NaN where there is no scale."""

    ratio: Floats
    low: Floats
    high: Floats


def ratios_of_heights(heights: Floats, y: Ints, subject: Ints, versus: Ints) -> FoldChanges:
    """Each site's geometric mean in its class `versus`, over that in class 0.

    The interval is Welch's on the logarithms, or the paired t's if both have the same subjects.
    """
    from scipy.special import stdtrit

    order = np.argsort(subject, kind="stable")
    logs, y, subject = np.log(heights[order]), y[order], subject[order]
    change, reach = np.zeros((2, versus.size))
    for k in np.unique(versus).tolist():
        own = versus == k
        groups = [logs[y == k][:, own], logs[y == 0][:, own]]
        change[own] = groups[0].mean(axis=0) - groups[1].mean(axis=0)
        if np.array_equal(subject[y == k], subject[y == 0]):
            groups = [groups[0] - groups[1]]
        sizes = np.array([[len(each)] for each in groups])
        parts = np.array([each.var(axis=0, ddof=1) for each in groups]) / sizes + 1e-100
        freedom = parts.sum(axis=0) ** 2 / (parts**2 / (sizes - 1)).sum(axis=0)
        reach[own] = stdtrit(freedom, _UPPER_TAIL) * np.sqrt(parts.sum(axis=0))
    return _from_logs(change, reach)


def ratios_of_shares(present: Floats, y: Ints, versus: Ints) -> FoldChanges:
    """The share of each site's class `versus` that has the peak, over that of class 0.

    The interval is Katz's, on the logarithm. Half a subject is added to each count, so that a peak
    which one class lacks has a finite ratio.
    """
    from scipy.special import ndtri

    sizes = np.bincount(y) + 0.5
    counts = np.array([present[y == k].sum(axis=0) for k in range(sizes.size)]) + 0.5
    logs, variances = np.log(counts / sizes[:, None]), 1 / counts - 1 / sizes[:, None]
    own = versus, np.arange(versus.size)
    error = np.sqrt(np.maximum(variances[own] + variances[0], 0))
    return _from_logs(logs[own] - logs[0], ndtri(_UPPER_TAIL) * error)


def _from_logs(change: Floats, reach: Floats) -> FoldChanges:
    logs = np.array([change, change - reach, change + reach])
    return FoldChanges(*np.exp(logs.clip(-_LARGEST_LOG, _LARGEST_LOG)))
