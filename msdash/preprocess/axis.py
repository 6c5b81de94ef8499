"""One m/z axis for spectra whose ranges and grids differ."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from msdash.data.arrays import Floats, Matrix, in_window, read_only
from msdash.data.errors import InputError
from msdash.data.settings import Settings
from msdash.data.spectra import Spectrum
from msdash.data.words import counted
from msdash.preprocess.reference import MIN_POINTS
from msdash.preprocess.warp import AS_READ, Warp
from msdash.threads import kernel

MATRIX_END = 500.0
_AFTER_MATRIX = 1000.0


def shared_range(spectra: Sequence[Spectrum]) -> tuple[float, float]:
    """The m/z range that the spectra share, ignoring files that cover under half of it."""
    ends = np.array([(each.mz[0], each.mz[-1]) for each in spectra if each.mz.size] or [(0, 0)])
    low, high = np.median(ends, axis=0)
    overlap = np.minimum(ends[:, 1], high) - np.maximum(ends[:, 0], low)
    whole = ends[overlap > (high - low) / 2]
    if not whole.size:
        return float(low), float(high)
    return float(whole[:, 0].max()), float(whole[:, 1].min())


def after_matrix(highest_mz: float) -> float | None:
    """The m/z at which to start without the matrix's ions; None if that would leave too little,
    as of small-molecule spectra, which end near 1000."""
    return _AFTER_MATRIX if highest_mz > 1.5 * _AFTER_MATRIX else None


def common_axis(spectra: Sequence[Spectrum], settings: Settings) -> Floats:
    """The m/z values of the spectrum with the median number of points in the range to analyse."""
    first, last = shared_range(spectra)
    low = first if settings.mz_min is None else max(first, settings.mz_min)
    high = last if settings.mz_max is None else min(last, settings.mz_max)
    if settings.skip_matrix and settings.mz_min is None and first < MATRIX_END:
        low = after_matrix(high) or low
    # Peaks are compared in log m/z, and raw SELDI files start below zero.
    low = max(low, 1.0)
    grids = sorted((_within(each.mz, low, high) for each in spectra), key=len)
    axis = grids[len(grids) // 2]
    if axis.size < MIN_POINTS:
        remedy = f"Choose an m/z range inside {first:g} to {last:g}"
        if low > high and (settings.mz_min or settings.mz_max):
            raise InputError("Settings", "the m/z range lies outside the spectra", remedy)
        points = counted(axis.size, "point lies", "points lie")
        cause = f"{points} between m/z {low:g} and {high:g}, too few to find peaks"
        raise InputError(spectra[0].source, cause, f"{remedy}, or read the files as peaks")
    return np.array(axis)


class Resampler:
    """Interpolates spectra onto the axis `mz`, repeating their end values beyond their range."""

    def __init__(self, mz: Floats) -> None:
        self.mz = mz
        # Spectra on one grid share its array, so each is compared with the axis once. The array
        # is held, or its id could pass to another.
        self._own_points: dict[int, tuple[Floats, slice | None]] = {}

    def __call__(self, spectra: Sequence[Spectrum], warps: Sequence[Warp] = ()) -> Matrix:
        block = np.empty((len(spectra), self.mz.size), dtype=np.float32)
        for row, one, warp in zip(block, spectra, warps or [AS_READ] * len(block), strict=True):
            if not one.mz.size:
                row[:] = 0
            elif not warp.true_roots and (own := self._axis_in(one.mz)):
                row[:] = one.intensity[own]
            else:
                at = warp.observed(self.mz)
                near = in_window(one.mz, at[[0, -1]])
                x, y = _as(np.float64, one.mz[near]), _as(np.float32, one.intensity[near])
                _interpolate(_as(np.float64, at), x, y, warp.whole_points, row)
        return block

    def _axis_in(self, grid: Floats) -> slice | None:
        if id(grid) not in self._own_points:
            start = int(np.searchsorted(grid, self.mz[0]))
            own = slice(start, start + self.mz.size)
            self._own_points[id(grid)] = grid, own if np.array_equal(grid[own], self.mz) else None
        return self._own_points[id(grid)][1]


def on_axis(spectra: Sequence[Spectrum], mz: Floats, warps: Sequence[Warp] = ()) -> Matrix:
    """The spectra's intensities at `mz`."""
    return Resampler(mz)(spectra, warps)


def _as(kind: type, values: NDArray[Any]) -> NDArray[Any]:
    """The values as the one kind of array for which the kernel is compiled."""
    return read_only(np.ascontiguousarray(values, dtype=kind).view())


@kernel
def _interpolate(at: Floats, x: Floats, y: Matrix, nearest: bool, out: Matrix) -> None:
    """np.interp for rising `at`, quicker since it need not search; or the `nearest` point."""
    # Unsigned numbers spare the loop a check for negative indices at every access.
    k, last, one = np.uint64(0), np.uint64(x.size - 1), np.uint64(1)
    for i in range(at.size):
        while k < last and x[k + one] <= at[i]:
            k += one
        if k == last or at[i] <= x[k]:
            out[i] = y[k]
        elif nearest:
            out[i] = y[k + np.uint64(2 * (at[i] - x[k]) > x[k + one] - x[k])]
        else:
            share = (at[i] - x[k]) / (x[k + one] - x[k])
            out[i] = y[k] * (1 - share) + y[k + one] * share


def _within(mz: Floats, low: float, high: float) -> Floats:
    return mz[np.searchsorted(mz, low) : np.searchsorted(mz, high, side="right")]
