"""From a Bruker flex instrument's times of flight to m/z."""

from collections.abc import Sequence

import numpy as np

from msdash.data.arrays import Floats


def quadratic(time: Floats, ml1: float, ml2: float, ml3: float) -> Floats:
    """The m/z of each flight time, from t = ML2 + sqrt(1e12 / ML1) u + ML3 u² and m/z = u²."""
    slope, flight = np.sqrt(1e12 / np.float64(ml1)), time - ml2
    # This form of the root stays exact as ML3 goes to 0.
    root = 2 * flight / (slope + np.sqrt(slope**2 + 4 * ml3 * flight))
    return root * np.abs(root)


def cubic(time: Floats, c0: float, c1: float, c2: float, c3: float, offset: float) -> Floats:
    """The m/z = u² - offset, from t = c0 + sqrt(1e12 / c1) u + c2 u² + c3 u³ by Newton's method."""
    slope = np.sqrt(1e12 / np.float64(c1))
    root = (time - c0) / slope
    for _ in range(50):
        miss = c0 + root * (slope + root * (c2 + root * c3)) - time
        if np.abs(miss).max() < 1e-8:
            break
        root = root - miss / (slope + root * (2 * c2 + 3 * c3 * root))
    return np.where(np.abs(miss) < 1e-6, root * np.abs(root) - offset, np.nan)


def high_precision(mz: Floats, coefficients: Sequence[float], low: float, high: float) -> Floats:
    """The m/z minus the correction polynomial (lowest power first), between its two limits."""
    correction = np.polynomial.polynomial.polyval(mz, coefficients)
    return np.where((mz >= low) & (mz <= high), mz - correction, mz)
