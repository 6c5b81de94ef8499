"""What classifiers read from new spectra. A map needs no study, so a model file can rebuild it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from msdash.data.arrays import Floats, Ints, Matrix
from msdash.data.groups import group_means
from msdash.data.peaks import Sites
from msdash.data.progress import Pause
from msdash.data.settings import Settings
from msdash.data.spectra import Spectrum
from msdash.models.method import Reads
from msdash.models.wide import Rows
from msdash.peaks.features import SiteFeatures, peaks_of_new_spectra
from msdash.peaks.outline import Outline, outline_of
from msdash.preprocess.axis import on_axis
from msdash.preprocess.chain import correct
from msdash.preprocess.reference import Reference
from msdash.threads import row_blocks

_WAVELET = "db4"
_MAX_BINS = 2048


@dataclass(frozen=True, eq=False)
class HeightFeatures(SiteFeatures):
    """Heights at the sites, filled in or evened out; and then, `with_bins`, the binned spectrum."""

    with_bins: bool

    @property
    def needs_outline(self) -> bool:
        return self.reference.has_profiles and (self.settings.fill_missing or self.with_bins)

    @property
    def bins(self) -> int:
        """The number of columns after the sites'."""
        return self._bin_edges.size - 1 if self.with_bins and self.needs_outline else 0

    def finished(self, heights: Floats, outline: Outline | None) -> Floats:
        """The table, from PPC's heights and, if it `needs_outline`, the samples' outline."""
        if outline is None:
            # Listed peaks had no transform, and a few tall ones would rule every mean and variance.
            is_linear = not self.reference.has_profiles and self.settings.height_scale != "centred"
            return np.sqrt(np.maximum(heights, 0)) if is_linear else heights
        x = outline.filled(heights, self.sites) if self.settings.fill_missing else heights
        if not self.with_bins:
            return x
        starts = outline.log_mz.searchsorted(self._bin_edges[:-1], side="right") - 1
        own = outline.intensity[:, : outline.log_mz.size]
        return np.hstack([x, np.add.reduceat(own, starts, axis=1)])

    def of_new(
        self, spectra: Sequence[Spectrum], sample_of: Ints, batches: Sequence[str] = ()
    ) -> Floats:
        fitted, outline = (self.reference, self.settings), None
        peaks = peaks_of_new_spectra(spectra, sample_of, *fitted)
        if self.needs_outline:
            outline = outline_of(correct(spectra, *fitted), sample_of, peaks, *fitted)
        return self.in_batches(self.finished(self.of_peaks(peaks), outline), batches)

    @property
    def corrects_logs(self) -> bool:
        """The table is evened out already, and the log of a filled-in height would be wild."""
        return False

    @property
    def _bin_edges(self) -> Floats:
        low, high = np.log(self.reference.mz[[0, -1]])
        count = min(int((high - low) / self.settings.peak_width) + 1, _MAX_BINS)
        return np.linspace(low + 1e-12, high, count + 1)


@dataclass(frozen=True, eq=False)
class ProfileFeatures:
    """Each sample's mean spectrum on the `axis`: preprocessed, as wavelet coefficients, or raw."""

    reads: Reads
    axis: Floats
    reference: Reference
    settings: Settings

    @property
    def size(self) -> int:
        if self.reads == "wavelets":
            return _coefficients(np.zeros((1, self.axis.size), np.float32)).size
        return self.axis.size

    @property
    def mz(self) -> Floats | None:
        return self.axis if self.reads == "points" else None

    def of_intensities(
        self, intensity: Matrix, sample_of: Ints, pause: Pause = lambda: None
    ) -> Any:
        means = group_means(intensity, sample_of)
        if self.reads != "wavelets":
            return Rows.of(means) if self.reads == "points" else means.astype(np.float64)
        result = np.empty((len(means), self.size), dtype=np.float32)
        for rows in row_blocks(*means.shape):
            result[rows] = _coefficients(means[rows])
            pause()
        return Rows.of(result)

    def of_new(
        self, spectra: Sequence[Spectrum], sample_of: Ints, batches: Sequence[str] = ()
    ) -> Any:
        if self.reads == "raw-components":
            return self.of_intensities(on_axis(spectra, self.axis), sample_of)
        corrected = correct(spectra, self.reference, self.settings)
        return self.of_intensities(corrected.spectra.intensity, sample_of)


def site_features(
    reads: Reads, sites: Sites, reference: Reference, settings: Settings
) -> SiteFeatures:
    """The map of a method on peaks."""
    if reads == "peaks":
        return SiteFeatures(sites, reference, settings)
    return HeightFeatures(sites, reference, settings, reads == "heights-and-bins")


def _coefficients(block: Matrix) -> Matrix:
    import pywt

    return np.hstack(pywt.wavedec(np.array(block), _WAVELET, mode="periodization"))
