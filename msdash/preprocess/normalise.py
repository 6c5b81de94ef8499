"""Scalings that make strong and weak spectra comparable."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from msdash.data.arrays import Floats, Matrix
from msdash.data.registry import Registry
from msdash.data.settings import Settings
from msdash.data.versions import damaged
from msdash.preprocess.huber import huber_slope
from msdash.preprocess.maxima import local_maxima
from msdash.preprocess.noise import noise_estimator
from msdash.preprocess.reference import Reference
from msdash.preprocess.smooth import peak_smoother
from msdash.threads import summing_kernel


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


@summing_kernel
def _weighted_totals(y: Matrix, weights: Floats) -> tuple[float, float]:
    total = size = 0.0
    for i in range(y.size):
        total += weights[i] * y[i]
        size += weights[i] * abs(y[i])
    return total, (total + size) / 2
