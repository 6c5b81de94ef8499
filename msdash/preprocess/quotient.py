"""A spectrum's brightness as the median quotient over the common peaks (Dieterle 2006).

A total rises with one soaring protein, and dividing by it pushes all others down. A median does
not. Heights are spectra x peaks, with 0 for a peak that is absent.
"""

import numpy as np

from msdash.data.arrays import Floats, Ints

MIN_PEAKS = 5
"""The median of fewer follows the biology of single peaks."""

_PLENTY = 20
_NEARLY_ALL, _MOST = 0.9, 0.6
_STEADIEST = 0.75
# A correlation of this many standard errors arises in about one of 2000 evenly bright studies.
_CLEAR_CORRELATION = 3.3


def common_levels(heights: Floats) -> tuple[Ints, Floats]:
    """The peaks to take quotients over, and each one's usual height; none if too few are common.

    A peak near the detection limit is seen only when it is high, so those that nearly all spectra
    have are preferred. Markers vary more than other peaks, so the most variable quarter is left
    out: many that move one way would drag even a median along.
    """
    heights = heights[heights.any(axis=1)]
    share = np.count_nonzero(heights, axis=0) / max(len(heights), 1)
    plenty = np.count_nonzero(share >= _NEARLY_ALL) >= _PLENTY
    common = np.flatnonzero(share >= (_NEARLY_ALL if plenty else _MOST))
    if common.size < MIN_PEAKS:
        return common[:0], np.empty(0)
    logs = _logs(heights[:, common])
    logs -= np.nan_to_num(_row_medians(logs - _row_medians(logs.T)))[:, None]
    steadiest = np.argsort(np.nanstd(logs, axis=0), kind="stable")
    keep = np.sort(steadiest[: max(round(_STEADIEST * common.size), _PLENTY // 2)])
    return common[keep], np.exp(_row_medians(logs.T))[keep]


def median_quotients(heights: Floats, levels: Floats) -> Floats:
    """Each spectrum's brightness; NaN for one that has too few of the common peaks to tell."""
    # Absent peaks sort first, and the logarithm keeps the order of the others.
    ordered, count = np.sort(heights / levels, axis=1), (heights > 0).sum(axis=1)
    rows = np.flatnonzero(count >= max(levels.size / 4, MIN_PEAKS / 2))
    count, brightness = count[rows], np.full(len(heights), np.nan)
    low, high = ordered[rows, -1 - count // 2], ordered[rows, -((count + 1) // 2)]
    brightness[rows] = np.exp((np.log(low) + np.log(high)) / 2)
    return brightness


def brightness_spread(heights: Floats, levels: Floats) -> float:
    """The SD of the spectra's log brightness; 0 where dividing by it would do more harm than good.

    Two halves of the peaks each give a brightness. What they agree on is real, and their
    difference is the error that normalising would add to every peak.
    """
    logs = _logs(heights / levels)
    halves = np.array([_row_medians(logs[:, start::2]) for start in (0, 1)])
    odd, even = halves[:, np.isfinite(halves).all(axis=0)]
    if odd.size < 4 or not (odd.std() and even.std()):
        return 0.0
    shared = float(np.mean((odd - odd.mean()) * (even - even.mean())))
    # Fisher's z of a correlation has a standard error of 1 / sqrt(n - 3).
    is_clear = shared / (odd.std() * even.std()) > np.tanh(
        _CLEAR_CORRELATION / (odd.size - 3) ** 0.5
    )
    return shared**0.5 if is_clear and shared > (odd - even).var() / 4 else 0.0


def _logs(heights: Floats) -> Floats:
    return np.log(np.where(heights > 0, heights, np.nan))


def _row_medians(values: Floats) -> Floats:
    """Each row's median without its NaNs, which sort last; `np.nanmedian` warns of empty rows."""
    if not values.shape[1]:
        return np.full(len(values), np.nan)
    ordered, count = np.sort(values, axis=1), np.count_nonzero(~np.isnan(values), axis=1)
    rows = np.arange(len(values))
    return (ordered[rows, (count - 1) // 2] + ordered[rows, count // 2]) / 2
