"""The running line's kernels. Every spectrum passes them several times."""

import numpy as np

from msdash.data.arrays import Floats, Matrix, read_only
from msdash.preprocess.reference import BlockFunction
from msdash.threads import kernel

# Up to here, adding each window afresh in single precision beats running sums in double.
_LONGEST_ADDED = 25
# That takes a window's points as evenly spaced, which may move its weights by this much in all.
_NEARLY_EVEN = 1e-5
_POINTS_AT_ONCE, _PAIRS_AT_ONCE = 2048, 4


def line_smoother(mz: Floats, window: int) -> BlockFunction:
    """Gives each point's value on the least-squares line through its window."""
    x = mz - mz[mz.size // 2]
    on_sum, on_product = _line_terms(x, window)

    # Always read-only, or the kernels would be compiled once more for the cached spectra.
    def by_running_sums(block: Matrix, part: slice = slice(None)) -> Matrix:
        own = read_only(np.ascontiguousarray(block[:, part]).view())
        return _running_line(own, x[part], window, on_sum[part], on_product[part])

    if window > _LONGEST_ADDED or window % 2 == 0:
        return by_running_sums
    tilt, error = _tilts(x, window, on_product)
    if not error <= _NEARLY_EVEN:
        return by_running_sums

    def by_adding(block: Matrix) -> Matrix:
        smoothed, half = _added_line(read_only(block.view()), window, tilt), window // 2
        smoothed[:, :half] = by_running_sums(block, slice(window))[:, :half]
        smoothed[:, x.size - half :] = by_running_sums(block, slice(-window, None))[:, half + 1 :]
        return smoothed

    return by_adding


@kernel
def _tilts(x: Floats, window: int, on_product: Floats) -> tuple[Matrix, float]:
    """For each centred window, by how much a point's weight rises with each step along it; and
    the most by which the true weights, summed, can differ from that."""
    count, half, step = x.size - window + 1, window // 2, x[1:] - x[:-1]
    mean_step, uneven = (x[window - 1 :] - x[:count]) / (window - 1), np.zeros(count)
    for k in range(window - 1):
        own = step[k:]
        for i in range(count):
            uneven[i] += abs(own[i] - mean_step[i])
    tilt, error = np.empty(count, dtype=np.float32), 0.0
    for i, slope in enumerate(on_product[half : half + count]):
        tilt[i], error = slope * mean_step[i], max(error, abs(slope) * uneven[i] * window)
    return tilt, error


@kernel
def _added_line(block: Matrix, window: int, tilt: Matrix) -> Matrix:
    """The fit where the window is centred; the ends are left unset."""
    smoothed, half = np.empty(block.shape, dtype=np.float32), window // 2
    for row in range(block.shape[0]):
        for start in range(0, tilt.size, _POINTS_AT_ONCE):
            y, own = block[row, start:], tilt[start : start + _POINTS_AT_ONCE]
            out, middle = smoothed[row, start + half :], y[half:]
            for i in range(own.size):
                out[i] = middle[i]
            for first in range(1, half + 1, _PAIRS_AT_ONCE):
                _add_pairs(y, half, first, own, out)
    return smoothed


@kernel
def _add_pairs(y: Matrix, half: int, first: int, tilt: Matrix, out: Matrix) -> None:
    """Add the points that lie `first` to `first + 3` steps to either side, as they differ from
    the middle one, so that a level stretch stays exactly level. Past `half` that adds nothing."""
    a, b = first, (first + 1) * (first + 1 <= half)
    c, d = (first + 2) * (first + 2 <= half), (first + 3) * (first + 3 <= half)
    a_up, b_up, c_up, d_up = y[half + a :], y[half + b :], y[half + c :], y[half + d :]
    a_down, b_down, c_down, d_down = y[half - a :], y[half - b :], y[half - c :], y[half - d :]
    middle, share = y[half:], np.float32(1 / (2 * half + 1))
    steps = (np.float32(a), np.float32(b), np.float32(c), np.float32(d))
    for i in range(tilt.size):
        total = (a_up[i] + a_down[i] + (b_up[i] + b_down[i])) + (
            c_up[i] + c_down[i] + (d_up[i] + d_down[i])
        )
        moment = steps[0] * (a_up[i] - a_down[i]) + steps[1] * (b_up[i] - b_down[i])
        moment += steps[2] * (c_up[i] - c_down[i]) + steps[3] * (d_up[i] - d_down[i])
        out[i] += share * (total - np.float32(8) * middle[i]) + tilt[i] * moment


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
