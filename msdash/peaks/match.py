"""Each sample's height at each site."""

from collections.abc import Callable

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.peaks import SAME_COLUMN, Peaks, Sites
from msdash.data.registry import Registry
from msdash.data.settings import Settings
from msdash.peaks.align import ALIGNERS, at_columns
from msdash.threads import kernel

MATCHERS: Registry[Callable[[Sites, Peaks, Settings], Floats]] = Registry("match")


def fit_sites(peaks: Peaks, y: Ints, train: Bools, settings: Settings) -> tuple[Sites, Floats]:
    """The sites of the training samples, and the heights of all samples there (samples x sites)."""
    align = at_columns if settings.table_columns == "keep" else ALIGNERS[settings.align].function
    log_mz, owner = _of_owners(peaks.log_mz, peaks.owner, train)
    # No aligner looks at heights, and every fold would copy them all.
    sites = align(Peaks(log_mz, np.broadcast_to(1.0, owner.shape), owner, peaks.owners), settings)
    heights = heights_at(sites, peaks, settings)
    if settings.min_prevalence == 0:
        return sites, heights
    # A peak that only a small class has must survive, even if half of that class lacks it.
    sizes = np.bincount(y[train])
    min_count = min(settings.min_prevalence * sizes.sum(), sizes[sizes > 0].min() / 2)
    common = _count_present(heights.T, train) >= min_count - 1e-9
    return (sites, heights) if common.all() else (sites.where(common), heights.T[common].T)


def heights_at(sites: Sites, peaks: Peaks, settings: Settings) -> Floats:
    """Samples x sites; 0 where a sample has no peak."""
    if settings.table_columns == "keep":
        return _nearest_within(SAME_COLUMN, sites, peaks)
    return MATCHERS[settings.match].function(sites, peaks, settings)


@MATCHERS.add("nearest", "Nearest peak", "measured by the nearest peak within half the peak width")
def nearest_peak(sites: Sites, peaks: Peaks, settings: Settings) -> Floats:
    return _nearest_within(settings.peak_width / 2, sites, peaks)


@MATCHERS.add("tallest", "Tallest in the interval", "measured by the tallest peak in each interval")
def tallest_peak(sites: Sites, peaks: Peaks, settings: Settings) -> Floats:
    first = np.searchsorted(peaks.log_mz, sites.low)
    end = np.searchsorted(peaks.log_mz, sites.high, side="right")
    return _tallest(first, end, peaks.height, peaks.owner, peaks.owners).T


def _nearest_within(reach: float, sites: Sites, peaks: Peaks) -> Floats:
    return _nearest(sites.log_mz, reach, peaks.log_mz, peaks.height, peaks.owner, peaks.owners).T


@kernel
def _of_owners(log_mz: Floats, owner: Ints, wanted: Bools) -> tuple[Floats, Ints]:
    """`Peaks.where` for the wanted owners, in one pass: every fold makes it over all the peaks."""
    at, owners, count = np.empty(owner.size), np.empty(owner.size, np.int64), np.uint64(0)
    for peak in range(owner.size):
        at[count], owners[count] = log_mz[peak], owner[peak]
        count += np.uint64(wanted[np.uint64(owner[peak])])
    return at[:count], owners[:count]


@kernel
def _count_present(by_site: Floats, among: Bools) -> Ints:
    counts = np.empty(by_site.shape[0], dtype=np.int64)
    for site in range(counts.size):
        count = 0
        for sample in range(among.size):
            count += among[sample] & (by_site[site, sample] != 0)
        counts[site] = count
    return counts


@kernel
def _tallest(first: Ints, end: Ints, height: Floats, owner: Ints, owners: int) -> Floats:
    heights = np.zeros((first.size, owners))
    for site in range(first.size):
        for peak in range(first[site], end[site]):
            known = heights[site, owner[peak]]
            if known == 0 or height[peak] > known:
                heights[site, owner[peak]] = height[peak]
    return heights


@kernel
def _nearest(
    sites: Floats, reach: float, log_mz: Floats, height: Floats, owner: Ints, owners: int
) -> Floats:
    heights = np.zeros((sites.size, owners))
    nearest = np.empty(owners)
    # Unsigned numbers spare the loops a check for negative indices at every access.
    first, end = np.uint64(0), np.uint64(log_mz.size)
    for site in range(sites.size):
        centre = sites[site]
        while first < end and centre - log_mz[first] > reach:
            first += np.uint64(1)
        nearest[:] = np.inf
        for peak in range(first, end):
            offset, own = log_mz[peak] - centre, np.uint64(owner[peak])
            if offset > reach:
                break
            if abs(offset) < nearest[own]:
                nearest[own] = abs(offset)
                heights[site, own] = height[peak]
    return heights
