"""Aligned tables: telling one from lists of peaks, and finding its columns in another table."""

from collections.abc import Sequence

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.data.spectra import Spectrum

_SPECTRA_COMPARED = 200
# How far one peak's mass wanders between the spectra of a linear instrument.
_SCATTER = 0.001
_SAME_MASS = 1e-5


def all_masses(spectra: Sequence[Spectrum]) -> Floats:
    """Every positive m/z that some spectrum lists, rising."""
    axes = {id(each.mz): each.mz for each in spectra}
    masses = np.unique(np.concatenate([np.empty(0), *axes.values()]))
    return masses[masses > 0]


def is_aligned(spectra: Sequence[Spectrum]) -> bool:
    """Whether a peak has exactly the same mass in every spectrum, however the files were laid out.

    Masses also recur in lists that were rounded, or picked from one digitiser's points. There a
    peak falls now on one mass and now on the next, so close masses are never seen together.
    """
    some = [each for each in spectra if each.intensity.any()]
    some = some[:: len(some) // _SPECTRA_COMPARED + 1]
    if len(some) < 2:
        return False
    masses, column = np.unique(
        np.concatenate([each.mz[each.intensity != 0] for each in some]), return_inverse=True
    )
    count = np.bincount(column)
    if count[count > 1].sum() < 0.75 * column.size:
        return False
    if all(np.array_equal(each.mz, some[0].mz) for each in some):
        return True
    # Each spectrum's masses rise, so two neighbours that it has follow each other.
    together = np.bincount(column[:-1][np.diff(column) == 1], minlength=masses.size)[:-1]
    either = (np.diff(masses) < np.maximum(_SCATTER * masses[1:], 1.01)) & (together == 0)
    wandering = np.append(either, False) | np.append(False, either)
    return bool(count[wandering].sum() < 0.5 * column.size)


def match_columns(mz: Floats, columns: Floats, tolerance: float) -> tuple[Ints, Ints]:
    """The masses that are one of the columns, and which: those that are each other's nearest.

    A table that was aligned apart has slightly other masses. But where most are the same, the
    rest are other peaks.
    """
    if not (mz.size and columns.size):
        return np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int64)
    column = _nearest(columns, mz)
    distance = np.abs(mz / columns[column] - 1)
    is_same_table = np.mean(distance == 0) > 0.5
    near = distance <= (_SAME_MASS if is_same_table else tolerance)
    own = np.flatnonzero(near & (_nearest(mz, columns[column]) == np.arange(mz.size)))
    return own, column[own]


def _nearest(rising: Floats, wanted: Floats) -> Ints:
    return np.searchsorted((rising[1:] + rising[:-1]) / 2, wanted)
