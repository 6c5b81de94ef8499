"""How wide a typical peak is: the scale of the baseline window, the noise and the span."""

from collections.abc import Sequence

import numpy as np

from msdash.data.arrays import Floats, Matrix
from msdash.data.spectra import Spectrum
from msdash.preprocess.axis import Resampler
from msdash.preprocess.prominence import prominent_peaks
from msdash.preprocess.reference import evenly
from msdash.threads import in_parallel, row_blocks

_SPECTRA_AVERAGED = 64
_SPECTRA_MEASURED = 5
_PEAKS_MEASURED = 30
_MIN_POINTS = 5.0
# The tallest of 100,000 noise points stands about 9 standard deviations above the lowest.
_CLEAR_OF_NOISE = 12


def typical_peak_points(spectra: Sequence[Spectrum], mz: Floats) -> float:
    """The median full width at half height, in points, of the mean spectrum's clearest peaks."""
    mean = mean_spectrum(evenly(spectra, _SPECTRA_AVERAGED), mz)
    noise = np.median(np.abs(np.diff(mean))) * 1.4826 / np.sqrt(2)
    window = max(mz.size // 25, 51)
    prominence, width = prominent_peaks(mean, _CLEAR_OF_NOISE * noise, window // 2)
    clearest = np.argsort(prominence)[-_PEAKS_MEASURED:]
    if not clearest.size:
        # No peaks to measure: assume a linear instrument's resolving power of 500.
        return max(_MIN_POINTS, round(float(np.median(mz[1:] / np.diff(mz))) / 500))
    return max(_MIN_POINTS, round(float(np.median(width[clearest]))))


def single_peak_points(spectra: Sequence[Spectrum], mz: Floats) -> float:
    """The median peak width in points of a few single spectra, which drift cannot widen."""
    few = evenly(spectra, _SPECTRA_MEASURED)
    return float(np.median(in_parallel(lambda one: typical_peak_points([one], mz), few)))


def mean_spectrum(spectra: Sequence[Spectrum], mz: Floats) -> Floats:
    """The mean of the spectra, each scaled first so that no strong one outweighs the rest."""
    on_axis = Resampler(mz)

    def scaled_sum(rows: slice) -> Floats:
        return to_unit_mean(on_axis(spectra[rows])).sum(axis=0)

    sums = in_parallel(scaled_sum, row_blocks(len(spectra), mz.size))
    return sum(sums, np.zeros(mz.size)) / len(spectra)


def to_unit_mean(block: Matrix) -> Matrix:
    size = np.abs(block).mean(axis=1, keepdims=True)
    return np.divide(block, np.where(size > 0, size, 1))
