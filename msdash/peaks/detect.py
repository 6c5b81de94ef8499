"""What counts as a peak in a smoothed spectrum."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Floats, Ints, Matrix
from msdash.data.errors import InputError
from msdash.data.registry import Registry
from msdash.data.settings import WIDEST_PEAK, Settings
from msdash.peaks.apex import apexes_of_block, valley_depth
from msdash.peaks.candidates import Candidates, Found, distance_to_taller
from msdash.peaks.deisotope import Deisotoper
from msdash.preprocess.chain import Corrected
from msdash.preprocess.maxima import local_maxima
from msdash.preprocess.noise import Noise
from msdash.preprocess.reference import Reference
from msdash.preprocess.smooth import (
    moving_average,
    resolved_span,
    running_line,
    smoother,
    span_window,
)
from msdash.threads import in_parallel, row_blocks, row_groups

Finder = Callable[[Matrix, Matrix, Noise], Found]


@dataclass(frozen=True)
class Detector:
    """`threshold` gives the level to pass for a block of smoothed spectra; `find` searches it,
    given that level and the noise."""

    threshold: Callable[[Matrix, Noise], Matrix]
    find: Finder


DETECTORS: Registry[Callable[[Reference, Settings], Detector]] = Registry("detect")

_PPC_NEIGHBOURS = 100
_PPC_BACKGROUND_SPAN = 0.05
# The papers count points (500, and 5), which mean nothing on another digitiser.
_UKCTOCS_PEAK_WIDTHS = 40
_RAMS_PEAK_SHARE = 1 / 3


def detect(corrected: Corrected, reference: Reference, settings: Settings) -> Candidates:
    """The candidate peaks of all spectra, smoothed block by block to spare a copy of the study."""
    smooth = smoother(reference, settings)
    detector = DETECTORS[settings.detect].function(reference, settings)
    intensity = corrected.spectra.intensity
    deisotoper = Deisotoper(reference) if reference.envelopes else None

    def search(group: slice) -> Found:
        own, noises = intensity[group], corrected.noise.of(group)
        blocks, parts, readings = row_blocks(*own.shape), [], []
        for rows in blocks:
            block, noise = smooth(own[rows]), noises.of(rows)
            threshold = detector.threshold(block, noise)
            parts.append(detector.find(block, threshold, noise))
            if deisotoper:
                readings.append(deisotoper.read(block, threshold))
        found = Found.joined(parts, [rows.start for rows in blocks])
        if not deisotoper:
            return found
        heights = deisotoper.heights(np.vstack(readings), corrected, group)
        return deisotoper.in_profiles(found, heights, settings)

    groups = row_groups(*intensity.shape)
    found = Found.joined(in_parallel(search, groups), [group.start for group in groups])
    return Candidates.in_order(found, len(intensity))


@DETECTORS.add(
    "apex",
    "Signal to noise",
    "searched for peaks that stand above the noise, each placed at the centroid of its top",
    uses=("snr",),
)
def at_apexes(reference: Reference, settings: Settings) -> Detector:
    """Maxima `snr` times the local noise high, which a real valley parts from any taller one."""
    log_mz, span = np.log(reference.mz), resolved_span(reference, settings)
    valley = valley_depth(span_window(span, log_mz.size) if span else 1)

    def find(block: Matrix, threshold: Matrix, noise: Noise) -> Found:
        return Found(*apexes_of_block(block, threshold, noise.sd, noise.centres, valley, log_mz))

    return Detector(lambda block, noise: noise.threshold(settings.snr, log_mz.size), find)


@DETECTORS.add(
    "snr",
    "Signal to noise, highest point",
    "searched for local maxima that stand above the noise",
    uses=("snr",),
)
def above_noise(reference: Reference, settings: Settings) -> Detector:
    """The maximum within half the peak width, `snr` times the local noise high."""
    points = reference.mz.size
    return Detector(lambda block, noise: noise.threshold(settings.snr, points), _maxima(reference))


@DETECTORS.add(
    "local_mean",
    "Signal to local mean",
    "searched for local maxima that pass a multiple of the local mean and a minimum height "
    "(Gammerman 2006)",
    uses=("snr", "least_height"),
)
def above_local_mean(reference: Reference, settings: Settings) -> Detector:
    """Maxima above `snr` times the local mean and above a minimum height, as in UKCTOCS."""
    points, lowest = reference.mz.size, settings.least_height
    window = span_window(_UKCTOCS_PEAK_WIDTHS * reference.peak_points / points, points)
    mean = moving_average(reference.mz, window)

    def threshold(block: Matrix, noise: Noise) -> Matrix:
        floor = noise.threshold(settings.snr, points) if lowest is None else np.float32(lowest)
        return np.maximum(np.float32(settings.snr) * mean(block), floor)

    return Detector(threshold, _maxima(reference))


@DETECTORS.add(
    "window",
    "Window maximum",
    "searched for window maxima above the background (Yasui 2003)",
    uses=("neighbours",),
)
def window_maximum(reference: Reference, settings: Settings) -> Detector:
    """Maxima over 100 points on each side that pass the background (Tibshirani 2004, 2.2)."""
    log_mz, neighbours = np.log(reference.mz), float(settings.neighbours or _PPC_NEIGHBOURS)
    position = np.arange(log_mz.size, dtype=np.float64)
    background = running_line(reference.mz, span_window(_PPC_BACKGROUND_SPAN, log_mz.size))

    @_row_by_row
    def find(y: Matrix, threshold: Matrix) -> Found:
        index, reach = local_maxima(y, threshold, position, neighbours)
        index = index[np.isinf(reach)]
        at, height = log_mz[index], y[index].astype(np.float64)
        return Found.of_one(at, height, distance_to_taller(at, height))

    return Detector(lambda block, noise: background(block), find)


@DETECTORS.add(
    "rise_fall",
    "Rise and fall",
    "searched for maxima with a steady rise and fall (Liu 2006)",
    uses=("neighbours",),
)
def rise_and_fall(reference: Reference, settings: Settings) -> Detector:
    log_mz = np.log(reference.mz)
    steps = settings.neighbours or max(2, round(_RAMS_PEAK_SHARE * reference.peak_points))

    @_row_by_row
    def find(y: Matrix, threshold: Matrix) -> Found:
        slope = np.sign(np.diff(y))
        turns = np.flatnonzero(slope[1:] != slope[:-1]) + 1
        runs = np.diff(turns, prepend=0, append=slope.size)
        steady = (runs[:-1] >= steps) & (runs[1:] >= steps)
        index = turns[steady & (slope[turns - 1] > 0) & (slope[turns] < 0)]
        return _found_at(index[y[index] > threshold[index]], y, log_mz)

    return Detector(_above_zero, find)


@DETECTORS.add(
    "listed",
    "A supplied list",
    "read at the local maxima nearest to a supplied list of peaks (Wagner 2003)",
    uses=("peak_list", "mass_tolerance"),
)
def at_listed_masses(reference: Reference, settings: Settings) -> Detector:
    """The highest point within the tolerance of each listed mass, if it is above zero."""
    log_mz, listed = np.log(reference.mz), np.log(settings.peak_list)
    listed = listed[(listed >= log_mz[0]) & (listed <= log_mz[-1])]
    if not listed.size:
        cause = f"no listed peak lies between m/z {reference.mz[0]:g} and {reference.mz[-1]:g}"
        remedy = "Enter their masses under Peak list (peak_list), or choose another peak detection"
        raise InputError("Settings", cause, remedy)
    starts = np.searchsorted(log_mz, listed - settings.mass_tolerance)
    ends = np.maximum(np.searchsorted(log_mz, listed + settings.mass_tolerance), starts + 1)

    @_row_by_row
    def find(y: Matrix, threshold: Matrix) -> Found:
        index = np.unique([a + y[a:b].argmax() for a, b in zip(starts, ends, strict=True)])
        return _found_at(index[y[index] > threshold[index]], y, log_mz)

    return Detector(_above_zero, find)


def _row_by_row(find: Callable[[Matrix, Matrix], Found]) -> Finder:
    """A finder from a function of one spectrum and its threshold."""
    return lambda block, threshold, noise: Found.joined(list(map(find, block, threshold)))


def _maxima(reference: Reference) -> Finder:
    log_mz = np.log(reference.mz)

    @_row_by_row
    def find(y: Matrix, threshold: Matrix) -> Found:
        index, reach = local_maxima(y, threshold, log_mz, WIDEST_PEAK / 2)
        return Found.of_one(log_mz[index], y[index].astype(np.float64), 2 * reach)

    return find


def _found_at(index: Ints, y: Matrix, log_mz: Floats) -> Found:
    """The candidates at `index`, each hidden by a taller one within half the peak width."""
    at, height = log_mz[index], y[index].astype(np.float64)
    return Found.of_one(at, height, 2 * distance_to_taller(at, height))


def _above_zero(block: Matrix, noise: Noise) -> Matrix:
    """A threshold of zero: to every later step, a height of 0 means no peak."""
    return np.zeros_like(block)
