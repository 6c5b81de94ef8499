"""Smoothers for the span slider. A span is a share of the points; each variant gets its window."""

from collections.abc import Callable

import numpy as np

from msdash.data.arrays import Floats, Matrix, read_only
from msdash.data.registry import Registry
from msdash.data.settings import Settings
from msdash.preprocess.knots import between_knots, window_centres, window_edges, window_means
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
    """A least-squares line through each window, which is held whole at the ends.

    Its sums must stay in double precision: stored models' splits are heights to the last bit.
    """
    x = mz - mz[mz.size // 2]
    on_sum, on_product = _line_terms(x, window)
    # Always read-only, or the kernel would be compiled once more for the cached spectra.
    return lambda block: _running_line(read_only(block.view()), x, window, on_sum, on_product)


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


@kernel
def _line_terms(x: Floats, window: int) -> tuple[Floats, Floats]:
    """Weights such that the fit at i is on_sum[i] * sum(y) + on_product[i] * sum(x * y)."""
    on_sum, on_product = np.empty(x.size), np.empty(x.size)
    origin = total = squares = 0.0
    previous = -1
    for i in range(x.size):
        start = min(max(i - window // 2, 0), x.size - window)
        if start != previous and start % window == 0:
            # Start afresh near the window: sums of squares about a far origin lose every digit.
            origin, total, squares = x[start], 0.0, 0.0
            for j in range(start, start + window):
                total += x[j] - origin
                squares += (x[j] - origin) ** 2
        elif start != previous:
            entering, leaving = x[start + window - 1] - origin, x[start - 1] - origin
            total += entering - leaving
            squares += entering**2 - leaving**2
        previous = start
        mean = origin + total / window
        on_product[i] = (x[i] - mean) / (squares - total**2 / window)
        on_sum[i] = 1 / window - mean * on_product[i]
    return on_sum, on_product


@kernel
def _running_line(
    block: Matrix, x: Floats, window: int, on_sum: Floats, on_product: Floats
) -> Matrix:
    smoothed = np.empty(block.shape, dtype=np.float32)
    head, moves = window // 2 + 1, x.size - window
    for row in range(block.shape[0]):
        y, out = block[row], smoothed[row]
        total = product = 0.0
        for i in range(window):
            total += y[i]
            product += x[i] * y[i]
        for i in range(head):
            out[i] = on_sum[i] * total + on_product[i] * product
        # Views that start at 0 spare the loop a check for negative indices at every access.
        x_in, y_in, fit = x[window:], y[window:], out[head:]
        a, b = on_sum[head:], on_product[head:]
        for i in range(moves):
            total += np.float64(y_in[i]) - y[i]
            product += x_in[i] * y_in[i] - x[i] * y[i]
            fit[i] = a[i] * total + b[i] * product
        for i in range(head + moves, x.size):
            out[i] = on_sum[i] * total + on_product[i] * product
    return smoothed
