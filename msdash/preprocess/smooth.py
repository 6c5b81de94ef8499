"""Smoothers for the span slider. A span is a share of the points; each variant gets its window."""

from collections.abc import Callable

import numpy as np

from msdash.data.arrays import Floats, Matrix
from msdash.data.registry import Registry
from msdash.data.settings import Settings
from msdash.preprocess.knots import between_knots, window_centres, window_edges, window_means
from msdash.preprocess.line import line_smoother
from msdash.preprocess.reference import BlockFunction, Reference
from msdash.threads import kernel

SMOOTHERS: Registry[Callable[[Floats, int], BlockFunction]] = Registry("smooth")

_LONGEST_DIRECT, _LONGEST_SPLINE = 200, 1000
# Silverman's (1984) equivalent kernel of bandwidth h passes as much noise as a mean of h / 0.265.
_SPLINE_BANDWIDTH = 0.265


def resolved_span(reference: Reference, settings: Settings) -> float:
    """The chosen span, or one typical peak."""
    return reference.peak_points / reference.mz.size if settings.span is None else settings.span


def span_window(span: float, points: int) -> int:
    """The window of Friedman's supersmoother at a fixed span: odd, and at least 5 points."""
    return min(2 * max(int(span * points / 2 + 0.5), 2) + 1, points)


def smoother(reference: Reference, settings: Settings) -> BlockFunction:
    variant = SMOOTHERS[settings.smooth].function
    span = resolved_span(reference, settings)
    if span == 0:
        return np.copy
    return variant(reference.mz, span_window(span, reference.mz.size))


def peak_smoother(reference: Reference) -> BlockFunction:
    """The running line over one typical peak, whatever the settings say."""
    points = reference.mz.size
    return running_line(reference.mz, span_window(reference.peak_points / points, points))


@SMOOTHERS.add("line", "Running line", "smoothed by a running least-squares line (Friedman 1984)")
def running_line(mz: Floats, window: int) -> BlockFunction:
    """A least-squares line through each window, which is held whole at the ends."""
    return line_smoother(mz, window)


@SMOOTHERS.add("mean", "Moving average", "smoothed by a moving average")
def moving_average(mz: Floats, window: int) -> BlockFunction:
    from scipy.ndimage import uniform_filter1d

    return lambda block: uniform_filter1d(block, window, axis=1, mode="reflect")


@SMOOTHERS.add("savgol", "Savitzky-Golay", "smoothed by a cubic Savitzky-Golay filter")
def savitzky_golay(mz: Floats, window: int) -> BlockFunction:
    """A cubic Savitzky-Golay filter. SciPy's convolves directly: minutes at the widest spans."""
    from scipy.signal import oaconvolve

    cubics = np.linalg.qr(np.vander(np.linspace(-1, 1, window), 4))[0]
    half = window // 2
    weights = (cubics @ cubics[half])[::-1]

    def smooth(y: Floats) -> Floats:
        convolve = np.convolve if window <= _LONGEST_DIRECT else oaconvolve
        head = cubics[:half] @ (y[:window] @ cubics)
        tail = cubics[half + 1 :] @ (y[-window:] @ cubics)
        return np.concatenate([head, convolve(y, weights, mode="valid"), tail])

    return lambda block: _row_by_row(smooth, block)


@SMOOTHERS.add("spline", "Smoothing spline", "smoothed by a natural cubic smoothing spline")
def smoothing_spline(mz: Floats, window: int) -> BlockFunction:
    """A smoothing spline that damps noise as much as a moving average over the window."""
    if window <= _LONGEST_SPLINE:
        return _reinsch(mz.size, (_SPLINE_BANDWIDTH * window) ** 4)
    # The penalty grows as the fourth power of the window, and would swamp the data in rounding.
    edges = window_edges(mz.size, 2 * window / _LONGEST_SPLINE)
    centres = window_centres(edges)
    spline = _reinsch(centres.size, (_SPLINE_BANDWIDTH * window * centres.size / mz.size) ** 4)
    return lambda block: between_knots(spline(window_means(block, edges)), centres, mz.size)


def _reinsch(points: int, penalty: float) -> BlockFunction:
    """Reinsch's (1967) equations for evenly spaced points, factorised once for all spectra."""
    from scipy.linalg import cholesky_banded

    bands = np.array([[penalty], [1 / 6 - 4 * penalty], [2 / 3 + 6 * penalty]])
    factor = cholesky_banded(np.repeat(bands, points - 2, axis=1))
    # As L D L' with a unit diagonal, by rows, and two rows of zeros for the way back.
    terms = np.zeros((points, 3))
    terms[: points - 2, 0] = factor[2] ** -2
    terms[1 : points - 2, 1] = factor[1, 1:] / factor[2, :-1]
    terms[2 : points - 2, 2] = factor[0, 2:] / factor[2, :-2]
    return lambda block: _row_by_row(lambda y: _spline_fit(y, terms, penalty), block)


@kernel
def _spline_fit(y: Floats, terms: Floats, penalty: float) -> Floats:
    """The fitted spline. LAPACK's banded solver takes five times as long on such narrow bands."""
    forward, fit = np.zeros(y.size), np.empty(y.size)
    one = two = 0.0
    for i in range(y.size - 2):
        bend = y[i] - 2 * y[i + 1] + y[i + 2]
        one, two = bend - terms[i, 2] * two - terms[i, 1] * one, one
        forward[i] = one * terms[i, 0]
    one = two = 0.0
    for i in range(y.size - 3, -1, -1):
        curvature = forward[i] - terms[i + 2, 2] * two - terms[i + 1, 1] * one
        fit[i + 2] = y[i + 2] - penalty * (curvature - 2 * one + two)
        one, two = curvature, one
    fit[1], fit[0] = y[1] - penalty * (two - 2 * one), y[0] - penalty * one
    return fit


def _row_by_row(smooth: Callable[[Floats], Floats], block: Matrix) -> Matrix:
    smoothed = np.empty(block.shape, dtype=np.float32)
    for out, y in zip(smoothed, block, strict=True):
        out[:] = smooth(y.astype(np.float64))
    return smoothed
