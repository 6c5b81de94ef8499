"""Putting a spectrum's points in order, and telling a profile from a list of peaks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from msdash.data.arrays import Floats
from msdash.data.spectra import Kind

EVEN_TABLE = (
    "Its masses are evenly spaced, but its values cannot be whole spectra, so it was read as a "
    "table of peaks. The setting “Read as” overrules that."
)

_ENOUGH_TO_JUDGE = 4000
_ENOUGH_COLUMNS, _MOST_COLUMNS = 8, 10_000
# A quarter of a linear instrument's peak, which digitisers are finer than; and twice that peak.
_FINE_STEP, _COARSE_STEP = 0.0004, 0.003
# The correlation of one step with the next is -0.5 for unrelated columns, and over 0 along peaks.
# A few steps tell it only roughly, so the limit is eased by its standard error.
_ZIGZAG, _REPEATED = -0.25, 0.6


def in_order(mz: Floats, intensity: NDArray[Any]) -> tuple[Floats, Floats]:
    """The points sorted by m/z. Repeats come from rounding, so they are averaged, not summed."""
    axis, position, repeats = np.unique(mz, return_inverse=True, return_counts=True)
    return axis, np.bincount(position, intensity) / repeats


@np.errstate(all="ignore")
def guess_kind(mz: Floats) -> Kind:
    """The kind: a profile if the m/z steps are regular, as a digitiser's are; else peaks."""
    if mz.size < 3:
        return "peaks"
    start = max(0, (mz.size - _ENOUGH_TO_JUDGE) // 2)
    middle = mz[start : start + _ENOUGH_TO_JUDGE]
    steps = np.diff(middle)
    change = np.maximum(steps[1:], steps[:-1]) / np.minimum(steps[1:], steps[:-1])
    if mz.size < 100:
        return "profile" if change.max() < 1.2 and steps.max() <= 10 else "peaks"
    # An axis rounded to few decimals has steps of one, two or three units of the last digit.
    dense = steps.mean() < 0.002 * np.abs(middle).mean()
    if (change < (2.01 if dense else 1.05)).mean() > 0.85:
        return "profile"
    # Stripped of its zeros, a profile is even only in stretches. So is a list of isotopes.
    even = (change < 1.03) & (np.abs(steps[1:] - 1) > 0.03)
    return "profile" if even.mean() > 0.25 else "peaks"


def cannot_be_profile(mz: Floats, rows: Sequence[NDArray[Any]]) -> bool:
    """Whether values at even steps are peaks or bins all the same.

    No digitiser gives only 0 and 1. And in a profile a peak covers several points, so only noise
    zigzags from point to point: not alike in all spectra, nor at steps wider than a peak.
    """
    if not 2 < mz.size <= _MOST_COLUMNS or not len(rows) or mz.min() <= 0:
        return False
    if (step := np.median(np.abs(np.diff(np.log(mz))))) < _FINE_STEP:
        return False
    values = np.nan_to_num(np.array(rows[:: len(rows) // 200 + 1], dtype=np.float64))
    if values.any() and ((values == 0) | (values == 1)).all():
        return True
    if mz.size < _ENOUGH_COLUMNS or len(values) < 2:
        return False
    # The root keeps a few tall peaks from deciding.
    roots = np.sign(values) * np.sqrt(np.abs(values))
    first, second = (np.diff(half.mean(axis=0)) for half in np.array_split(roots, 2))
    rise = first + second
    is_repeated = first @ second > _REPEATED * np.linalg.norm(first) * np.linalg.norm(second)
    zigzags = rise[1:] @ rise[:-1] < (_ZIGZAG + rise.size**-0.5) * (rise @ rise)
    return bool(zigzags and (is_repeated or step > _COARSE_STEP))


def with_written_zeros(values: NDArray[Any]) -> NDArray[Any]:
    """The values of peaks, where a 0 that is a value is -0, since 0 means no peak.

    It is one in a log or centred table, unless zeros are so many that they must stand for blanks.
    """
    zeros, known = np.count_nonzero(values == 0), values[np.isfinite(values) & (values != 0)]
    if not zeros or not (known < 0).any():
        return values
    close = np.count_nonzero(np.abs(known) < known.std() / 10)
    is_value = np.isnan(values).any() or zeros <= close / 2 + 1
    return np.where(values == 0, -0.0, values).astype(values.dtype) if is_value else values


def is_digitised(mz: Floats) -> bool:
    """Whether this is a profile beyond doubt, whatever its file says."""
    steps = np.diff(mz)
    if steps.size < _ENOUGH_TO_JUDGE:
        return False
    return bool((np.abs(np.diff(steps)) < 0.05 * steps[1:]).mean() > 0.95)


def refill_zeros(mz: Floats, intensity: NDArray[Any], limit: int) -> tuple[Floats, NDArray[Any]]:
    """The points with the zeros that an exporter left out, unless they would exceed `limit`."""
    coarse = np.diff(mz[::8])
    if mz.size < 32 or mz[0] <= 0 or not (coarse[1:] > 1.3 * coarse[:-1]).any():
        return mz, intensity
    power, steps = max(((power, _steps(mz**power)) for power in (0.5, 1.0)), key=_evenness)
    missing = np.where(_stripped(steps, intensity), np.rint(steps) - 1, 0)
    if not 0 < missing.sum() <= limit - mz.size:
        return mz, intensity
    positions = np.arange(mz.size) + np.concatenate([[0], np.cumsum(missing)]).astype(np.int64)
    axis = np.interp(np.arange(positions[-1] + 1), positions, mz**power) ** (1 / power)
    filled = np.zeros(axis.size, intensity.dtype)
    axis[positions], filled[positions] = mz, intensity
    return axis, filled


def _steps(axis: Floats) -> Floats:
    """Each step in units of the digitiser's, which is the typical one among the smallest."""
    steps = np.diff(axis)
    unit = np.median(steps[steps <= 1.4 * np.quantile(steps, 0.1)])
    return steps / unit if unit > 0 else np.ones_like(steps)


def _evenness(candidate: tuple[float, Floats]) -> float:
    return float(np.mean(np.abs(candidate[1] - 1) < 0.05))


def _stripped(steps: Floats, intensity: NDArray[Any]) -> NDArray[np.bool_]:
    """Which steps span left-out zeros, rather than a range that was cut out or a coarser axis."""
    gaps = steps > 1.5
    edges = np.maximum(intensity[:-1], intensity[1:])
    if intensity.min() <= 0:
        # ProteoWizard keeps a zero on each side of a run.
        return gaps & (intensity[:-1] == 0) & (intensity[1:] == 0)
    # CompassXport keeps none; its gaps are many, and begin and end where the signal is weakest.
    weak = (steps > 3.5).sum() >= 2 and np.median(edges[gaps]) <= np.median(intensity)
    return gaps & (weak and gaps.mean() < 0.6 and _evenness((1, steps)) > 0.3)
