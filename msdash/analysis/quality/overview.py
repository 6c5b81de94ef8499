"""A study spectrum by spectrum, whether or not it has classes: what the Spectra page shows."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from msdash.analysis.pipeline import Pipeline, once
from msdash.analysis.quality.confounding import names_order
from msdash.analysis.quality.measures import Similarity, common_sites, similarity
from msdash.data.arrays import Floats, Ints, Matrix
from msdash.data.columns import SheetColumn, read_column, sheet_column
from msdash.data.errors import InputError
from msdash.data.peaks import Sites
from msdash.data.samples import Samples, choose_classes, control_first, training_rows
from msdash.data.settings import Stage
from msdash.data.sheet import folded
from msdash.data.study import Study
from msdash.peaks.match import heights_at
from msdash.preprocess.calibrants import without_calibrants
from msdash.preprocess.reference import Reference
from msdash.readers.sheets.unique_names import spectrum_names
from msdash.threads import in_parallel, row_blocks

Window = tuple[float, float]

NO_CLASS = "No class"
MAX_MEANS = 12
GEL_ROWS, GEL_COLUMNS = 200, 600
_POINTS_AT_ONCE = 256


class Overview(Pipeline):
    """The same stages for every open spectrum but those of classes that were left out.

    Each spectrum is its own sample, and keeps its true class even where labels are shuffled.
    Where these are the spectra of the analysis, the two share their cached stages.
    """

    def replace(self, **changes: Any) -> "Overview":
        return Overview(self.study, self.settings.replace(**changes))

    def key(self, stage: Stage) -> tuple[Hashable, ...]:
        own = super().key(stage)
        return (*own, self._analysis.key("preprocess")) if self._analysis else own

    @once
    def _analysis(self) -> Pipeline | None:
        """The analysis, if it has fewer spectra and its preprocessing can be put to the others."""
        analysis = Pipeline(self.study, self.settings)
        with suppress(InputError):
            fewer = analysis.samples.rows.size < len(self.samples)
            # A reference knows the calibrants of its own spectra only.
            if fewer and analysis.has_profiles and self.settings.calibrate != "calibrant":
                return analysis
        return None

    @once
    def reference(self) -> Reference:
        """The analysis's reference, so that its spectra look here exactly as it treats them."""
        return self._analysis.reference if self._analysis else super().reference

    @once
    def labels(self) -> tuple[str, ...]:
        """The class of each of the study's spectra, indexed like `names`."""
        return self.study.sheet.labels()

    @once
    def names(self) -> list[str]:
        return spectrum_names(self.study)

    @once
    def similarity(self) -> Similarity:
        return similarity(self)

    @once
    def samples(self) -> Samples:
        study, wanted = self.study, self.settings.classes or ()
        labels, picked = self.labels, {"", *map(folded, wanted)}
        rows = training_rows(without_calibrants(study, self.settings))
        rows = [row for row in rows if not wanted or folded(labels[row]) in picked]
        if not rows:
            cause = "every spectrum is excluded, locked away or in a class that is left out"
            raise InputError(study.name, cause, "Restore a spectrum, or choose other classes")
        classes = wanted or (NO_CLASS,)
        with suppress(InputError):
            classes = choose_classes(study, wanted)
        y = [classes.index(labels[row]) if labels[row] in classes else -1 for row in rows]
        own, names = np.arange(len(rows)), self.names
        shown = tuple(names[row] for row in rows)
        return Samples(shown, classes, np.array(y, dtype=np.int64), own, np.array(rows), own)

    @once
    def groups(self) -> SheetColumn:
        """The classes as a column, the compared ones first and the spectra with none last."""
        cells = [self.labels[row] or NO_CLASS for row in self.samples.rows]
        present = set(cells)
        order = [*self.samples.classes, *control_first(present - {NO_CLASS}), NO_CLASS]
        levels = tuple(name for name in dict.fromkeys(order) if name in present)
        number = {name: k for k, name in enumerate(levels)}
        level = np.array([number[cell] for cell in cells], dtype=np.int64)
        return SheetColumn("Class", "categories", levels, level, np.full(level.size, np.nan))

    @once
    def mz_range(self) -> Window:
        if self.has_profiles:
            return float(self.reference.mz[0]), float(self.reference.mz[-1])
        log_mz = self.candidates.peaks.log_mz
        if not log_mz.size:
            remedy = "Widen the m/z range in the settings, or check the files"
            raise InputError(self.study.name, "no peak is listed in the m/z range", remedy)
        return 0.99 * float(np.exp(log_mz[0])), 1.01 * float(np.exp(log_mz[-1]))

    def column(self, name: str) -> SheetColumn:
        return sheet_column(self.study.sheet, name, self.samples.rows)

    def index_of(self, row: int) -> int | None:
        """The place among `spectra` of the study's spectrum `row`, if it is among them."""
        return next(iter(np.flatnonzero(self.samples.rows == row).tolist()), None)


def run_order_column(study: Study) -> str | None:
    """The column that says best when each spectrum was measured: the one with most values."""
    columns = [read_column(k, cells) for k, cells in study.sheet.columns.items() if names_order(k)]
    values = {each.name: np.unique(each.value[np.isfinite(each.value)]).size for each in columns}
    return max((name for name in values if values[name] > 1), key=values.__getitem__, default=None)


def ordered_by(column: SheetColumn) -> Ints:
    """The order of the spectra by the column: unknown cells last, ties in order of import."""
    return np.lexsort((column.value, column.level, column.level < 0))


@dataclass(frozen=True, eq=False)
class Means:
    """Groups x points: the mean and the standard deviation of the groups numbered `levels`."""

    mz: Floats
    levels: Ints
    mean: Matrix
    sd: Matrix


def class_means(overview: Overview) -> Means:
    """Each class's mean corrected spectrum; for peak lists, its mean heights at common peaks.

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
            points = slice(start, start + step)
            for k, own in enumerate(members):
                block = heights[own, points].astype(np.float64)
                mean[k, points] = block.mean(axis=0)
                sd[k, points] = block.std(axis=0, ddof=int(own.size > 1))

        step = max(_POINTS_AT_ONCE, row_blocks(mz.size + 1, level.size)[0].stop)
        in_parallel(fill, range(0, mz.size, step))
        return Means(mz, levels, mean, sd)

    stage: Stage = "preprocess" if overview.has_profiles else "align"
    return overview.cached(("class means", level.tobytes(), levels.tobytes()), stage, compute)


def _heights(overview: Overview) -> tuple[Floats, Matrix | Floats]:
    if overview.has_profiles:
        return overview.reference.mz, overview.corrected.spectra.intensity
    settings = overview.settings
    peaks = overview.candidates.at_width(settings.peak_width)
    at = common_sites(peaks, settings.peak_width, settings.min_prevalence)
    return np.exp(at), heights_at(Sites(at, at, at), peaks, settings)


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
