"""The numbers in the Spectra page's figures, for the page and the report alike."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from msdash.analysis.quality.measures import common_sites, peak_counts
from msdash.analysis.quality.overview import NO_CLASS, Overview
from msdash.data.arrays import Bools, Floats, Ints, Matrix, Window
from msdash.data.columns import SheetColumn
from msdash.data.peaks import Sites
from msdash.data.settings import Stage
from msdash.peaks.lists import listed_candidates
from msdash.peaks.match import heights_at
from msdash.peaks.stages import Stages, stages_of
from msdash.preprocess.chain import calibrate
from msdash.threads import in_parallel, kernel, row_blocks

MAX_MEANS = 12
GEL_ROWS, GEL_COLUMNS = 200, 600
_POINTS_AT_ONCE = 2048


@dataclass(frozen=True, eq=False)
class Arrangement:
    """An order of the spectra, and the name of the block that each then falls in."""

    order: Ints
    blocks: Sequence[str]

    @classmethod
    def by(cls, overview: Overview, column: SheetColumn | None) -> "Arrangement":
        """In the order of `column`; with none, in the order of import."""
        if column is None:
            return cls(np.arange(len(overview.samples)), [""] * len(overview.samples))
        order = ordered_by(column)
        return cls(order, [column.levels[k] if k >= 0 else "unknown" for k in column.level[order]])


def measures(overview: Overview, names: Collection[str] | None = None) -> dict[str, Floats]:
    """Each measure of quality, or those named, for each spectrum; NaN where it does not apply."""
    alike, factor = overview.similarity, overview.normalisation_factor
    every: dict[str, Callable[[], Floats]] = {
        "total": lambda: alike.total,
        "peaks": lambda: peak_counts(overview).astype(np.float64),
        "factor": lambda: np.where((factor == 1).all(), np.nan, factor),
        "correlation": lambda: alike.correlation,
        "shift": lambda: 1e6 * overview.mass_shift,
        "agreement": lambda: alike.agreement,
    }
    return {name: measure() for name, measure in every.items() if names is None or name in names}


@dataclass(frozen=True, eq=False)
class Dots:
    """For each spectrum: its name, its row in the study, its class, and whether it stands out."""

    names: Sequence[str]
    rows: Ints
    classes: SheetColumn
    outlier: Bools


def dots_of(overview: Overview, names: Sequence[str]) -> Dots:
    failed = np.isin(np.arange(len(overview.samples)), list(overview.similarity.outliers))
    return Dots(names, overview.samples.rows, overview.groups, failed)


@dataclass(frozen=True, eq=False)
class ListedPeaks:
    """A peak list as read; `kept` are the peaks that go into the analysis."""

    mz: Floats
    height: NDArray[Any]
    kept: Bools


def one_spectrum(overview: Overview, row: int) -> Stages | ListedPeaks | None:
    """The study's spectrum `row` as the analysis treats it, even if excluded; None if empty."""
    spectrum, settings = overview.study.spectra[row], overview.resolved
    if not spectrum.mz.size:
        return None
    if overview.has_profiles:
        return stages_of(spectrum, overview.reference, settings)
    candidates = listed_candidates([spectrum], overview.reference, settings)
    used = candidates.at_width(settings.peak_width).log_mz
    (warp,) = calibrate([spectrum], overview.reference, settings)
    kept = np.isin(np.log(warp.true(np.maximum(spectrum.mz, 1e-30))), used)
    return ListedPeaks(spectrum.mz, spectrum.intensity, kept)


def ordered_by(column: SheetColumn) -> Ints:
    """The spectra in the column's order: unknown cells last, and ties as imported."""
    return np.lexsort((column.value, column.level, column.level < 0))


@dataclass(frozen=True, eq=False)
class Means:
    """Groups x points: the mean and the standard deviation of the groups numbered `levels`."""

    mz: Floats
    levels: Ints
    mean: Matrix
    sd: Matrix
    listed: bool


def class_means(overview: Overview) -> Means:
    """The mean of each class's corrected spectra; of peak lists, at their common peaks.

    Only the largest classes get one; spectra with no class, only where there are no classes.
    """
    level, names = overview.groups.level, overview.groups.levels
    sizes = np.bincount(level)[: max(len(names) - (NO_CLASS in names), 1)]
    levels = np.sort(np.argsort(-sizes, kind="stable")[:MAX_MEANS])
    members = [np.flatnonzero(level == k) for k in levels]

    def compute() -> Means:
        mz, heights = _heights(overview)
        mean, sd = np.zeros((2, levels.size, mz.size), dtype=np.float32)

        def fill(start: int) -> None:
            points = slice(start, start + _POINTS_AT_ONCE)
            for k, own in enumerate(members):
                _moments(heights, own, start, mean[k, points], sd[k, points])

        in_parallel(fill, range(0, mz.size, _POINTS_AT_ONCE))
        return Means(mz, levels, mean, sd, listed=not overview.has_profiles)

    stage: Stage = "preprocess" if overview.has_profiles else "align"
    return overview.cached(("class means", level.tobytes(), levels.tobytes()), stage, compute)


@kernel
def _moments(heights: Matrix | Floats, rows: Ints, start: int, mean: Matrix, sd: Matrix) -> None:
    """Fill in the mean and standard deviation of these rows, from the column `start` on."""
    total, squares, first = np.zeros(mean.size), np.zeros(mean.size), heights[rows[0], start:]
    for row in rows:
        own = heights[row, start:]
        for i in range(mean.size):
            # About the first row, so that the squares keep their digits.
            away = np.float64(own[i]) - first[i]
            total[i] += away
            squares[i] += away * away
    for i in range(mean.size):
        mean[i] = first[i] + total[i] / rows.size
        sd[i] = np.sqrt(max(squares[i] - total[i] ** 2 / rows.size, 0) / max(rows.size - 1, 1))


def _heights(overview: Overview) -> tuple[Floats, Matrix | Floats]:
    if overview.has_profiles:
        return overview.reference.mz, overview.corrected.spectra.intensity
    settings = overview.resolved
    peaks = overview.candidates.at_width(settings.peak_width)
    if settings.table_columns == "keep":
        at = np.unique(peaks.log_mz)
    else:
        at = common_sites(peaks, settings.peak_width, settings.min_prevalence)
    return np.exp(at), heights_at(Sites(at, at, at), peaks, settings)


@dataclass(frozen=True, eq=False)
class GelView:
    """For each lane: its intensities, its name, the row in the study and the class of its first
    spectrum, and the name of its block (blank where the order has no blocks)."""

    lanes: Matrix
    names: Sequence[str]
    rows: Ints
    group: Ints
    blocks: Sequence[str]


def gel_view(
    overview: Overview, arrangement: Arrangement, window: Window, names: Sequence[str]
) -> GelView:
    order = arrangement.order
    lanes, starts = gel(overview, order, window)
    first, others = order[starts], np.diff(starts, append=order.size) - 1
    named = [names[k] + f" and {n} more" * bool(n) for k, n in zip(first, others, strict=True)]
    blocks = [arrangement.blocks[start] for start in starts]
    return GelView(lanes, named, overview.samples.rows[first], overview.groups.level[first], blocks)


def gel(overview: Overview, order: Ints, window: Window) -> tuple[Matrix, Ints]:
    """Lanes x even steps of m/z, each the highest point in its step; and where in `order` each
    lane starts. Past `GEL_ROWS` spectra, a lane is the mean of neighbours in that order."""
    lanes = min(order.size, GEL_ROWS)
    starts = np.arange(lanes) * order.size // lanes
    if overview.has_profiles:
        each = _profile_lanes(overview, window)
    else:
        each = _listed_lanes(overview, window)
    sizes = np.diff(starts, append=order.size).astype(np.float32)
    return np.divide(np.add.reduceat(each[order], starts), sizes[:, None], dtype=np.float32), starts


def _profile_lanes(overview: Overview, window: Window) -> Matrix:
    mz, intensity = overview.reference.mz, overview.corrected.spectra.intensity
    # Steps narrower than the points' spacing all take the nearest point.
    nearest = np.searchsorted((mz[1:] + mz[:-1]) / 2, np.linspace(*window, GEL_COLUMNS + 1))
    inside = intensity[:, nearest[0] : nearest[-1] + 1]
    starts = nearest[:-1] - nearest[0]
    blocks = row_blocks(*inside.shape)
    return np.vstack(in_parallel(lambda rows: np.maximum.reduceat(inside[rows], starts, 1), blocks))


def _listed_lanes(overview: Overview, window: Window) -> Matrix:
    peaks = overview.candidates.peaks
    peaks = peaks.where((peaks.log_mz >= np.log(window[0])) & (peaks.log_mz < np.log(window[1])))
    # Two steps wide, so that a lone peak can be seen.
    steps = GEL_COLUMNS // 2
    step = ((np.exp(peaks.log_mz) - window[0]) / np.ptp(window) * steps).astype(np.int64)
    lanes = np.zeros((peaks.owners, steps), dtype=np.float32)
    np.maximum.at(lanes, (peaks.owner, step.clip(0, steps - 1)), peaks.height.astype(np.float32))
    return lanes
