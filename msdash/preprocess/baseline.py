"""Estimates of the slow background under the peaks. Each variant returns the baseline itself."""

from typing import Protocol, runtime_checkable

import numpy as np

from msdash.data.arrays import Bools, Matrix
from msdash.data.registry import Registry
from msdash.data.settings import Settings
from msdash.preprocess.knots import between_knots, window_centres, window_edges, window_means
from msdash.preprocess.local_linear import LocalLinear
from msdash.preprocess.loess import loess
from msdash.preprocess.reference import BlockFunction, Reference, Step
from msdash.threads import kernel

BASELINES: Registry[Step] = Registry("baseline")

# A peak's feet are about three widths apart, and peaks at the top of a linear TOF range are up to
# three times the typical width: the half window must clear half of that.
_REACH_PEAK_WIDTHS = 5
_REACH = 2 * _REACH_PEAK_WIDTHS
"""The same in means over half a peak."""
_PPC_SPAN = 1000 / 91360
_WAGNER_SPANS = {
    1700: 0.01,
    2300: 0.02,
    3700: 0.05,
    10_000: 0.1,
    15_000: 0.2,
    40_000: 0.4,
    60_000: 0.5,
    100_000: 0.7,
}
# Most of a window must be baseline, also around a cluster of isotopes: 30 typical peaks.
_UKCTOCS_WINDOW = 60
_UKCTOCS_SD, _UKCTOCS_MIN_KEPT = 1.5, 5


@runtime_checkable
class Banded(Protocol):
    """A baseline function that also knows its confidence band, for the figure."""

    def band(self, block: Matrix) -> tuple[Matrix, Matrix]: ...


@BASELINES.add("snip", "SNIP", "baseline-corrected by SNIP (Ryan 1988)")
def snip_baseline(reference: Reference, settings: Settings) -> BlockFunction:
    return _on_half_peak_means(reference, lambda means: snip(means, _REACH))


@BASELINES.add("tophat", "Top-hat", "baseline-corrected by a top-hat filter")
def tophat_baseline(reference: Reference, settings: Settings) -> BlockFunction:
    return _on_half_peak_means(reference, lambda means: opening(means, _REACH))


@BASELINES.add("loess", "Loess", "baseline-corrected by local linear loess (span 0.011)")
def loess_baseline(reference: Reference, settings: Settings) -> BlockFunction:
    return loess(reference.mz, {0: _PPC_SPAN})


@BASELINES.add(
    "two_pass",
    "Two-pass loess",
    "baseline-corrected by two passes of loess, with spans that grow with mass (Wagner 2003)",
)
def two_pass_loess(reference: Reference, settings: Settings) -> BlockFunction:
    # On a short axis 1% of the points would be no wider than a peak.
    min_span = 2 * _REACH_PEAK_WIDTHS * reference.peak_points / reference.mz.size
    fit = loess(reference.mz, {mz: max(span, min_span) for mz, span in _WAGNER_SPANS.items()})

    def baseline(block: Matrix) -> Matrix:
        first = fit(block)
        residual = block - first
        spread = residual.std(axis=1, keepdims=True, dtype=np.float64).astype(np.float32)
        return fit(np.where(residual > spread, first, block))

    return baseline


@BASELINES.add(
    "local_linear",
    "Local linear, by GCV",
    "baseline-corrected by local linear regression, its bandwidth chosen by generalised "
    "cross-validation (Liu 2006)",
)
def local_linear_baseline(reference: Reference, settings: Settings) -> BlockFunction:
    return LocalLinear(reference.mz.size, reference.peak_points)


@BASELINES.add(
    "window",
    "Lowest points of windows",
    "baseline-corrected through the lowest points of each window (Gammerman 2006)",
)
def window_baseline(reference: Reference, settings: Settings) -> BlockFunction:
    def through_kept(means: Matrix) -> Matrix:
        position = np.arange(means.shape[1])
        kept = kept_in_windows(means, min(_UKCTOCS_WINDOW, position.size))
        lines = [np.interp(position, position[k], y[k]) for y, k in zip(means, kept, strict=True)]
        return np.array(lines, dtype=np.float32)

    return _on_half_peak_means(reference, through_kept)


@BASELINES.add("none", "None", "")
def no_baseline(reference: Reference, settings: Settings) -> BlockFunction:
    return np.zeros_like


def _on_half_peak_means(reference: Reference, fit: BlockFunction) -> BlockFunction:
    """`fit` applied to means over half a peak width, and interpolated back onto the axis.

    On single points, a method that follows the minima would run along the bottom of the noise.
    """
    points = reference.mz.size
    edges = window_edges(points, reference.peak_points / 2)
    centres = window_centres(edges)
    return lambda block: between_knots(fit(window_means(block, edges)), centres, points)


@kernel
def snip(block: Matrix, half_window: int) -> Matrix:
    """The SNIP baseline: points clipped to their neighbours' mean, far to near (Morháč 2009)."""
    clipped, points = block.copy(), block.shape[1]
    lower = np.empty(points, dtype=block.dtype)
    for row in range(block.shape[0]):
        y = clipped[row]
        for reach in range(min(half_window, (points - 1) // 2), 0, -1):
            inner, beyond = y[reach:], y[2 * reach :]
            for i in range(beyond.size):
                mean = (y[i] + beyond[i]) * np.float32(0.5)
                lower[i] = mean if mean < inner[i] else inner[i]  # `min` does not vectorise.
            for i in range(beyond.size):
                inner[i] = lower[i]
    return clipped


def opening(block: Matrix, half_window: int) -> Matrix:
    """The running maximum of the running minimum: what a top-hat filter subtracts."""
    from scipy.ndimage import grey_opening

    return grey_opening(block, size=(1, 2 * half_window + 1), mode="nearest")


def kept_in_windows(block: Matrix, size: int) -> Bools:
    """Which points are baseline: those left when high ones are dropped (Gammerman, algorithm 2).

    Points above a window's mean are dropped until all lie within 1.5 SD of it.
    """
    count = -(-block.shape[1] // size)
    # The last window is held whole, so it overlaps the one before and overrules it.
    starts = np.minimum(np.arange(count) * size, block.shape[1] - size)
    index = starts[:, None] + np.arange(size)
    windows = np.ascontiguousarray(block[:, index], dtype=np.float64)
    kept = np.ones(windows.shape, dtype=np.bool_)
    while True:
        left = kept.sum(axis=2, keepdims=True)
        offset = (windows - (windows * kept).sum(axis=2, keepdims=True) / left) * kept
        squares = offset * offset
        spread = _UKCTOCS_SD**2 * squares.sum(axis=2, keepdims=True) / left
        unsettled = (squares > spread).any(axis=2, keepdims=True) & (left > _UKCTOCS_MIN_KEPT)
        dropped = unsettled & (offset > 0)
        if not dropped.any():
            break
        kept &= ~dropped
    flat = np.empty(block.shape, dtype=np.bool_)
    flat[:, : (count - 1) * size] = kept[:, :-1].reshape(len(block), -1)
    flat[:, -size:] = kept[:, -1]
    return flat
