"""Drift of any size up to `MAX_DRIFT`, found with no tolerance given, in spectra and in lists."""

from collections.abc import Sequence

import numpy as np

from msdash.data.arrays import Floats
from msdash.preprocess.scatter import common_positions, mass_scatter
from msdash.preprocess.warp import AS_READ, Landmarks, Warp, on_line, warp_through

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
    x, at, roots = np.log(seen), np.log(masses), np.sqrt(masses)
    offsets = x - at[:, None]
    nearby = np.sort(offsets[np.abs(offsets) <= MAX_DRIFT])
    few = max(_MIN_MATCHES, min(seen.size, masses.size) // 6)
    if min(nearby.size, seen.size) < few:
        return AS_READ
    spans = nearby[few - 1 :] - nearby[: nearby.size - few + 1]
    reach, matches = max(_SPANS_IN_REACH * spans.min(), _MIN_REACH), 0
    expected, halfway = at + _thickest(nearby, reach), (x[1:] + x[:-1]) / 2
    for _ in range(_MAX_ROUNDS):
        nearest = np.searchsorted(halfway, expected)
        agree = np.flatnonzero(np.abs(x[nearest] - expected) <= reach)
        if agree.size < _MIN_MATCHES or reach > MAX_DRIFT / 2:
            return AS_READ
        true, observed = masses[agree], seen[nearest[agree]]
        expected = 2 * np.log(np.maximum(on_line(roots, true, observed), roots / 2))
        misses = np.sort(np.abs(np.log(observed) - expected[agree]))
        reach = max(_MEDIANS_IN_REACH * misses[misses.size // 2], _MIN_REACH)
        if agree.size == matches:
            break
        matches = agree.size
    close = np.searchsorted(misses, reach / 2, side="right")
    # As many as lie nearby without matching, and at least what evenly strewn peaks would give.
    strewn = 2 * MAX_DRIFT * seen.size * masses.size / max(np.ptp(x), 2 * MAX_DRIFT)
    chance = max(nearby.size - close, strewn / 2) * reach / 2 / MAX_DRIFT
    is_sure = close >= _MIN_MATCHES - 1 + chance + _CLEAR_OF_CHANCE * np.sqrt(chance)
    if not is_sure:
        return AS_READ
    # Interpolating would damp the noise of a spectrum that drifted, so that it got more peaks.
    return warp_through([(true, observed)]).model_copy(update={"whole_points": True})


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
