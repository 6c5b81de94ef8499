"""RAMS's baseline: a local linear fit with its bandwidth by GCV and its band (Liu 2006, 3.2)."""

import numpy as np

from msdash.data.arrays import Floats, Matrix
from msdash.preprocess.knots import between_knots, window_centres, window_edges, window_means

# GCV takes errors to be independent. On single points it would take peaks for the baseline and
# follow them, so it is given the means of bins that are wider than a peak.
_BIN_PEAK_WIDTHS = 5
_MAX_BINS, _MIN_BINS = 200, 5
_BANDWIDTHS = 10
_MIN_BANDWIDTH_BINS = 1.5
_VARIANCE_BANDWIDTH = 0.1
# Minus the mean of the log of a squared standard normal: without it the band is half too narrow.
_LOG_CHI_SQUARE_BIAS = 1.2704
_LOG_CHI_SQUARE_VARIANCE = np.pi**2 / 2


class LocalLinear:
    """Called with a block, it gives each spectrum's baseline at that spectrum's own bandwidth."""

    def __init__(self, points: int, peak_points: float) -> None:
        size = max(_BIN_PEAK_WIDTHS * peak_points, points / _MAX_BINS)
        self._edges = window_edges(points, min(size, points / _MIN_BINS))
        centres = window_centres(self._edges)
        # The fit runs on to both ends of the axis, where baselines are steepest.
        self._points, self._knots = points, np.concatenate([[-0.5], centres, [points - 0.5]])
        narrowest = _MIN_BANDWIDTH_BINS * points / centres.size
        self.bandwidths = np.geomspace(narrowest, points / 2, _BANDWIDTHS)
        self._weights = np.array([_weights(centres, self._knots, h) for h in self.bandwidths])
        # Logs of squares are so noisy that a line through them would swing at the ends.
        near = _kernel((centres - self._knots[:, None]) / (_VARIANCE_BANDWIDTH * points))
        self._averaging = near / near.sum(axis=1, keepdims=True)
        self._freedom = centres.size - np.trace(self._weights[:, 1:-1], axis1=1, axis2=2)

    def __call__(self, block: Matrix) -> Matrix:
        means = self._means(block)
        return self._drawn([self._weights[self.chosen(y)] @ y for y in means])

    def chosen(self, means: Floats) -> int:
        """The index of the bandwidth with the lowest generalised cross-validation score."""
        residual = (self._weights @ means)[:, 1:-1] - means
        return int(((residual**2).sum(axis=1) / self._freedom**2).argmin())

    def band(self, block: Matrix) -> tuple[Matrix, Matrix]:
        """The simultaneous 95% band of equation 6, with the variance by equation 5."""
        # A chi-square of this many degrees is as uncertain as the variance estimate.
        freedom = max(1, 2 / _LOG_CHI_SQUARE_VARIANCE / (self._averaging**2).sum(axis=1).mean())
        low, high = [], []
        for y in self._means(block):
            best = self.chosen(y)
            weights = self._weights[best]
            fit, length = weights @ y, np.linalg.norm(weights, axis=1)
            squares = (y - fit[1:-1]) ** 2 * y.size / self._freedom[best]
            log_squares = np.log(squares + 1e-6 * squares.mean() + 1e-300)
            sd = np.exp((self._averaging @ log_squares + _LOG_CHI_SQUARE_BIAS) / 2)
            reach = _tube_constant(weights / length[:, None], freedom) * sd * length
            low.append(fit - reach)
            high.append(fit + reach)
        return self._drawn(low), self._drawn(high)

    def _means(self, block: Matrix) -> Floats:
        return window_means(block, self._edges).astype(np.float64)

    def _drawn(self, fits: list[Floats]) -> Matrix:
        return between_knots(np.array(fits, dtype=np.float32), self._knots, self._points)


def _weights(x: Floats, at: Floats, bandwidth: float) -> Floats:
    """The rows l(x) of the local linear smoother with a Gaussian kernel (equation 4)."""
    offset = (x - at[:, None]) / bandwidth
    kernel = _kernel(offset)
    first, second = ((kernel * offset**power).sum(axis=1, keepdims=True) for power in (1, 2))
    weights = kernel * (second - offset * first)
    return weights / weights.sum(axis=1, keepdims=True)


def _kernel(offset: Floats) -> Floats:
    """The Gaussian kernel, floored in its tails: denormal numbers would slow every product."""
    return np.exp(-np.minimum(offset**2, 100) / 2)


def _tube_constant(unit_weights: Floats, freedom: float) -> float:
    """The band's 95% critical value by the tube formula, variance estimated (Sun, Loader 1994)."""
    from scipy.optimize import brentq
    from scipy.special import stdtr

    kappa = np.linalg.norm(np.diff(unit_weights, axis=0), axis=1).sum()

    def excess(c: float) -> float:
        tube = kappa / np.pi * (1 + c * c / freedom) ** (-freedom / 2)
        return 2 * stdtr(freedom, -c) + tube - 0.05

    return float(brentq(excess, 1, 1e6))
