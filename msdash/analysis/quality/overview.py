"""A study spectrum by spectrum, whether or not it has classes: what the Spectra page shows."""

from collections.abc import Hashable
from contextlib import suppress
from typing import Any

import numpy as np

from msdash.analysis.cohort import once
from msdash.analysis.isotopes import Isotopes
from msdash.analysis.measured import Measured
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.confounding import names_order
from msdash.analysis.quality.measures import Similarity, similarity
from msdash.data.arrays import Window
from msdash.data.columns import SheetColumn, read_column, sheet_column
from msdash.data.errors import InputError
from msdash.data.samples import Samples, choose_classes, control_first, training_rows
from msdash.data.settings import Stage
from msdash.data.sheet import folded
from msdash.data.study import Study
from msdash.data.subset import within
from msdash.preprocess.calibrants import without_calibrants
from msdash.preprocess.reference import Reference
from msdash.readers.sheets.unique_names import spectrum_names

NO_CLASS = "No class"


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
    def measured(self) -> list[Measured]:
        return self._analysis.measured if self._analysis else super().measured

    @once
    def before_isotopes(self) -> Reference:
        """The analysis's reference, so that its spectra look here exactly as it treats them."""
        return self._analysis.before_isotopes if self._analysis else super().before_isotopes

    @once
    def isotopes(self) -> Isotopes:
        return self._analysis.isotopes if self._analysis else super().isotopes

    @once
    def labels(self) -> tuple[str, ...]:
        """The class of each of the study's spectra, indexed like `names`."""
        return self.study.sheet.labels()

    @once
    def names(self) -> list[str]:
        return spectrum_names(self.study)

    @once
    def similarity(self) -> Similarity:
        """The analysis's own spectra stand out here if they do there, as its warnings say."""
        own, analysis = similarity(self), Pipeline(self.study, self.settings)
        with suppress(InputError):
            if (rows := analysis.samples.rows).size < len(self.samples):
                return own.as_judged_by(similarity(analysis), self.samples.rows.searchsorted(rows))
        return own

    @once
    def samples(self) -> Samples:
        study, wanted = self.study, self.settings.classes or ()
        labels, picked = self.labels, {"", *map(folded, wanted)}
        rows = training_rows(within(without_calibrants(study, self.settings), self.settings.where))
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
