"""How far the masses of one molecule lie apart between spectra, and where the molecules lie."""

from collections.abc import Sequence

import numpy as np

from msdash.data.arrays import Floats

MIN_SCATTER = 2e-6
"""No time-of-flight instrument repeats a mass more closely."""

_RADII = np.geomspace(5e-7, 0.02, 41)
# Nine in ten differences of two normal values are under this many of their standard deviations.
_NINE_IN_TEN = 1.645 * np.sqrt(2)
_MEDIANS_IN_REACH = 6
_MIN_UNTIED = 0.1
_CLEAR_OF_CHANCE = 4
_SITE_REACH = 2.5
_NEIGHBOUR_SHARE = 0.15


def mass_scatter(lists: Sequence[Floats]) -> float | None:
    """The standard deviation of a molecule's log m/z between lists; None if they share no peaks.

    Finding a molecule's peaks takes a width, which is what is sought. But two peaks of one list
    are never one molecule, so they tell how many pairs lie within each distance by chance. The
    excess among pairs from different lists is the same molecule seen twice.
    """
    sizes = np.array([each.size for each in lists], dtype=np.float64)
    if np.count_nonzero(sizes) < 2:
        return None
    # Far enough apart that no radius spans two lists.
    within = _pairs_within(np.concatenate([each + 100 * k for k, each in enumerate(lists)]))
    others = sizes.sum() ** 2 / (sizes @ sizes) - 1
    chance = within * others
    excess = _pairs_within(np.concatenate(lists)) - within - chance
    last = int(np.argmax(excess - chance))
    if excess[last] <= _CLEAR_OF_CHANCE * others * np.sqrt(within[last] + 1):
        return None
    # Rounded masses often tie; the pairs that do not tie show how wide a site must be.
    untied = np.maximum.accumulate(excess[: last + 1] - excess[0])
    if untied[-1] <= _MIN_UNTIED * excess[last]:
        return MIN_SCATTER
    # Variants that exclude each other also make an excess, but far beyond the bulk of it.
    untied = untied[_RADII[: last + 1] <= _MEDIANS_IN_REACH * _radius_of(0.5, untied)]
    return max(float(_radius_of(0.9, untied) / _NINE_IN_TEN), MIN_SCATTER)


def common_positions(lists: Sequence[Floats], scatter: float, share: float, most: int) -> Floats:
    """The rising log m/z at which `share` of the lists have a peak; the `most` fullest."""
    x, reach = np.sort(np.concatenate(lists)), _SITE_REACH * scatter
    first, end = np.searchsorted(x, x - reach), np.searchsorted(x, x + reach, side="right")
    count = end - first
    found: list[float] = []
    while count.size and len(found) < most:
        fullest = int(count.argmax())
        if count[fullest] < max(share * len(lists), 2):
            break
        found.append(x[(first[fullest] + end[fullest] - 1) // 2])
        count[first[first[fullest]] : end[end[fullest] - 1]] = 0
    return np.unique(found)


def closest_neighbours(lists: Sequence[Floats], scatter: float) -> float:
    """The least distance between two common peaks that the lists often have side by side."""
    sites = common_positions(lists, scatter, _NEIGHBOUR_SHARE, max(each.size for each in lists) * 2)
    if sites.size < 2:
        return np.inf
    has = np.zeros((len(lists), sites.size), dtype=np.bool_)
    for row, each in zip(has, lists, strict=True):
        nearest = np.searchsorted((sites[1:] + sites[:-1]) / 2, each)
        row[nearest[np.abs(each - sites[nearest]) <= _SITE_REACH * scatter]] = True
    together = (has[:, 1:] & has[:, :-1]).mean(axis=0) >= _NEIGHBOUR_SHARE
    return float(np.diff(sites)[together].min(initial=np.inf))


def _pairs_within(log_mz: Floats) -> Floats:
    """How many pairs lie within each radius."""
    x = np.sort(log_mz)
    ends = np.array([np.searchsorted(x, x + radius, side="right").sum() for radius in _RADII])
    return ends - x.size * (x.size + 1) / 2


def _radius_of(share: float, pairs: Floats) -> float:
    """The radius that holds this share of the pairs; `pairs` rises from 0."""
    above = int(np.searchsorted(pairs, share * pairs[-1]))
    between = slice(above - 1, above + 1)
    return float(np.interp(share * pairs[-1], pairs[between], _RADII[between]))
