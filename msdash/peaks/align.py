"""Grouping the peaks of many samples into common sites."""

from collections.abc import Callable

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.peaks import SAME_COLUMN, Peaks, Sites
from msdash.data.registry import Registry
from msdash.data.settings import Settings
from msdash.peaks.linkage import centroid_linkage, complete_linkage
from msdash.threads import kernel

ALIGNERS: Registry[Callable[[Peaks, Settings], Sites]] = Registry("align")

_MIN_GAP = 0.75
# Four standard deviations: any closer, and a peak cannot be told to be of one site or the other.
_QUARTILE_RANGES = 3
# Gammerman (2006) says only that the second gap is the smaller.
_SECOND_GAP = 1 / 3


@ALIGNERS.add(
    "median",
    "Complete linkage, no twins",
    "aligned by complete linkage, with each site at its cluster's median and twin sites removed",
)
def at_medians(peaks: Peaks, settings: Settings) -> Sites:
    """Sites at complete-linkage clusters' medians; of two close ones, the larger cluster stays."""
    return _without_twins(peaks.log_mz, settings, 0)


@ALIGNERS.add(
    "distinct",
    "Complete linkage, no twins of broad peaks",
    "aligned by complete linkage, with each site at its cluster's median and twin sites removed",
)
def at_distinct_medians(peaks: Peaks, settings: Settings) -> Sites:
    """As `at_medians`, but a cluster whose masses scatter claims up to the whole width.

    A measured width suits the sharp peaks, and cuts a faint or broad one into pieces.
    """
    return _without_twins(peaks.log_mz, settings, _QUARTILE_RANGES)


def _without_twins(x: Floats, settings: Settings, quartile_ranges: float) -> Sites:
    width = settings.peak_width
    edges = complete_linkage(x, width)
    first, last = edges[:-1], edges[1:] - 1
    median = (x[(first + last) // 2] + x[(first + last + 1) // 2]) / 2
    quarter = (last - first) // 4
    gap = np.clip(
        quartile_ranges * (x[last - quarter] - x[first + quarter]), _MIN_GAP * width, width
    )
    keep = _keep_apart(median, np.argsort(first - last, kind="stable"), gap)
    return _linked(median, x[first], x[last], settings).where(keep)


@ALIGNERS.add("complete", "Complete linkage", "aligned by complete linkage (Tibshirani 2004)")
def at_midpoints(peaks: Peaks, settings: Settings) -> Sites:
    edges = complete_linkage(peaks.log_mz, settings.peak_width)
    low, high = peaks.log_mz[edges[:-1]], peaks.log_mz[edges[1:] - 1]
    return _linked((low + high) / 2, low, high, settings)


@ALIGNERS.add(
    "centroid",
    "Merging the closest",
    "aligned by merging the closest peaks at their weighted mean mass (Wagner 2003)",
)
def at_centroids(peaks: Peaks, settings: Settings) -> Sites:
    edges = centroid_linkage(peaks.log_mz, settings.peak_width)
    return _with_margins(peaks.log_mz, edges, settings.peak_width / 2)


@ALIGNERS.add("bins", "Fixed bins", "aligned in equal bins of log m/z (Liu 2006)")
def in_bins(peaks: Peaks, settings: Settings) -> Sites:
    """Sites in bins one peak width wide, counted from m/z 1 so that all folds share their edges."""
    x, width = peaks.log_mz, settings.peak_width
    number = np.floor(x / width)
    first = np.flatnonzero(np.diff(number, prepend=-np.inf))
    mean = np.add.reduceat(x, first) / np.diff(first, append=x.size)
    return Sites(mean, number[first] * width, (number[first] + 1) * width)


@ALIGNERS.add("gaps", "Gaps", "aligned into groups at the gaps between them (Gammerman 2006)")
def between_gaps(peaks: Peaks, settings: Settings) -> Sites:
    """Sites cut at gaps over the peak width, and at smaller ones between one sample's peaks."""
    x, width = peaks.log_mz, settings.peak_width
    gap = np.diff(x, prepend=-np.inf)
    group = np.cumsum(gap > width)
    order = np.argsort(peaks.owner, kind="stable")
    lower, upper = order[:-1], order[1:]
    twins = (peaks.owner[lower] == peaks.owner[upper]) & (group[lower] == group[upper])
    opened, closed = (np.bincount(end[twins] + 1, minlength=x.size + 1) for end in (lower, upper))
    between_twins = np.cumsum(opened - closed)[:-1] > 0
    cut = (gap > width) | (between_twins & (gap > _SECOND_GAP * width))
    return _with_margins(x, np.append(np.flatnonzero(cut), x.size), width / 2)


def at_columns(peaks: Peaks, settings: Settings) -> Sites:
    """A site at each column of a table whose peaks are aligned already."""
    x = peaks.log_mz[np.diff(peaks.log_mz, prepend=-np.inf) > SAME_COLUMN]
    return Sites(x, x, x)


def _linked(position: Floats, low: Floats, high: Floats, settings: Settings) -> Sites:
    """The sites; for matching by interval, each at least a peak width wide to admit new peaks."""
    if settings.match == "nearest":
        return Sites(position, low, high)
    reach = settings.peak_width / 2
    return Sites(position, np.minimum(low, position - reach), np.maximum(high, position + reach))


def _with_margins(x: Floats, edges: Ints, margin: float) -> Sites:
    """Sites at the groups' means, each interval widened by `margin`, up to halfway to the next.

    A new sample's peak may lie just outside all that were seen.
    """
    low, high = x[edges[:-1]], x[edges[1:] - 1]
    halfway = (high[:-1] + low[1:]) / 2
    return Sites(
        np.add.reduceat(x, edges[:-1]) / np.diff(edges),
        np.maximum(low - margin, np.append(-np.inf, halfway)[: low.size]),
        np.minimum(high + margin, np.append(halfway, np.inf)[: low.size]),
    )


@kernel
def _keep_apart(position: Floats, order: Ints, gap: Floats) -> Bools:
    keep = np.ones(position.size, dtype=np.bool_)
    for site in order:
        if keep[site]:
            for step in (-1, 1):
                other = site + step
                while (
                    0 <= other < position.size and abs(position[other] - position[site]) < gap[site]
                ):
                    keep[other] = False
                    other += step
    return keep
