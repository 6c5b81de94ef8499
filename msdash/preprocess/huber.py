"""Robust regression through the origin."""

import numpy as np

from msdash.data.arrays import Floats

# 95% as efficient as least squares when the errors are normal.
_BEND = 1.345
_MAX_ROUNDS = 30


def huber_slope(x: Floats, y: Floats) -> float:
    """Huber's M-estimate of b in y = b x, by reweighting, the residuals' MAD as their scale."""
    squares, products = x * x, x * y
    if not squares.any():
        return 0.0
    slope = products.sum() / squares.sum()
    for _ in range(_MAX_ROUNDS):
        size = np.abs(y - slope * x)
        ordered = np.sort(size.astype(np.float32))
        bend = _BEND * float(ordered[(size.size - 1) // 2] + ordered[size.size // 2]) / 2 / 0.6745
        if bend == 0:
            break
        weight = bend / np.maximum(size, bend)
        previous, slope = slope, (weight @ products) / (weight @ squares)
        if abs(slope - previous) <= 1e-4 * abs(slope):
            break
    return float(slope)
