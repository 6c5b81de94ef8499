"""The small panel on a study: as a learner, and fitted to all the training samples."""

import dataclasses
from dataclasses import dataclass
from typing import Self, cast

import numpy as np

from msdash.analysis.learners.features import Tables, tables_for
from msdash.analysis.markers.ions import molecules_of
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.progress import Pause
from msdash.data.settings import Settings
from msdash.models.calibration import sample_weights
from msdash.models.classifiers import find_method
from msdash.models.learner import Classifier
from msdash.models.panel import Panels, forward_selection, panel_sizes
from msdash.peaks.features import SiteFeatures
from msdash.threads import one_blas_thread
from msdash.validation.cross_validation import Curve, cross_validate


@dataclass(frozen=True, eq=False)
class PanelLearner:
    """Every fit aligns the sites, groups them into molecules and selects among those anew."""

    pipeline: Pipeline
    tables: Tables
    y: Ints
    pause: Pause
    rule = "one_se"
    is_compiled, slack = False, 0

    @classmethod
    def of(cls, pipeline: Pipeline, pause: Pause) -> Self:
        tables = tables_for(find_method("panel"), pipeline, pause)
        return cls(pipeline, tables, pipeline.samples.y, pause)

    @property
    def settings(self) -> Settings:
        return self.pipeline.resolved

    @property
    def grid(self) -> Floats:
        return panel_sizes(self.settings.max_peaks)

    def fit(self, train: Bools) -> tuple[Panels, Floats]:
        self.pause()
        (features, x), balanced = self.tables(self.y, train), self.settings.is_balanced
        molecule = self._molecule_of(cast(SiteFeatures, features), train)
        own, y, classes = x[train], self.y[train], int(self.y.max()) + 1
        sites = forward_selection(own, y, molecule, int(self.grid[0]), balanced)
        return Panels.fit(features, own, y, sample_weights(y, balanced), sites, classes), x

    def with_labels(self, y: Ints) -> Self:
        return dataclasses.replace(self, y=y)

    def _molecule_of(self, features: SiteFeatures, train: Bools) -> Ints:
        """Each site's molecule, by the evidence of the training subjects alone."""
        heights = features.of_peaks(self.pipeline.peaks)
        return molecules_of(self.pipeline, features.mz, heights, self.y, train).main


@dataclass(frozen=True, eq=False)
class PanelFit:
    """The `panels` of all the samples, their table `x`, and the one that the `curve` chose."""

    panels: Panels
    x: Floats
    curve: Curve[Panels]
    classifier: Classifier


def fit_panel(pipeline: Pipeline, pause: Pause) -> PanelFit:
    def compute() -> PanelFit:
        learner = PanelLearner.of(pipeline, pause)
        with one_blas_thread():
            curve = cross_validate(learner, pipeline.fold_of)
            panels, x = learner.fit(np.ones(learner.y.size, dtype=np.bool_))
        return PanelFit(panels, x, curve, curve.classifier(panels, curve.best_value(learner.rule)))

    own = pipeline.settings
    key = "panel", own.folds, own.tuning, own.max_peaks, own.fill_missing, own.correct_batches
    return pipeline.cached(key, "align", compute)
