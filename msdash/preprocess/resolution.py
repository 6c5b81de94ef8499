"""How wide a typical peak is: the scale of the baseline window, the noise and the span."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Floats, Matrix
from msdash.data.spectra import Spectrum
from msdash.preprocess.axis import Resampler
from msdash.preprocess.prominence import prominent_peaks
from msdash.preprocess.reference import evenly
from msdash.preprocess.warp import Warp
from msdash.threads import in_parallel, row_blocks

_SPECTRA_AVERAGED = 64
_SPECTRA_MEASURED = 5
_PEAKS_MEASURED = 30
_MIN_POINTS = 5.0
# The tallest of 100,000 noise points stands about 9 standard deviations above the lowest.
_CLEAR_OF_NOISE = 12


@dataclass(frozen=True, eq=False)
class PeakShape:
    """The `mean` spectrum's typical peak at half height, in `points` and as a relative `width`.

    `gap` is the relative distance between its two closest peaks. Without any clear peak, `width`
    is 0.
    """

    points: float
    width: float
    gap: float
    mean: Floats


def peak_shape(spectra: Sequence[Spectrum], mz: Floats, warps: Sequence[Warp] = ()) -> PeakShape:
    """The median full width at half height of the mean spectrum's clearest peaks."""
    mean = mean_spectrum(spectra, mz, warps)
    noise = np.median(np.abs(np.diff(mean))) * 1.4826 / np.sqrt(2)
    window = max(mz.size // 25, 51)
    prominence, points, index = prominent_peaks(mean, _CLEAR_OF_NOISE * noise, window // 2)
    clearest = np.argsort(prominence)[-_PEAKS_MEASURED:]
    if not clearest.size:
        # No peaks to measure: assume a linear instrument's resolving power of 500.
        assumed = round(float(np.median(mz[1:] / np.diff(mz))) / 500)
        return PeakShape(max(_MIN_POINTS, assumed), 0.0, np.inf, mean)
    at = index.astype(np.int64)
    width = points * np.log(mz[at + 1] / mz[at - 1]) / 2
    return PeakShape(
        max(_MIN_POINTS, round(float(np.median(points[clearest])))),
        float(np.median(width[clearest])),
        float(np.diff(np.log(mz[at])).min(initial=np.inf)),
        mean,
    )


def typical_peak_points(spectra: Sequence[Spectrum], mz: Floats) -> float:
    """The typical peak's width in points, in the mean of the spectra as read."""
    return peak_shape(evenly(spectra, _SPECTRA_AVERAGED), mz).points


def single_peak_points(spectra: Sequence[Spectrum], mz: Floats) -> float:
    """The median peak width in points of a few single spectra, which drift cannot widen."""
    few = evenly(spectra, _SPECTRA_MEASURED)
    return float(np.median(in_parallel(lambda one: typical_peak_points([one], mz), few)))


def mean_spectrum(spectra: Sequence[Spectrum], mz: Floats, warps: Sequence[Warp] = ()) -> Floats:
    """The mean of the spectra, each scaled first so that no strong one outweighs the rest."""
    on_axis = Resampler(mz)

    def scaled_sum(rows: slice) -> Floats:
        return to_unit_mean(on_axis(spectra[rows], warps[rows])).sum(axis=0)

    sums = in_parallel(scaled_sum, row_blocks(len(spectra), mz.size))
    return sum(sums, np.zeros(mz.size)) / len(spectra)


def to_unit_mean(block: Matrix) -> Matrix:
    size = np.abs(block).mean(axis=1, keepdims=True)
    return np.divide(block, np.where(size > 0, size, 1))
