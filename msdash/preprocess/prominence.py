"""How far each maximum stands above its surroundings, and how wide it is halfway up.

These are the prominences and widths of `scipy.signal.find_peaks`. Importing that module takes
longer than the whole analysis of a study, and every start would wait for it.
"""

import numpy as np

from msdash.data.arrays import Floats
from msdash.threads import kernel


@kernel
def prominent_peaks(y: Floats, min_prominence: float, reach: int) -> tuple[Floats, Floats, Floats]:
    """The prominence, the width in points and the index of each maximum with `min_prominence` or
    more. A maximum's surroundings end at a higher point, or `reach` points away."""
    found = np.empty((3, y.size // 2 + 1))
    count = 0
    for start in range(1, y.size - 1):
        if not y[start] > y[start - 1]:
            continue
        end = start
        while end < y.size - 2 and y[end + 1] == y[start]:
            end += 1
        if not y[end + 1] < y[start]:
            continue
        top = (start + end) // 2
        left = _lowest(y, top, max(top - reach, 0), -1)
        if y[top] - y[left] < min_prominence:
            continue
        right = _lowest(y, top, min(top + reach, y.size - 1), 1)
        prominence = y[top] - max(y[left], y[right])
        if prominence >= min_prominence:
            half = y[top] - prominence / 2
            width = _crossing(y, top, right, 1, half) - _crossing(y, top, left, -1, half)
            found[0, count], found[1, count], found[2, count] = prominence, width, top
            count += 1
    return found[0, :count].copy(), found[1, :count].copy(), found[2, :count].copy()


@kernel
def _lowest(y: Floats, top: int, last: int, step: int) -> int:
    """The lowest point on the way from `top` to `last`, before any that is higher than `top`."""
    lowest, highest, level = top, y[top], y[top]
    for i in range(top, last + step, step):
        height = y[np.uint64(i)]
        if not height <= highest:
            break
        if height < level:
            lowest, level = i, height
    return lowest


@kernel
def _crossing(y: Floats, top: int, base: int, step: int, height: float) -> float:
    """Where the flank from `top` to `base` first falls to `height`."""
    i = top
    while i != base and y[i] > height:
        i += step
    if y[i] < height:
        return i - step * (height - y[i]) / (y[i - step] - y[i])
    return float(i)
