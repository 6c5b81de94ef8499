"""Smooth curves (baselines, noise levels), computed at a few knots and interpolated linearly."""

import numpy as np

from msdash.data.arrays import Floats, Ints, Matrix
from msdash.threads import kernel


def window_edges(points: int, size: float) -> Ints:
    """The edges of consecutive windows of about `size` points that cover the axis."""
    count = min(points, max(1, round(points / size)))
    return np.linspace(0, points, count + 1).round().astype(np.int64)


def window_centres(edges: Ints) -> Floats:
    return (edges[:-1] + edges[1:] - 1) / 2


def at_points(values: Matrix, knots: Floats, points: Ints | Floats, rows: slice | Ints) -> Floats:
    """Rows x points: like `between_knots`, but only at these points."""
    place = np.interp(points, knots, np.arange(knots.size, dtype=np.float64))
    return _at_places(values, np.arange(len(values))[rows], place)


@kernel
def _at_places(values: Matrix, rows: Ints, place: Floats) -> Floats:
    read, last = np.empty((rows.size, place.size)), np.uint64(values.shape[1] - 1)
    for row in range(rows.size):
        own = values[rows[row]]
        for k in range(place.size):
            low = np.uint64(int(place[k]))
            share = place[k] - int(place[k])
            read[row, k] = own[low] * (1 - share) + own[min(low + np.uint64(1), last)] * share
    return read


@kernel
def window_means(block: Matrix, edges: Ints) -> Matrix:
    means = np.empty((block.shape[0], edges.size - 1), dtype=np.float32)
    for row in range(block.shape[0]):
        for window in range(edges.size - 1):
            # Unsigned numbers spare the loop a check for negative indices at every access.
            total, start, end = 0.0, np.uint64(edges[window]), np.uint64(edges[window + 1])
            for i in range(start, end):
                total += block[row, i]
            means[row, window] = total / (end - start)
    return means


@kernel
def window_maxima(block: Matrix, starts: Ints) -> Matrix:
    """`np.maximum.reduceat` along the rows, which is slow where the windows are short."""
    maxima = np.empty((block.shape[0], starts.size), dtype=np.float32)
    for row in range(block.shape[0]):
        for window in range(starts.size):
            end = starts[window + 1] if window + 1 < starts.size else block.shape[1]
            top = block[row, np.uint64(starts[window])]
            for i in range(np.uint64(starts[window] + 1), np.uint64(end)):
                top = max(top, block[row, i])
            maxima[row, window] = top
    return maxima


@kernel
def between_knots(values: Matrix, knots: Floats, points: int) -> Matrix:
    """Straight lines between `values` at the positions `knots`, level beyond the outer two."""
    curves = np.empty((values.shape[0], points), dtype=np.float32)
    for row in range(values.shape[0]):
        start = int(np.ceil(knots[0]))
        curves[row, :start] = values[row, 0]
        for k in range(knots.size - 1):
            end = int(np.ceil(knots[k + 1]))
            slope = np.float32((values[row, k + 1] - values[row, k]) / (knots[k + 1] - knots[k]))
            first = np.float32(values[row, k] + slope * (start - knots[k]))
            for i in range(end - start):
                # Only from 32 bits can the processor convert several numbers at once.
                curves[row, np.uint64(start + i)] = first + slope * np.float32(np.int32(i))
            start = end
        curves[row, start:] = values[row, knots.size - 1]
    return curves
