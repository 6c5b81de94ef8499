"""Names for the kinds of array, and the few things that every layer does to one."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Matrix = NDArray[np.float32]
"""Intensities, one spectrum a row."""
Window = tuple[float, float]
"""A range of m/z."""


def finite_or_none(value: Any) -> float | None:
    """The value, or None for NaN and infinity, which JSON lacks."""
    return float(value) if np.isfinite(value) else None


def in_window(mz: Floats, window: ArrayLike) -> slice:
    """The points between the window's two ends, and one beyond each, for a line to reach."""
    first, last = np.searchsorted(mz, np.asarray(window))
    return slice(max(first - 1, 0), last + 1)


def nearest_of(rising: Floats, wanted: Floats) -> Ints:
    """The index in `rising` of the value nearest to each that is wanted."""
    return np.searchsorted((rising[1:] + rising[:-1]) / 2, wanted)


def rising_order(values: Floats) -> Ints:
    """`np.argsort(values, kind="stable")`, in a third of its time for many positive values.

    NumPy sorts plain integers with vector instructions. So each index takes the place of its
    value's last bits, and a stable sort has only to mend the little that those bits decided.
    """
    last_bits = (1 << values.size.bit_length()) - 1
    order = np.ascontiguousarray(values, dtype=np.float64).view(np.int64) & ~last_bits
    order |= np.arange(values.size)
    order.sort()
    order &= last_bits
    nearly = values.take(order)
    if (nearly[1:] >= nearly[:-1]).all():
        return order
    return order.take(np.argsort(nearly, kind="stable"))


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """The array, made read-only: a change in place would corrupt cached results that share it."""
    array.flags.writeable = False
    return array
