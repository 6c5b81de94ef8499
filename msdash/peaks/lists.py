"""Lists and tables of peaks from other software: what they hold, and their heights made ready."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Floats
from msdash.data.errors import InputError
from msdash.data.settings import Settings
from msdash.data.spectra import Spectrum
from msdash.peaks.candidates import Candidates, Found, distance_to_taller
from msdash.peaks.columns import all_masses, is_aligned, match_columns
from msdash.peaks.deisotope import Deisotoper
from msdash.peaks.linkage import complete_linkage
from msdash.preprocess import quotient, scales
from msdash.preprocess.chain import calibrate
from msdash.preprocess.normalise import PEAK_SUM
from msdash.preprocess.reference import Reference, at_random

# A common peak of lists is the tallest within this reach. Any window tells brightness, so it need
# not suit the instrument, and no slider rescales the heights.
_REACH = 0.002
_SPECTRA_SURVEYED = 500
# With fewer, normalising unasked would let two or three markers pass for brightness.
_PEAKS_FOR_AUTOMATIC = 10
_CELLS_FOR_A_PEAK = 100

_Listed = tuple[Floats, Floats]
"""The corrected masses in the m/z range, and their linear heights with 0 for an absent peak."""


@dataclass(frozen=True, eq=False)
class ListSurvey:
    """What a study's lists show without labels; `reference` has a table's columns as its `mz`.

    `spread` is the SD of their log brightness, or 0 if normalising is not called for.
    `negatives` counts the values under 0 that a linear scale takes as absent peaks, and `empty`
    the columns in which no spectrum has a peak.
    """

    reference: Reference
    scale: scales.HeightScale
    spread: float
    negatives: int
    empty: int


def survey_lists(
    spectra: Sequence[Spectrum], settings: Settings, aligned: Reference | None = None
) -> ListSurvey:
    """The columns, scale and brightness of the lists, as far as the settings leave them open.

    `aligned` holds the common peaks where the lists are to be corrected for drift.
    """
    distinct = {each.digest: each for each in spectra}
    some = at_random(list(distinct.values()), _SPECTRA_SURVEYED)
    reference = Reference.of_lists(_columns(spectra, settings))
    scale = settings.height_scale
    if scale == "auto":
        scale = _guessed_scale(some, reference.mz)
    reference = aligned or reference
    values = np.concatenate([each.intensity for each in spectra], dtype=np.float64)
    _check_scale(values, scale)
    if scale == "centred":
        reference = dataclasses.replace(reference, offset=scales.centring_offset(values))
    negatives = int(np.count_nonzero(values < 0)) * (scale == "linear")
    present = scales.linear_heights(values, scale, reference.offset) > 0
    filled = np.concatenate([each.mz for each in spectra])[present]
    empty = int(np.count_nonzero(~np.isin(reference.mz, filled)))
    spread = 0.0
    if scale not in ("presence", "centred"):
        lists = [_as_listed(each, reference, scale, settings) for each in some]
        reference, spread = _with_levels(lists, reference, settings)
    return ListSurvey(reference, scale, spread, negatives, empty)


def _with_levels(
    lists: Sequence[_Listed], reference: Reference, settings: Settings
) -> tuple[Reference, float]:
    """The reference with the common peaks' levels, and the spread of the lists' brightness."""
    masses = reference.mz if reference.mz.size else _recurring_masses(lists)
    heights = _heights_near(masses, lists, reference, settings)
    common, levels = quotient.common_levels(heights)
    spread = 0.0
    if common.size >= _PEAKS_FOR_AUTOMATIC:
        spread = quotient.brightness_spread(heights[:, common], levels)
    return reference.with_levels(masses[common], levels), spread


def listed_candidates(
    spectra: Sequence[Spectrum], reference: Reference, settings: Settings
) -> Candidates:
    """The lists' peaks with linear, normalised heights. No width hides a column that is kept."""
    lists = [_as_listed(each, reference, settings.height_scale, settings) for each in spectra]
    found = []
    for (mz, height), factor in zip(lists, _factors(lists, reference, settings), strict=True):
        if settings.table_columns == "keep":
            own, column = match_columns(mz, reference.mz, settings.mass_tolerance)
            mz, height = reference.mz[column], height[own]
        log_mz, height = np.log(mz[height > 0]), height[height > 0] / factor
        if settings.normalise == "quotient":
            # The peak that gave the median lands on its level: a tie that rounding must not break.
            height = height.astype(np.float32).astype(np.float64)
        if settings.table_columns == "keep":
            found.append(Found.of_one(log_mz, height, np.full(log_mz.size, np.inf)))
        else:
            found.append(Found.of_one(log_mz, height, 2 * distance_to_taller(log_mz, height)))
    candidates = Candidates.in_order(Found.joined(found), len(found))
    return Deisotoper(reference).in_lists(candidates) if reference.envelopes else candidates


def list_factors(spectra: Sequence[Spectrum], reference: Reference, settings: Settings) -> Floats:
    """What each list's heights are divided by."""
    lists = [_as_listed(each, reference, settings.height_scale, settings) for each in spectra]
    return _factors(lists, reference, settings)


def _as_listed(spectrum: Spectrum, reference: Reference, scale: str, settings: Settings) -> _Listed:
    mz = spectrum.mz
    inside = (mz > 0) & (mz >= (settings.mz_min or 0)) & (mz <= (settings.mz_max or np.inf))
    values = spectrum.intensity[inside].astype(np.float32).astype(np.float64)
    (warp,) = calibrate([spectrum], reference, settings)
    return warp.true(mz[inside]), scales.linear_heights(values, scale, reference.offset)


def _factors(lists: Sequence[_Listed], reference: Reference, settings: Settings) -> Floats:
    if settings.normalise == "peaks":
        return np.array([height.sum() / PEAK_SUM or 1.0 for _, height in lists])
    if settings.normalise != "quotient" or not reference.levels:
        return np.ones(len(lists))
    masses, levels = np.array(reference.levels).T
    heights = _heights_near(masses, lists, reference, settings)
    return np.nan_to_num(quotient.median_quotients(heights, levels), nan=1.0)


def _heights_near(
    masses: Floats, lists: Sequence[_Listed], reference: Reference, settings: Settings
) -> Floats:
    """Lists x masses: the height in that column of a table, or of the tallest peak within reach."""
    heights = np.zeros((len(lists), masses.size))
    for row, (mz, height) in zip(heights, lists, strict=True):
        if reference.mz.size:
            own, column = match_columns(mz, reference.mz, settings.mass_tolerance)
            whole = np.bincount(column, height[own], reference.mz.size)
            row[:] = whole[np.searchsorted(reference.mz, masses).clip(max=whole.size - 1)]
        elif masses.size:
            edges = np.searchsorted(mz, np.outer(masses, [1 - _REACH, 1 + _REACH]))
            tallest = np.maximum.reduceat(np.append(height, 0), edges.ravel())[::2]
            row[:] = np.where(edges[:, 0] < edges[:, 1], tallest, 0)
    return heights


def _recurring_masses(lists: Sequence[_Listed]) -> Floats:
    """The masses at which a quarter of the lists have a peak that tops all within reach."""
    tallest = []
    for mz, height in lists:
        log_mz = np.log(mz[height > 0])
        tallest.append(log_mz[distance_to_taller(log_mz, height[height > 0]) > 2 * _REACH])
    pooled = np.sort(np.concatenate(tallest))
    edges = complete_linkage(pooled, 2 * _REACH)
    middle = pooled[(edges[:-1] + edges[1:]) // 2]
    return np.exp(middle[np.diff(edges) >= len(lists) / 4])


def _columns(spectra: Sequence[Spectrum], settings: Settings) -> Floats:
    if is_aligned(spectra):
        return all_masses(spectra)
    if settings.table_columns != "keep":
        return np.empty(0)
    masses = all_masses(spectra)
    if masses.size * len(spectra) > _CELLS_FOR_A_PEAK * sum(each.mz.size for each in spectra):
        cause = f"the lists share hardly any of their {masses.size:,} masses, so they are no table"
        raise InputError("Settings", cause, "Set Columns of a table (table_columns) to automatic")
    return masses


def _guessed_scale(spectra: Sequence[Spectrum], columns: Floats) -> scales.HeightScale:
    if not columns.size:
        return "presence" if all((each.intensity == 1).all() for each in spectra) else "linear"
    table = np.zeros((len(spectra), columns.size))
    for row, each in zip(table, spectra, strict=True):
        row[np.searchsorted(columns, each.mz[each.mz > 0])] = each.intensity[each.mz > 0]
    return scales.guess_scale(table)


def _check_scale(values: Floats, scale: str) -> None:
    largest = float(np.abs(values).max(initial=0))
    base = scales.LOG_BASES.get(scale)
    if base and largest > math.log(scales.LARGEST_HEIGHT, base):
        cause = f"the heights reach {largest:g}, too much for the scale {scale}"
        raise InputError("Settings", cause, "Choose another Scale of the heights (height_scale)")
