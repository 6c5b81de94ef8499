"""Making one list of peaks from a sample's replicates or fractions."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.data.peaks import SAME_COLUMN, Peaks
from msdash.data.registry import Registry
from msdash.data.samples import first_replicates
from msdash.data.settings import Settings
from msdash.peaks.linkage import centroid_linkage, complete_linkage


class PooledPeaks(NamedTuple):
    """The peaks of one sample's spectra, by position, and how many each spectrum has."""

    log_mz: Floats
    height: Floats
    counts: Ints


MERGERS: Registry[Callable[[PooledPeaks, float], tuple[Floats, Floats]]] = Registry("merge")
"""A variant takes the peak width, and gives the sample's positions and heights."""

# Replicates share most of their peaks, and fractions few.
_MIN_SHARED = 0.25


def merge_replicates(peaks: Peaks, sample_of: Ints, settings: Settings) -> Peaks:
    """The samples' peaks from the spectra's; `sample_of` numbers each spectrum's sample."""
    merge = MERGERS[settings.merge].function
    width = SAME_COLUMN if settings.table_columns == "keep" else settings.peak_width
    if settings.max_replicates:
        peaks = peaks.where(first_replicates(sample_of, settings.max_replicates)[peaks.owner])
    samples, owner = int(sample_of.max(initial=-1)) + 1, sample_of[peaks.owner]
    if (np.bincount(sample_of) == 1).all():
        return Peaks(peaks.log_mz, peaks.height, owner, samples)
    counts = np.bincount(peaks.owner, minlength=sample_of.size)
    lists = []
    for own, spectra in zip(_members(owner, samples), _members(sample_of, samples), strict=True):
        pooled = PooledPeaks(peaks.log_mz[own], peaks.height[own], counts[spectra])
        lists.append(merge(pooled, width) if spectra.size > 1 and own.size else pooled[:2])
    return Peaks.from_lists(*zip(*lists, strict=True))


@MERGERS.add(
    "typical",
    "Mean, no extra peaks",
    "merged within each sample by their mean position and height, keeping as many of the "
    "best-reproduced as one replicate has",
)
def as_typical_replicate(pooled: PooledPeaks, width: float) -> tuple[Floats, Floats]:
    """The mean of each peak, for as many as the median replicate has.

    Every further replicate adds faint peaks by luck, so their union tells how many there were.
    Those seen most often stay, and then the tallest. Fractions keep all their peaks.
    """
    log_mz, height, seen = _cluster_means(pooled, width)
    if seen[seen > 1].sum() < _MIN_SHARED * pooled.height.size:
        return log_mz, height
    counts = sorted(filter(None, pooled.counts.tolist()))
    usual = round((counts[len(counts) // 2] + counts[(len(counts) - 1) // 2]) / 2)
    # Heights tie in a presence table, where going by position would favour the same columns.
    lot = (log_mz * log_mz.sum() * 1e4) % 1
    keep = np.sort(np.lexsort((lot, -height, -seen))[:usual])
    return log_mz[keep], height[keep]


@MERGERS.add("mean", "Mean", "merged within each sample by their mean position and height")
def by_mean(pooled: PooledPeaks, width: float) -> tuple[Floats, Floats]:
    """Each cluster's mean position and height, over only the spectra that have the peak."""
    return _cluster_means(pooled, width)[:2]


@MERGERS.add(
    "tallest",
    "Mean mass, largest height",
    "merged within each sample by their mean mass and largest height (Wagner 2003)",
)
def by_tallest(pooled: PooledPeaks, width: float) -> tuple[Floats, Floats]:
    edges = centroid_linkage(pooled.log_mz, width)
    return _mean_positions(pooled.log_mz, edges), np.maximum.reduceat(pooled.height, edges[:-1])


def _cluster_means(pooled: PooledPeaks, width: float) -> tuple[Floats, Floats, Ints]:
    """Each cluster's mean position, mean height and number of peaks."""
    edges = complete_linkage(pooled.log_mz, width / 2)
    seen = np.diff(edges)
    height = np.add.reduceat(pooled.height, edges[:-1]) / seen
    return _mean_positions(pooled.log_mz, edges), height, seen


def _mean_positions(log_mz: Floats, edges: Ints) -> Floats:
    """Held inside each cluster, since rounding would move a table's column off its mass."""
    mean = np.add.reduceat(log_mz, edges[:-1]) / np.diff(edges)
    return np.minimum(np.maximum(mean, log_mz[edges[:-1]]), log_mz[edges[1:] - 1])


def _members(group: Ints, groups: int) -> list[Ints]:
    ends = np.cumsum(np.bincount(group, minlength=groups))
    return np.split(np.argsort(group, kind="stable"), ends[:-1])
