"""A sample's own intensity at a site, for where no peak was called."""

from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Floats, Ints, Matrix, nearest_of
from msdash.data.groups import group_means
from msdash.data.peaks import Peaks, Sites
from msdash.data.progress import Pause
from msdash.data.settings import Settings
from msdash.peaks.deisotope import Deisotoper
from msdash.peaks.readings import half_peak
from msdash.preprocess.chain import Corrected
from msdash.preprocess.knots import window_maxima
from msdash.preprocess.reference import Reference
from msdash.preprocess.smooth import smoother
from msdash.threads import WORKERS, in_parallel, row_blocks, row_groups

_BINS_IN_A_WIDTH = 8


@dataclass(frozen=True, eq=False)
class Outline:
    """Each sample's highest smoothed intensity in narrow bins, which begin at `log_mz`. Every fold
    has other sites, and this serves them all in a fraction of the spectra's memory.

    The last columns of `intensity` are the summed heights of the isotope `envelopes` (log m/z),
    which count for a site within `reach` of one.
    """

    log_mz: Floats
    intensity: Matrix
    envelopes: Floats
    reach: Floats

    def filled(self, heights: Floats, sites: Sites) -> Floats:
        """Samples x sites: the heights, with the sample's own intensity in place of each 0."""
        return np.where(heights != 0, heights, self.intensity[:, self._columns(sites.log_mz)])

    def scale_to(self, peaks: Peaks) -> None:
        """Merged replicates keep their tallest peaks, or those that one alone has, which their
        mean spectrum falls short of. Heights that are filled in must be on the same scale."""
        under = self.intensity[peaks.owner, self._columns(peaks.log_mz)]
        called, read = (np.bincount(peaks.owner, y, peaks.owners) for y in (peaks.height, under))
        factor = np.divide(called, read, out=np.ones(peaks.owners), where=read > 0)
        np.multiply(self.intensity, factor[:, None], out=self.intensity)

    def _columns(self, log_mz: Floats) -> Ints:
        bins = np.maximum(np.searchsorted(self.log_mz, log_mz, side="right") - 1, 0)
        if not self.envelopes.size:
            return bins
        nearest = nearest_of(self.envelopes, log_mz)
        is_envelope = np.abs(self.envelopes[nearest] - log_mz) <= self.reach[nearest]
        return np.where(is_envelope, self.log_mz.size + nearest, bins)


def outline_of(
    corrected: Corrected,
    sample_of: Ints,
    peaks: Peaks,
    reference: Reference,
    settings: Settings,
    pause: Pause = lambda: None,
) -> Outline:
    """The outline of each sample's mean spectrum, on the scale of its `peaks`."""
    log_mz, step = np.log(reference.mz), settings.peak_width / _BINS_IN_A_WIDTH
    deisotoper = Deisotoper(reference) if reference.envelopes else None
    if deisotoper:
        # Resolved spectra have so narrow a width that every point would be a bin.
        step = max(step, float(np.median(np.diff(log_mz))) * reference.peak_points / 2)
    starts = np.unique((log_mz - log_mz[0]) // step, return_index=True)[1]
    smooth, intensity = smoother(reference, settings), corrected.spectra.intensity
    columns = np.empty((len(intensity), starts.size + len(reference.envelopes)), dtype=np.float32)

    def fill(group: slice) -> None:
        own, out, readings = intensity[group], columns[group], []
        for rows in row_blocks(*own.shape):
            block = smooth(own[rows])
            out[rows, : starts.size] = window_maxima(block, starts)
            if deisotoper:
                readings.append(deisotoper.read(block, threshold=block))
        if deisotoper:
            out[:, starts.size :] = deisotoper.heights(np.vstack(readings), corrected, group).summed

    groups = row_groups(*intensity.shape)
    for first in range(0, len(groups), WORKERS):
        in_parallel(fill, groups[first : first + WORKERS])
        pause()
    mz = deisotoper.mz if deisotoper else np.empty(0)
    reach = np.maximum(settings.peak_width / 2, 2 * half_peak(reference, mz) / mz)
    outline = Outline(log_mz[starts], group_means(columns, sample_of), np.log(mz), reach)
    outline.scale_to(peaks)
    return outline
