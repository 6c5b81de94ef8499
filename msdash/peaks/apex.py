"""Which maxima of a smoothed spectrum are peaks of their own, and where between the points."""

import numpy as np

from msdash.data.arrays import Floats, Ints, Matrix
from msdash.peaks.candidates import distance_to_taller
from msdash.preprocess.maxima import maxima_above
from msdash.threads import kernel

# The flanks below this share of the height are the first to be lifted by a neighbour or a tail.
_TOP_SHARE = 0.3
_VALLEY_SDS = 3


def valley_depth(window: int) -> float:
    """The deepest valley that noise makes after smoothing over `window`, in the raw noise's SD."""
    return _VALLEY_SDS * float(np.sqrt(2 / window))


@kernel
def apexes(y: Matrix, index: Ints, depth: Floats) -> Floats:
    """The centroid of each maximum's top, in points; NaN for a mere ripple on another peak.

    A peak falls by `depth` on both sides before it meets a higher point.
    """
    found = np.full(index.size, np.nan)
    for k in range(index.size):
        at = index[k]
        lowest = y[at] - max(depth[k], _TOP_SHARE * y[at])
        left, right = _foot(y, at, -1, lowest, depth[k]), _foot(y, at, 1, lowest, depth[k])
        level = max(y[left], y[right], lowest)
        if level > y[at] - depth[k]:
            continue
        total = moment = 0.0
        for i in range(left, right + 1):
            weight = max(y[i] - level, 0.0)
            total += weight
            moment += weight * (i - at)
        if right - left > 3 and total > 0:
            found[k] = at + moment / total
        else:
            # Too few points for a centroid: the vertex of a parabola through three.
            before, after = np.float64(y[at - 1]), np.float64(y[at + 1])
            found[k] = at + (after - before) / (2 * (2 * np.float64(y[at]) - before - after))
    return found


@kernel
def apexes_of_block(
    block: Matrix, threshold: Matrix, sd: Matrix, centres: Floats, valley: float, axis: Floats
) -> tuple[Floats, Floats, Floats, Ints]:
    """The peaks of all rows, as the fields of `Found`. `sd` is each row's noise at the points
    `centres`, and a valley must be `valley` times as deep."""
    maxima = [maxima_above(block[row], threshold[row]) for row in range(len(block))]
    most = 0
    for index in maxima:
        most += index.size
    at, height, clearance = np.empty(most), np.empty(most), np.empty(most)
    owner, count = np.empty(most, dtype=np.int64), 0
    for row, index in enumerate(maxima):
        y, first = block[row], count
        apex = apexes(y, index, _depths(index, centres, sd[row], valley))
        for k in range(index.size):
            if np.isfinite(apex[k]):
                low = min(max(int(apex[k]), 0), axis.size - 2)
                at[count] = (axis[low + 1] - axis[low]) * (apex[k] - low) + axis[low]
                height[count], owner[count] = y[index[k]], row
                count += 1
        for k, distance in enumerate(distance_to_taller(at[first:count], height[first:count])):
            clearance[first + k] = 2 * distance
    return at[:count], height[:count], clearance[:count], owner[:count]


@kernel
def _depths(index: Ints, centres: Floats, sd: Matrix, valley: float) -> Floats:
    """`valley * np.interp(index, centres, sd)` for a rising `index`."""
    depth, low = np.empty(index.size), 0
    for k in range(index.size):
        while low + 1 < centres.size and centres[low + 1] <= index[k]:
            low += 1
        noise = np.float64(sd[low])
        if low + 1 < centres.size and index[k] > centres[low]:
            slope = (sd[low + 1] - noise) / (centres[low + 1] - centres[low])
            noise += slope * (index[k] - centres[low])
        depth[k] = valley * noise
    return depth


@kernel
def _foot(y: Matrix, top: int, step: int, lowest: float, depth: float) -> int:
    """The flank's first point under `lowest`, or else its valley before another peak."""
    foot, i, highest, level = top, top + step, y[top], y[top]
    while 0 <= i < y.size and level > lowest:
        height = y[np.uint64(i)]
        # Of two equal maxima the first is the higher.
        if height > highest or (height == highest and step < 0) or height > level + depth:
            break
        if height < level:
            foot, level = i, height
        i += step
    return foot
