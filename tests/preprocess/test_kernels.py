"""The compiled loops give what NumPy and SciPy give."""

import numpy as np
import pytest
from scipy.signal import find_peaks

from msdash.preprocess.knots import at_points, window_maxima
from msdash.preprocess.maxima import maxima_above
from msdash.preprocess.quotient import median_quotients


@pytest.mark.parametrize("points", [2, 3, 8, 9, 10, 1001])
def test_maxima_are_scipys(points):
    y, threshold = np.random.default_rng(points).normal(size=(2, points)).astype(np.float32)
    assert maxima_above(y, threshold).tolist() == find_peaks(y, height=threshold)[0].tolist()


def test_window_maxima_are_numpys():
    block = np.random.default_rng(0).normal(size=(3, 50)).astype(np.float32)
    starts = np.array([0, 1, 7, 7, 30, 49])
    assert (window_maxima(block, starts) == np.maximum.reduceat(block, starts, axis=1)).all()


def test_curves_are_read_between_their_knots_as_numpy_interpolates():
    values = np.random.default_rng(0).normal(size=(4, 3)).astype(np.float32)
    knots, points, rows = np.array([2.5, 10, 30]), np.array([0, 3, 10, 29, 30, 40]), [3, 1]
    expected = [np.interp(points, knots, values[row]) for row in rows]
    assert at_points(values, knots, points, np.array(rows)) == pytest.approx(np.array(expected))


def test_brightness_is_the_median_quotient_of_the_peaks_that_are_present():
    rng = np.random.default_rng(0)
    heights, levels = rng.lognormal(size=(3, 12)), rng.lognormal(size=12)
    heights[1, :3] = heights[2, 2:] = 0
    expected = [np.exp(np.median(np.log((own / levels)[own > 0]))) for own in heights[:2]]
    assert median_quotients(heights, levels) == pytest.approx([*expected, np.nan], nan_ok=True)
