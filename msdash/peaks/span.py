"""How much smoothing a study's close peaks can bear."""

from collections.abc import Sequence

import numpy as np

from msdash.data.arrays import Floats, Matrix
from msdash.data.settings import Settings
from msdash.data.spectra import Spectrum
from msdash.peaks.apex import apexes, valley_depth
from msdash.preprocess.axis import on_axis
from msdash.preprocess.baseline import snip_baseline
from msdash.preprocess.maxima import maxima_above
from msdash.preprocess.noise import noise_estimator
from msdash.preprocess.reference import Reference, evenly
from msdash.preprocess.resolution import to_unit_mean
from msdash.preprocess.smooth import running_line, span_window
from msdash.preprocess.transform import square_root

UNSMOOTHED_SNR = 5.0
"""Unsmoothed noise often stands three standard deviations high, and hardly ever five."""
_SMOOTHED_SNR = 3.0
_SPECTRA_FOR_NOISE = 3
# Heights vary between spectra, so a valley that is shallower in the mean is absent from many.
_LASTING_VALLEY = 0.1


def best_window(mean: Floats, spectra: Sequence[Spectrum], reference: Reference) -> tuple[int, int]:
    """The smoothing window in points (1 is none), and how many peaks it gains over a whole peak's.

    Of one peak, half a peak and none, it is the widest that leaves the most peaks of the `mean` of
    the `spectra` to be found in the noise of a single one.
    """
    mz = reference.mz
    singles = to_unit_mean(on_axis(evenly(spectra, _SPECTRA_FOR_NOISE), mz))
    roots = square_root(reference, Settings())(np.vstack([mean, singles], dtype=np.float32))
    noise = noise_estimator(reference)(roots[1:])
    sd = np.interp(np.arange(mz.size), noise.centres, np.median(noise.sd, axis=0))
    root = roots[:1] - snip_baseline(reference, Settings())(roots[:1])
    whole, half = (span_window(reference.peak_points / k / mz.size, mz.size) for k in (1, 2))
    level = running_line(mz, whole)(root)[0]

    def count(y: Matrix, window: int) -> int:
        index = maxima_above(y, np.zeros_like(y))
        # Half the smoothing must win by parting peaks, not by leaving them taller.
        height, snr = (level, _SMOOTHED_SNR) if window > 1 else (y, UNSMOOTHED_SNR)
        index = index[height[index] > snr * sd[index]]
        depth = np.maximum(valley_depth(window) * sd[index], _LASTING_VALLEY * y[index])
        return int(np.isfinite(apexes(y, index, depth)).sum())

    found = {whole: count(level, whole), half: count(running_line(mz, half)(root)[0], half)}
    found[1] = count(root[0], 1)
    best = max(found, key=lambda window: (found[window], window))
    return best, found[best] - found[whole]
