"""Scalings that make strong and weak spectra comparable."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from msdash.data.arrays import Floats, Ints, Matrix
from msdash.data.registry import Registry
from msdash.data.settings import Settings
from msdash.data.versions import damaged
from msdash.preprocess.huber import huber_slope
from msdash.preprocess.maxima import local_maxima
from msdash.preprocess.noise import noise_estimator
from msdash.preprocess.quotient import common_levels, median_quotients
from msdash.preprocess.reference import Reference
from msdash.preprocess.smooth import peak_smoother
from msdash.threads import kernel, summing_kernel


class Scale(NamedTuple):
    """A spectrum becomes (intensity - offset) / factor; `problem` flags it."""

    factor: float
    offset: float = 0.0
    problem: str = ""


Scaling = Callable[[Matrix], Scale]
"""Takes one spectrum."""

NORMALISERS: Registry[Callable[[Reference, Settings], Scaling]] = Registry("normalise")

PEAK_SUM = 1000
_ION_COUNT = 200_000
_WAGNER_WIDTH, _WAGNER_SNR = 0.002, 3
_RAMS_MIN = 0.2
# One slope is known to a fraction of a percent from this many.
_POINTS_REGRESSED = 5000
_CLEAR_OF_NOISE, _MAX_COMMON_PEAKS, _MIN_AREA = 3, 200, 1e-30
_BY_QUOTIENT = "normalised by their median quotient over the common peaks (Dieterle 2006)"


@NORMALISERS.add("quotient", "Median quotient", _BY_QUOTIENT, learns=("levels",))
@NORMALISERS.add("auto", "Automatic", _BY_QUOTIENT, learns=("levels",))
def by_quotient(reference: Reference, settings: Settings) -> Scaling:
    """The median quotient, on the scale of the area; the area itself if it cannot be told."""
    area = by_area(reference, settings)
    if not reference.levels:
        return area
    mz, levels = np.array(reference.levels).T
    index = np.atleast_1d(np.searchsorted(reference.mz, mz))

    def scaling(y: Matrix) -> Scale:
        factor = median_quotients(peak_tops(y, index, reference.peak_points)[None], levels)[0]
        return Scale(float(factor)) if factor > 0 else area(y)

    return scaling


def with_common_levels(corrected: Matrix, reference: Reference, settings: Settings) -> Reference:
    """The reference with the peaks that these spectra, less their baselines, have in common."""
    scaling = by_area(reference, settings)
    area = np.array([scaling(y).factor for y in corrected], dtype=np.float32)
    block = corrected[area > _MIN_AREA] / area[area > _MIN_AREA, None]
    if not len(block):
        return reference
    points, estimate_noise = reference.mz.size, noise_estimator(reference)
    mean = peak_smoother(reference)(block.mean(axis=0, keepdims=True))[0]
    threshold = estimate_noise(block).threshold(_CLEAR_OF_NOISE, points)
    position = np.arange(points, dtype=np.float64)
    index, reach = local_maxima(mean, threshold.mean(axis=0), position, 2.0 * reference.peak_points)
    index = index[np.isinf(reach) & (reference.mz[index] > 0)]
    index = np.sort(index[np.argsort(-mean[index], kind="stable")[:_MAX_COMMON_PEAKS]])
    tops = np.array([peak_tops(y, index, reference.peak_points) for y in block])
    common, levels = common_levels(np.where(tops > threshold[:, index], tops, 0))
    return reference.with_levels(reference.mz[index[common]], levels)


def peak_tops(y: Matrix, index: Ints, peak_points: float) -> Floats:
    """The highest mean over half a peak, up to a peak's width from each point: drift is allowed."""
    return _highest_means(y, index, round(peak_points), max(round(peak_points / 2), 1))


@NORMALISERS.add("area", "Area", "normalised by their area")
def by_area(reference: Reference, settings: Settings) -> Scaling:
    """The trapezoid area per unit of m/z, so that a spectrum's mean height becomes 1."""
    mz = reference.mz
    weights = np.diff(np.concatenate([mz[:1], (mz[1:] + mz[:-1]) / 2, mz[-1:]])) / np.ptp(mz)
    return _by_total(weights)


@NORMALISERS.add("tic", "Total ion count", "scaled to a total ion count of 200,000")
def by_ion_count(reference: Reference, settings: Settings) -> Scaling:
    return _by_total(np.full(reference.mz.size, 1 / _ION_COUNT))


@NORMALISERS.add("percentiles", "Percentiles", "scaled from their 10th to their 90th percentile")
def by_percentiles(reference: Reference, settings: Settings) -> Scaling:
    ranks = np.array([0.1, 0.9]) * (reference.mz.size - 1)
    below, share = ranks.astype(np.int64), ranks % 1

    def scaling(y: Matrix) -> Scale:
        # NumPy's vectorised sort is several times faster than the selection in np.percentile.
        ordered = np.sort(y)
        low, high = ordered[below] * (1 - share) + ordered[below + 1] * share
        return Scale(high - low, low)

    return scaling


@NORMALISERS.add("peaks", "Sum of peaks", "scaled so that their peak heights sum to 1000")
def by_peaks(reference: Reference, settings: Settings) -> Scaling:
    """Scaling by the sum of peaks, found as in the wagner preset so that no slider changes it."""
    log_mz, smooth = np.log(reference.mz), peak_smoother(reference)
    estimate_noise = noise_estimator(reference)

    def scaling(y: Matrix) -> Scale:
        threshold = estimate_noise(y[None]).threshold(_WAGNER_SNR, y.size)[0]
        smoothed = smooth(y[None])[0]
        index, reach = local_maxima(smoothed, threshold, log_mz, _WAGNER_WIDTH / 2)
        return Scale(smoothed[index[np.isinf(reach)]].sum(dtype=np.float64) / PEAK_SUM)

    return scaling


@NORMALISERS.add(
    "huber",
    "Huber, on the median spectrum",
    "normalised by Huber regression on the median spectrum (Liu 2006)",
    learns=("median",),
)
def by_huber(reference: Reference, settings: Settings) -> Scaling:
    if reference.median is None:
        raise damaged("Model", "model")
    step = -(-reference.mz.size // _POINTS_REGRESSED)
    median = reference.median[::step].astype(np.float64)

    def scaling(y: Matrix) -> Scale:
        own = y[::step].astype(np.float64)
        factor, spread = huber_slope(median, own), median.std() * own.std()
        correlation = ((median - median.mean()) * own).mean() / spread if spread else 0.0
        if min(factor, correlation) >= _RAMS_MIN:
            return Scale(factor)
        seen = f"its factor is {factor:.2f} and its correlation {correlation:.2f}"
        return Scale(factor, problem=f"Unlike the median spectrum: {seen}; both should pass 0.2.")

    return scaling


@NORMALISERS.add("none", "None", "")
def unscaled(reference: Reference, settings: Settings) -> Scaling:
    return lambda y: Scale(1.0)


def _by_total(weights: Floats) -> Scaling:
    """Scaling by the weighted sum, or half its positive part if larger (after loess it is ~0)."""

    def scaling(y: Matrix) -> Scale:
        total, above = _weighted_totals(y, weights)
        return Scale(max(total, above / 2))

    return scaling


@kernel
def _highest_means(y: Matrix, index: Ints, reach: int, window: int) -> Floats:
    tops = np.zeros(index.size)
    for k in range(index.size):
        start = max(index[k] - reach - window // 2, 0)
        total = 0.0
        for i in range(start, min(index[k] + reach + window // 2 + 1, y.size)):
            total += y[i]
            if i - start >= window:
                total -= y[i - window]
            tops[k] = max(tops[k], total / window)
    return tops


@summing_kernel
def _weighted_totals(y: Matrix, weights: Floats) -> tuple[float, float]:
    total = size = 0.0
    for i in range(y.size):
        total += weights[i] * y[i]
        size += weights[i] * abs(y[i])
    return total, (total + size) / 2
