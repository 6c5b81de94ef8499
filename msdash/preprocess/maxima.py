"""The local maxima of one spectrum."""

import numpy as np

from msdash.data.arrays import Floats, Ints, Matrix
from msdash.threads import kernel

# Points are judged a chunk at a time, which the processor does at once, and most hold nothing.
_CHUNK = 64


@kernel
def local_maxima(
    y: Matrix, threshold: Matrix, position: Floats, farthest: float
) -> tuple[Ints, Floats]:
    """The maxima above `threshold`, and how far each is from a higher point.

    The distance is in units of `position`, and infinite past `farthest`. A plateau counts once.
    """
    index = np.empty(y.size // 2 + 1, dtype=np.int64)
    count, one = 0, np.uint64(1)
    for start in range(1, y.size - 1, _CHUNK):
        # Unsigned numbers spare the loops a check for negative indices at every access.
        first, end = np.uint64(start), np.uint64(min(start + _CHUNK, y.size - 1))
        any_above = False
        for i in range(first, end):
            any_above |= y[i] > threshold[i]
        if any_above:
            for i in range(first, end):
                # Without a branch: in noise the processor would guess it wrong half of the time.
                index[np.uint64(count)] = i
                count += (y[i] > threshold[i]) & (y[i] > y[i - one]) & (y[i] >= y[i + one])
    reach = np.empty(count)
    for k in range(count):
        reach[k] = _distance_to_higher(y, index[k], position, farthest)
    return index[:count].copy(), reach


@kernel
def _distance_to_higher(y: Matrix, at: int, position: Floats, farthest: float) -> float:
    """The distance to the nearest higher point, sought on both sides at once; or infinity."""
    top, here, nearest = y[at], position[at], np.inf
    left, right, size = at, at + 1, _CHUNK
    while left > 0 or right < y.size:
        start, found = max(left - size, 0), False
        for i in range(np.uint64(start), np.uint64(left)):
            found |= y[i] >= top
        if found:
            while y[left - 1] < top:
                left -= 1
            nearest = min(nearest, here - position[left - 1])
        left = 0 if found or here - position[start] > min(nearest, farthest) else start
        end, found = min(right + size, y.size), False
        for i in range(np.uint64(right), np.uint64(end)):
            found |= y[i] > top
        if found:
            while y[right] <= top:
                right += 1
            nearest = min(nearest, position[right] - here)
        right = y.size if found or position[end - 1] - here > min(nearest, farthest) else end
        size = min(2 * size, 4 * _CHUNK)
    return nearest if nearest <= farthest else np.inf
