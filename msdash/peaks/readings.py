"""Some of a study's spectra, read at any m/z with each one's own mass error allowed for."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Floats, Ints, Matrix, nearest_of, read_only
from msdash.data.peaks import Peaks
from msdash.peaks.linkage import complete_linkage
from msdash.preprocess.chain import Corrected
from msdash.preprocess.maxima import local_maxima
from msdash.preprocess.reference import Reference, at_random
from msdash.preprocess.smooth import peak_smoother
from msdash.threads import kernel

SPECTRA_SURVEYED = 64
LISTED_REACH = 0.15
"""In Da: how far a listed peak may lie from its place, once its list's offset is taken away."""
# In Da. Any further, and a spectrum could be set on the wrong isotope.
_MAX_OFFSET = 0.45
_OFFSETS_TRIED, _LANDMARKS = 21, 200
_CLEAR_OF_NOISE, _MIN_PREVALENCE = 3, 0.04


@dataclass(frozen=True, eq=False)
class CommonPeaks:
    """The peaks that the spectra have in common, by rising `mz`, with their mean `height`.

    `read` gives spectra x m/z: untransformed heights, uncertain by each peak's `noise`. Within its
    `reach` (Da) an m/z is that peak's. Lists are not `is_continuous`: they read 0 elsewhere.
    """

    mz: Floats
    height: Floats
    read: Callable[[Floats], Floats]
    noise: Floats
    reach: Floats
    is_continuous: bool


def half_peak(reference: Reference, mz: Floats | float) -> Floats:
    """Half a typical peak's width at these m/z, in Da."""
    axis = reference.mz
    at = np.clip(axis.searchsorted(mz), 1, axis.size - 1)
    return (axis[at] - axis[at - 1]) * reference.peak_points / 2


def common_to_profiles(corrected: Corrected, reference: Reference) -> CommonPeaks:
    """The maxima of the mean spectrum at which a few single spectra stand clear of their noise."""
    axis, rows = reference.mz, np.array(at_random(range(len(corrected.spectra)), SPECTRA_SURVEYED))
    smoothed = peak_smoother(reference)(corrected.spectra.intensity[rows])
    mean = smoothed.mean(axis=0)
    position = np.arange(axis.size, dtype=np.float64)
    index, reach = local_maxima(mean, np.zeros_like(mean), position, reference.peak_points / 2)
    index = index[np.isinf(reach)]
    sd, floor = corrected.noise.at(index, rows)
    clear = (smoothed[:, index] > floor + _CLEAR_OF_NOISE * sd).sum(axis=0)
    index = index[clear >= max(_MIN_PREVALENCE * rows.size, 2)]
    before, top, after = (mean[index + step].astype(np.float64) for step in (-1, 0, 1))
    mz = np.interp(index + (before - after) / (2 * (before - 2 * top + after)), position, axis)
    offsets = offset_finder(axis, mz[np.argsort(-top)[:_LANDMARKS]])(smoothed)

    def read(at: Floats) -> Floats:
        return untransformed(corrected, rows, at, height_reader(axis, at)(smoothed, offsets))

    sd, floor = corrected.noise.at(index, rows)
    # Smoothing over a peak leaves this much of the noise.
    left = untransformed(corrected, rows, mz, floor + sd / np.sqrt(reference.peak_points))
    noise, reach = np.maximum(left.mean(axis=0), 1e-30), 2 * half_peak(reference, mz)
    return CommonPeaks(mz, read(mz).mean(axis=0), read, noise, reach, is_continuous=True)


def untransformed(corrected: Corrected, rows: slice | Ints, mz: Floats, y: Floats) -> Floats:
    """Rows x m/z: the heights `y` above the level between the peaks, with the transform undone."""
    points = corrected.spectra.mz.searchsorted(mz)
    undo = corrected.background.at(points, rows).undo
    return undo(y) - undo(corrected.noise.floor_at(points, rows))


def offset_finder(axis: Floats, landmarks: Floats) -> Callable[[Matrix], Floats]:
    """Gives each spectrum's relative mass error: that at which its heights at `landmarks` sum
    highest."""
    if not landmarks.size:
        return lambda smoothed: np.zeros(len(smoothed))
    tried = np.linspace(-1, 1, _OFFSETS_TRIED) * _MAX_OFFSET / np.median(landmarks)
    points = _points(axis, landmarks)
    return lambda smoothed: _best_offsets(read_only(smoothed.view()), *points, tried)


def height_reader(axis: Floats, mz: Floats) -> Callable[[Matrix, Floats], Floats]:
    """Gives spectra x m/z: each spectrum's heights at `mz`, moved by its own relative offset."""
    points = _points(axis, mz)
    return lambda smoothed, offsets: _read(read_only(smoothed.view()), *points, offsets)


def _points(axis: Floats, mz: Floats) -> tuple[Floats, Floats]:
    """Where these m/z lie on the axis, and by how many points a relative offset of 1 moves them."""
    after = axis[1:-1].searchsorted(mz) + 1
    step = axis[after] - axis[after - 1]
    return after - (axis[after] - mz) / step, mz / step


@kernel
def _height(block: Matrix, row: int, at: float) -> float:
    """A spectrum between two of its points; 0 beyond its ends."""
    if not 0 <= at < block.shape[1] - 1:
        return 0.0
    low = int(at)
    before, after = block[row, np.uint64(low)], block[row, np.uint64(low + 1)]
    return before * (low + 1 - at) + after * (at - low)


@kernel
def _read(block: Matrix, point: Floats, gain: Floats, offsets: Floats) -> Floats:
    heights = np.empty((block.shape[0], point.size))
    for row in range(block.shape[0]):
        for k in range(point.size):
            heights[row, k] = _height(block, row, point[k] + gain[k] * offsets[row])
    return heights


@kernel
def _best_offsets(block: Matrix, point: Floats, gain: Floats, tried: Floats) -> Floats:
    totals = np.zeros((block.shape[0], tried.size))
    for row in range(block.shape[0]):
        own, y, after = totals[row], block[row], block[row, 1:]
        for k in range(point.size):
            at, by = point[k], gain[k]
            if not 0 <= at + by * tried[0] <= at + by * tried[-1] < block.shape[1] - 1:
                for trial in range(tried.size):
                    own[trial] += _height(block, row, at + by * tried[trial])
                continue
            # The same without its check, so that the processor takes several trials at once.
            for trial in range(tried.size):
                place = at + by * tried[trial]
                low = np.floor(place)
                index = np.uint32(np.int32(low))
                own[trial] += y[index] * (low + 1 - place) + after[index] * (place - low)
    offsets = np.zeros(block.shape[0])
    for row in range(block.shape[0]):
        best = tried.size // 2
        for trial in range(1, tried.size - 1):
            if totals[row, trial] > totals[row, best]:
                best = trial
        left, top, right = totals[row, best - 1], totals[row, best], totals[row, best + 1]
        offsets[row] = tried[best]
        if top > max(left, right):
            offsets[row] += (tried[1] - tried[0]) * (left - right) / (2 * (left + right) - 4 * top)
    return offsets


def common_to_lists(peaks: Peaks) -> CommonPeaks:
    """The m/z at which a few of the lists have a peak."""
    rows = np.array(at_random(range(peaks.owners), SPECTRA_SURVEYED))
    peaks = peaks.of_owners(rows)
    mz, owner = np.exp(peaks.log_mz), peaks.owner
    fullest = np.bincount(owner, minlength=rows.size).argmax()
    offsets = list_offsets(peaks, mz[owner == fullest])
    offsets -= np.median(offsets)
    moved = np.sort(mz / (1 + offsets[owner]))
    edges = complete_linkage(moved, 1.5 * LISTED_REACH)
    first, last = edges[:-1], edges[1:] - 1
    common = moved[(first + last) // 2][last - first + 1 >= max(_MIN_PREVALENCE * rows.size, 2)]
    height = list_heights(peaks, common, offsets).mean(axis=0)
    lowest = lowest_heights(peaks)
    limit = float(np.median(lowest[np.isfinite(lowest)])) if len(peaks) else 1.0
    return CommonPeaks(
        common,
        height,
        lambda at: list_heights(peaks, at, offsets),
        np.full(common.size, limit),
        np.full(common.size, LISTED_REACH),
        is_continuous=False,
    )


def lowest_heights(peaks: Peaks) -> Floats:
    """Each list's lowest height, which stands for its detection limit; infinite if it is empty."""
    lowest = np.full(peaks.owners, np.inf)
    np.minimum.at(lowest, peaks.owner, peaks.height)
    return lowest


def list_offsets(peaks: Peaks, landmarks: Floats) -> Floats:
    """Each list's relative mass error: the median over its peaks that are near a landmark."""
    offsets, mz = np.zeros(peaks.owners), np.exp(peaks.log_mz)
    if not landmarks.size:
        return offsets
    nearest = landmarks[nearest_of(landmarks, mz)]
    near = np.abs(mz - nearest) < _MAX_OFFSET
    error, owner = (mz / nearest - 1)[near], peaks.owner[near]
    counts = np.bincount(owner, minlength=peaks.owners)
    middle = (np.cumsum(counts) - (counts + 1) // 2)[counts > 0]
    offsets[counts > 0] = error[np.lexsort((error, owner))][middle]
    return offsets


def list_heights(peaks: Peaks, mz: Floats, offsets: Floats) -> Floats:
    """Lists x m/z: each list's tallest peak near `mz`, moved by its own offset; else 0."""
    heights = np.zeros((peaks.owners, mz.size))
    margin = LISTED_REACH / np.maximum(mz, 1) + np.abs(offsets).max(initial=0)
    centre = np.log(np.maximum(mz, 1))
    first, end = (peaks.log_mz.searchsorted(centre + sign * margin) for sign in (-1, 1))
    column = np.repeat(np.arange(mz.size), end - first)
    peak = np.arange(column.size) + (end - np.cumsum(end - first))[column]
    owner = peaks.owner[peak]
    near = np.abs(np.exp(peaks.log_mz[peak]) / (1 + offsets[owner]) - mz[column]) <= LISTED_REACH
    np.maximum.at(heights, (owner[near], column[near]), peaks.height[peak[near]])
    return heights
