"""How many times higher a peak is in one class than in the control."""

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


def ratios_of_heights(change: Floats, error: Floats, freedom: Floats) -> FoldChanges:
    """The ratios of geometric means, from a contrast of logarithms and its standard error."""
    from scipy.special import stdtrit

    return _from_logs(change, stdtrit(freedom, _UPPER_TAIL) * error)


def ratios_of_shares(shares: Floats, subjects: Ints, versus: Ints) -> FoldChanges:
    """The share (sites x classes) of the class `versus` that has the peak, over that of class 0.

    The interval is Katz's, on the logarithm. Half a subject is added to each count, so that a peak
    which one class lacks has a finite ratio.
    """
    from scipy.special import ndtri

    sizes, counts = subjects + 0.5, (shares.clip(0, 1) * subjects).T + 0.5
    logs, variances = np.log(counts / sizes[:, None]), 1 / counts - 1 / sizes[:, None]
    own = versus, np.arange(versus.size)
    error = np.sqrt(np.maximum(variances[own] + variances[0], 0))
    return _from_logs(logs[own] - logs[0], ndtri(_UPPER_TAIL) * error)


def _from_logs(change: Floats, reach: Floats) -> FoldChanges:
    logs = np.array([change, change - reach, change + reach])
    return FoldChanges(*np.exp(logs.clip(-_LARGEST_LOG, _LARGEST_LOG)))
