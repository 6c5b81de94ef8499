"""Making one list of peaks from a sample's replicates or fractions."""

from collections.abc import Callable

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.data.peaks import Peaks
from msdash.data.registry import Registry
from msdash.data.settings import Settings
from msdash.peaks.linkage import centroid_linkage, complete_linkage

MERGERS: Registry[Callable[[Floats, Floats, Settings], tuple[Floats, Floats]]] = Registry("merge")


def merge_replicates(peaks: Peaks, sample_of: Ints, settings: Settings) -> Peaks:
    """The samples' peaks from the spectra's; `sample_of` numbers each spectrum's sample."""
    merge = MERGERS[settings.merge].function
    spectra_in = np.bincount(sample_of)
    owner = sample_of[peaks.owner]
    if (spectra_in == 1).all():
        return Peaks(peaks.log_mz, peaks.height, owner, spectra_in.size)
    by_sample = np.argsort(owner, kind="stable")
    ends = np.cumsum(np.bincount(owner, minlength=spectra_in.size))
    lists = []
    for count, own in zip(spectra_in, np.split(by_sample, ends[:-1]), strict=True):
        pooled = peaks.log_mz[own], peaks.height[own]
        lists.append(merge(*pooled, settings) if count > 1 and own.size else pooled)
    return Peaks.from_lists(*zip(*lists, strict=True))


@MERGERS.add("mean", "Mean", "merged within each sample by their mean position and height")
def by_mean(log_mz: Floats, height: Floats, settings: Settings) -> tuple[Floats, Floats]:
    """Each cluster's mean position and height, over only the spectra that have the peak."""
    edges = complete_linkage(log_mz, settings.peak_width / 2)
    first, count = edges[:-1], np.diff(edges)
    return np.add.reduceat(log_mz, first) / count, np.add.reduceat(height, first) / count


@MERGERS.add(
    "tallest",
    "Mean mass, largest height",
    "merged within each sample by their mean mass and largest height (Wagner 2003)",
)
def by_tallest(log_mz: Floats, height: Floats, settings: Settings) -> tuple[Floats, Floats]:
    edges = centroid_linkage(log_mz, settings.peak_width)
    first = edges[:-1]
    return np.add.reduceat(log_mz, first) / np.diff(edges), np.maximum.reduceat(height, first)
