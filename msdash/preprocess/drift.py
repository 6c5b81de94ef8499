"""Drift of any size up to `MAX_DRIFT`, found with no tolerance given, in spectra and in lists."""

from collections.abc import Sequence

import numpy as np

from msdash.data.arrays import Floats
from msdash.preprocess.scatter import common_positions, mass_scatter
from msdash.preprocess.warp import AS_READ, Landmarks, Warp, line_through, warp_through
from msdash.threads import kernel

MAX_DRIFT = 0.02

_PEAKS_MATCHED, _COMMON_PEAKS = 60, 100
# Low, so that each of several unlike species finds peaks of its own among the common ones.
_COMMON_SHARE = 0.15
_MIN_MATCHES = 5
_MAX_ROUNDS = 8
_SPANS_IN_REACH, _MEDIANS_IN_REACH, _MIN_REACH = 4, 6, 2e-5
_CLEAR_OF_CHANCE = 5
_MEDIANS_OF_USUAL = 4
_AS_THICK = 0.5


def drift_warp(found: Landmarks, masses: Floats) -> Warp:
    """The line that lays the peaks onto `masses`; as read if no more agree than by chance.

    It starts where the offsets of all nearby pairs lie thickest, and then takes in the peaks that
    lie as close to the line as the others do.
    """
    seen = found.tallest(_PEAKS_MATCHED).mz
    x, at = np.log(seen), np.log(masses)
    offsets = x - at[:, None]
    nearby = np.sort(offsets[np.abs(offsets) <= MAX_DRIFT])
    few = max(_MIN_MATCHES, min(seen.size, masses.size) // 6)
    if min(nearby.size, seen.size) < few:
        return AS_READ
    spans = nearby[few - 1 :] - nearby[: nearby.size - few + 1]
    reach = max(_SPANS_IN_REACH * spans.min(), _MIN_REACH)
    true, observed, close, reach = _matched(masses, seen, _thickest(nearby, reach), reach)
    if not true.size:
        return AS_READ
    # As many as lie nearby without matching, and at least what evenly strewn peaks would give.
    strewn = 2 * MAX_DRIFT * seen.size * masses.size / max(np.ptp(x), 2 * MAX_DRIFT)
    chance = max(nearby.size - close, strewn / 2) * reach / 2 / MAX_DRIFT
    is_sure = close >= _MIN_MATCHES - 1 + chance + _CLEAR_OF_CHANCE * np.sqrt(chance)
    if not is_sure:
        return AS_READ
    # Interpolating would damp the noise of a spectrum that drifted, so that it got more peaks.
    return warp_through([(true, observed)]).model_copy(update={"whole_points": True})


@kernel
def _matched(
    masses: Floats, seen: Floats, offset: float, reach: float
) -> tuple[Floats, Floats, int, float]:
    """The masses that a line passes within reach of a peak (none if too few), those peaks, how
    many lie within half the reach, and the reach. Line and reach are refitted until they settle."""
    x, expected, matches, close = np.log(seen), np.log(masses) + offset, 0, 0
    agree, peak = np.empty(masses.size, np.int64), np.empty(masses.size, np.int64)
    true, observed, misses = np.empty(masses.size), np.empty(masses.size), np.empty(masses.size)
    for _ in range(_MAX_ROUNDS):
        count = 0
        for k in range(masses.size):
            nearest = 0
            for j in range(x.size - 1):
                nearest += (x[j] + x[j + 1]) / 2 < expected[k]
            agree[count], peak[count] = k, nearest
            true[count], observed[count] = masses[k], seen[nearest]
            count += abs(x[nearest] - expected[k]) <= reach
        if count < _MIN_MATCHES or reach > MAX_DRIFT / 2:
            return true[:0], observed[:0], 0, reach
        slope, intercept = line_through(true[:count], observed[:count], True)
        for k in range(masses.size):
            root = np.sqrt(masses[k])
            expected[k] = 2 * np.log(max(intercept + slope * root, root / 2))
        for k in range(count):
            miss, place = abs(x[peak[k]] - expected[agree[k]]), k
            while place and misses[place - 1] > miss:
                misses[place], place = misses[place - 1], place - 1
            misses[place] = miss
        reach, close = max(_MEDIANS_IN_REACH * misses[count // 2], _MIN_REACH), 0
        while close < count and misses[close] <= reach / 2:
            close += 1
        if count == matches:
            break
        matches = count
    return true[:matches], observed[:matches], close, reach


def _thickest(offsets: Floats, reach: float) -> float:
    """Where the sorted offsets lie thickest. Evenly spaced peaks fit as well one step further on,
    so of places that are about as thick, it is the nearest to no drift at all."""
    first, end = (
        np.searchsorted(offsets, offsets - reach),
        np.searchsorted(offsets, offsets + reach),
    )
    thick = np.flatnonzero(end - first >= _AS_THICK * (end - first).max())
    least = thick[np.abs(offsets[thick]).argmin()]
    return float(offsets[(first[least] + end[least] - 1) // 2])


def common_masses(found: Sequence[Landmarks]) -> Floats:
    """The masses of the tall peaks that the spectra share, as most of the spectra have them.

    Drift would smear them, so the spectra are first laid onto one of them.
    """
    tall = [one.tallest(_PEAKS_MATCHED) for one in found]
    # Rich in peaks, but not the richest, which may be so by a fault.
    by_size = np.argsort([one.mz.size for one in found], kind="stable")
    tried = [[drift_warp(one, tall[k].mz) for one in tall] for k in _pivots(by_size.tolist())]
    warps = max(tried, key=lambda own: sum(warp.matches for warp in own))
    usual = _usual([warp for warp in warps if warp.matches], tall[by_size[-1]].mz)
    lists = [
        np.log(usual.observed(warp.true(one.mz)) if warp.matches else one.mz)
        for one, warp in zip(tall, warps, strict=True)
    ]
    scatter = mass_scatter(lists)
    if scatter is None:
        return np.empty(0)
    return np.exp(common_positions(lists, scatter, _COMMON_SHARE, _COMMON_PEAKS))


def _pivots(by_size: list[int]) -> list[int]:
    """Two spectra to try, in case one is unlike all the others."""
    return sorted({by_size[len(by_size) * 3 // 4], by_size[len(by_size) // 2]})


def _usual(warps: Sequence[Warp], near: Floats) -> Warp:
    """The mean of these one-line warps, without those that are far from the rest at `near`."""
    if not warps:
        return AS_READ
    shift = np.array([np.log(warp.observed(near) / near).mean() for warp in warps])
    distance = np.abs(shift - np.median(shift))
    knots = np.array([warp.observed_roots for warp in warps])
    usual = knots[distance <= _MEDIANS_OF_USUAL * np.median(distance)].mean(axis=0)
    return warps[0].replace(observed_roots=tuple(usual.tolist()))
