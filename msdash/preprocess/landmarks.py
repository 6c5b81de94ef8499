"""The clear peaks of a spectrum as read, located to a fraction of a point, to calibrate on."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints, Matrix
from msdash.data.settings import Settings
from msdash.data.spectra import Spectrum
from msdash.preprocess.baseline import snip_baseline
from msdash.preprocess.maxima import local_maxima
from msdash.preprocess.noise import noise_estimator
from msdash.preprocess.reference import MIN_POINTS, Reference
from msdash.preprocess.smooth import running_line, span_window
from msdash.preprocess.transform import square_root
from msdash.preprocess.warp import Landmarks

_CLEAR_OF_NOISE = 4.0
_ISOTOPE_STEP, _ISOTOPE_SLACK = 1.00235, 0.15
# Up to 9 kDa, past where any TOF resolves them, no isotope is five times the one before it.
_MIN_ISOTOPE_RATIO = 0.2


def landmarks(mz: Floats, intensity: Matrix, peak_points: float) -> Landmarks:
    """The spectrum's clear peaks, found with fixed settings so that no slider moves the masses.

    Of resolved isotopes only the first is kept: known masses are monoisotopic, and a spectrum
    that is one isotope out would otherwise fit almost as well.
    """
    start = np.searchsorted(mz, 0, side="right")
    mz, intensity = mz[start:], intensity[start:].astype(np.float32, copy=False)
    if mz.size < MIN_POINTS:
        return Landmarks(mz[:0], mz[:0], mz[:0])
    y, index = _searcher(mz.size, peak_points)(intensity[None])
    step = (mz[index + 1] - mz[index - 1]) / 2
    at = mz[index] + step * _apex(y, index, max(1, round(peak_points / 3)))
    height = y[index].astype(np.float64)
    keep = ~_is_later_isotope(at, height)
    return Landmarks(at[keep], height[keep], (peak_points * step / at)[keep])


def listed_landmarks(spectrum: Spectrum, settings: Settings) -> Landmarks:
    """A list's own peaks in the m/z range; their widths are unknown."""
    keep = (spectrum.mz > 0) & (spectrum.intensity > 0)
    mz, height = spectrum.mz[keep], spectrum.intensity[keep].astype(np.float64)
    found = Landmarks(mz, height, np.full(mz.size, np.nan))
    return found.between(settings.mz_min or 0, settings.mz_max or np.inf)


@lru_cache(maxsize=2)
def _searcher(points: int, peak_points: float) -> Callable[[Matrix], tuple[Matrix, Ints]]:
    """A peak finder that works on point indices, so spectra whose grids differ can share it."""
    position = np.arange(points, dtype=np.float64)
    reference, settings = Reference(position, peak_points), Settings()
    root, baseline = square_root(reference, settings), snip_baseline(reference, settings)
    estimate_noise = noise_estimator(reference)
    smooth = running_line(position, span_window(peak_points / points / 1.5, points))

    def search(block: Matrix) -> tuple[Matrix, Ints]:
        block = root(block)
        block -= baseline(block)
        threshold = estimate_noise(block).threshold(_CLEAR_OF_NOISE, points)[0]
        y = smooth(block)[0]
        index, reach = local_maxima(y, threshold, position, peak_points)
        return y, index[np.isinf(reach)]

    return search


def _apex(y: Matrix, index: Ints, reach: int) -> Floats:
    """The offset in points from each maximum to the vertex of a parabola through its flanks."""
    left, right = y[np.maximum(index - reach, 0)], y[np.minimum(index + reach, y.size - 1)]
    bend = (2 * y[index] - left - right).astype(np.float64)
    return reach * (right - left) / (2 * np.where(bend > 0, bend, np.inf))


def _is_later_isotope(mz: Floats, height: Floats) -> Bools:
    before = np.searchsorted(mz, mz - _ISOTOPE_STEP - _ISOTOPE_SLACK)
    in_step = mz - mz[before] >= _ISOTOPE_STEP - _ISOTOPE_SLACK
    return in_step & (height[before] >= _MIN_ISOTOPE_RATIO * height)
