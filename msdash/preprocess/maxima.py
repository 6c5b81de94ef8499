"""The local maxima of one spectrum."""

import numpy as np

from msdash.data.arrays import Floats, Ints, Matrix
from msdash.threads import kernel

# Points are judged a chunk at a time, which the processor does at once.
_CHUNK = 64


@kernel
def local_maxima(
    y: Matrix, threshold: Matrix, position: Floats, farthest: float
) -> tuple[Ints, Floats]:
    """The `maxima_above` the threshold, and how far each is from a higher point.

    The distance is in units of `position`, and infinite past `farthest`.
    """
    index = maxima_above(y, threshold)
    reach = np.empty(index.size)
    for k in range(index.size):
        reach[k] = _distance_to_higher(y, index[k], position, farthest)
    return index, reach


@kernel
def maxima_above(y: Matrix, threshold: Matrix) -> Ints:
    """The points that are higher than their neighbours and `threshold`. A plateau counts once."""
    # A byte for each point, so that eight without a maximum are passed in one step.
    words = np.zeros(y.size // 8 + 1, dtype=np.uint64)
    is_maximum, count = words.view(np.uint8), 0
    # Views that start at 0 spare the loop a check for negative indices at every access.
    own, after, level = y[1:], y[2:], threshold[1:]
    for i in range(y.size - 2):
        found = (own[i] > level[i]) & (own[i] > y[i]) & (own[i] >= after[i])
        is_maximum[i] = found
        count += found
    index, at = np.empty(count + 1, dtype=np.int64), np.uint64(0)
    for word in range(words.size):
        if words[word]:
            for i in range(8 * word, 8 * word + 8):
                # Without a branch: in noise the processor would guess it wrong half of the time.
                index[at] = i + 1
                at += is_maximum[np.uint64(i)]
    return index[:count]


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
