"""The scale that a table's values are on, and the heights that they stand for.

Every later step takes a height to be positive and linear, and 0 to mean no peak. So values on
another scale are converted once, and a log table gives just what its linear form gives.
"""

import math
from typing import Literal

import numpy as np

from msdash.data.arrays import Bools, Floats

HeightScale = Literal["linear", "log2", "log10", "ln", "centred", "presence"]

LOG_BASES = {"log2": 2.0, "log10": 10.0, "ln": math.e}
LARGEST_HEIGHT = 1e30

# No detector counts beyond 2**40, and no share of a total is under 2**-40.
_LARGEST_LOG = 40
_MIN_VALUES, _MANY_COLUMNS = 4, 20
# Peak heights vary by a fifth or more between subjects; their logs by a few percent.
_LOW_CV, _HIGH_CV = 0.12, 0.35


def is_written(values: Floats) -> Bools:
    """Where a table has a value. The readers give a 0 that is one as -0, and a missing one as 0."""
    return (values != 0) | np.signbit(values)


def guess_scale(values: Floats) -> HeightScale:
    """The scale of a table of spectra x columns. A log's base cannot be told: it is taken as 2."""
    known = values[values != 0]
    if known.size and known.min() == known.max() > 0:
        return "presence"
    columns = np.where(is_written(values), values, np.nan)
    columns = columns[:, np.count_nonzero(values, axis=0) >= _MIN_VALUES]
    columns = columns[:, np.nanstd(columns, axis=0) > 0] if columns.size else columns
    if not columns.size:
        return "linear"
    mean, sd = np.nanmean(columns, axis=0), np.nanstd(columns, axis=0, ddof=1)
    could_be_log = np.abs(known).max() <= _LARGEST_LOG
    if known.min() > 0:
        whole = _uncensored(columns)
        return "log2" if could_be_log and _is_even_scatter(mean[whole], sd[whole]) else "linear"
    if _is_centred(columns, mean, sd):
        return "centred"
    # What a baseline leaves under zero is slight, and only in the faintest columns.
    if np.mean(known < 0) < 0.25 and (not could_be_log or _is_rising_scatter(mean, sd)):
        return "linear"
    return "log2" if could_be_log else "centred"


def centring_offset(values: Floats) -> float:
    """A round number that lifts all values above 0, with room for lower ones in new samples."""
    return float(f"{-2 * min(float(values.min(initial=0)), 0):.1g}")


def linear_heights(values: Floats, scale: str, offset: float = 0.0) -> Floats:
    """The heights that values on a scale stand for: positive, or 0 where there is no peak."""
    if scale in LOG_BASES:
        limit = math.log(LARGEST_HEIGHT, LOG_BASES[scale])
        return np.where(is_written(values), LOG_BASES[scale] ** values.clip(-limit, limit), 0)
    if scale == "centred":
        return np.where(is_written(values), np.maximum(values + offset, 1 / LARGEST_HEIGHT), 0)
    return (values > 0).astype(np.float64) if scale == "presence" else np.maximum(values, 0)


def _is_centred(columns: Floats, mean: Floats, sd: Floats) -> bool:
    """Whether the columns' middles are nearer to 0 than chance leaves them, or they are z-scores.

    Some of a centred table's samples are only roughly centred, but z-scores keep an SD of 1.
    """
    error = sd / np.sqrt(np.count_nonzero(~np.isnan(columns), axis=0))
    middles = mean, np.nanmedian(columns, axis=0)
    is_exact = min(np.median(np.abs(middle) / error) for middle in middles) < 0.25
    return bool(is_exact or (np.median(np.abs(mean)) < 0.25 and abs(np.median(sd) - 1) < 0.1))


def _uncensored(columns: Floats) -> Bools:
    """The columns with the fewest gaps: all that have none, and at least `_MANY_COLUMNS`.

    A detection limit cuts the scatter of faint columns, so that of logs would rise with the level.
    """
    gaps = np.isnan(columns).sum(axis=0)
    return gaps <= np.sort(gaps)[:_MANY_COLUMNS].max()


def _is_even_scatter(mean: Floats, sd: Floats) -> bool:
    """Whether tall columns scatter no more than low ones, and all too little for heights."""
    cv, (slope, error) = np.median(sd / mean), _scatter_slope(mean, sd)
    if np.median(mean) < 1 or cv > _HIGH_CV:
        return False
    # Columns of about one level show no slope, so their scatter alone must tell.
    is_too_steady = cv < _LOW_CV and mean.size >= _MANY_COLUMNS and slope - 2 * error < 0.3
    return bool(slope + 2 * error < 0.5 or is_too_steady)


def _is_rising_scatter(mean: Floats, sd: Floats) -> bool:
    """Whether scatter grows with height, and no column lies clearly below zero."""
    slope, error = _scatter_slope(mean[mean > sd], sd[mean > sd])
    return bool(slope - 2 * error > 0.3 and (mean > -sd).all())


def _scatter_slope(mean: Floats, sd: Floats) -> tuple[float, float]:
    """The slope of log SD on log mean, with its error: 1 for heights, 0 for their logs.

    It is unknown where most columns have about one level: the few markers would decide it.
    """
    if mean.size < 5 or np.ptp(np.quantile(mean, [0.25, 0.75])) < np.median(sd):
        return 0.0, math.inf
    x, y = np.log(mean) - np.log(mean).mean(), np.log(sd) - np.log(sd).mean()
    slope = x @ y / (x @ x)
    return float(slope), math.sqrt(np.sum((y - slope * x) ** 2) / (x.size - 2) / (x @ x))
