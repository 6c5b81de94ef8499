"""The settings' classifier on a study: as a learner, and fitted to all the training samples."""

import dataclasses
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from msdash.analysis.learners.batch_correction import BatchCorrected, batches_to_correct
from msdash.analysis.learners.feature_maps import HeightFeatures
from msdash.analysis.learners.features import ComponentFeatures, Tables, tables_for
from msdash.analysis.learners.panel import PanelLearner, fit_panel
from msdash.analysis.learners.profiles import raw_settings
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Bools, Ints
from msdash.data.errors import InputError
from msdash.data.progress import Pause, Progress, silent
from msdash.data.settings import Settings
from msdash.models.classifiers import find_method
from msdash.models.learner import Classifier, Learner, Model
from msdash.models.method import Method, Training
from msdash.models.selection import choose_peaks, on_columns
from msdash.models.steps import Linear
from msdash.models.tuning import fit_members
from msdash.threads import one_blas_thread
from msdash.validation.resampling import assign_folds

_INNER_FOLDS = 5


@dataclass(frozen=True, eq=False)
class MethodLearner:
    """The `Learner` of every method that tunes itself."""

    method: Method
    tables: Tables
    y: Ints
    block: Ints
    settings: Settings
    pause: Pause
    grid = np.zeros(1)
    rule = "best"
    is_compiled, slack = False, 0

    def training(self, x: Any, train: Bools, bins: int = 0) -> Training:
        present, y = np.unique(self.y[train], return_inverse=True)
        if present.size < 2:
            cause = "a fold leaves only one class to learn from"
            raise InputError(self.method.title, cause, "Check the subject column")
        inner = assign_folds(y, self.block[train], _INNER_FOLDS, self.settings.seed)
        is_saved = bool(train.all())
        return Training(x[train], y, inner, self.settings, self.pause, bins, is_saved=is_saved)

    def fit(self, train: Bools) -> tuple[Classifier, Any]:
        (features, x), reads = self.tables(self.y, train), self.method.reads
        bins = features.bins if isinstance(features, HeightFeatures) else 0
        paths = [self._on_chosen_peaks] if reads == "heights" else self.method.paths
        model = fit_members(paths, self.training(x, train, bins))
        if isinstance(features, ComponentFeatures):
            model = dataclasses.replace(model, note=f"{model.note} {features.note}".strip())
        present, classes = np.unique(self.y[train]), int(self.y.max()) + 1
        if present.size < classes:
            # A class that the training samples lacked gets the probability 0.
            model = model.then(Linear(np.eye(classes)[present], np.zeros(classes)))
        return Classifier(features, model), x

    def with_labels(self, y: Ints) -> Self:
        return dataclasses.replace(self, y=y)

    def _on_chosen_peaks(self, training: Training) -> Iterator[Model]:
        """The peaks are chosen in each inner fold too, or its probabilities would be too sure."""
        most = self.settings.max_peaks or self.method.peaks_for(training.size)
        return on_columns(choose_peaks(training, most), self.method.paths[0], training)


def method_of(settings: Settings) -> Method:
    return find_method(settings.classifier)


def as_classified(pipeline: Pipeline) -> Pipeline:
    """The pipeline under the settings of its classifier, such as half the peak width."""
    changes = method_of(pipeline.settings).changes(pipeline.resolved)
    own = pipeline.replace(**changes) if changes else pipeline
    return BatchCorrected(own.study, own.settings) if batches_to_correct(own) else own


def learner_of(pipeline: Pipeline, pause: Pause) -> Learner[Any]:
    own = as_classified(pipeline)
    if method_of(own.settings).reads == "molecules":
        return PanelLearner.of(own, pause)
    return own.learner if method_of(own.settings).is_ppc else method_learner(own, pause)


def method_learner(pipeline: Pipeline, pause: Pause) -> MethodLearner:
    samples, method = pipeline.samples, method_of(pipeline.settings)
    tables = tables_for(method, pipeline, pause)
    return MethodLearner(method, tables, samples.y, pipeline.design.block, pipeline.resolved, pause)


def parameter_key(settings: Settings) -> tuple[Hashable, ...]:
    """What the classifier depends on once the samples are given and Δ is left open; no more, so
    that a slider reruns only the classifiers that it concerns."""
    reads, stages = method_of(settings).reads, settings.key("preprocess", "smooth", "align")
    depends = {
        "peaks": (*stages, *settings.key("split")),
        "heights": (*stages, *settings.key("classify")),
        "molecules": (*stages, settings.max_peaks, settings.fill_missing),
        "heights-and-bins": (*stages, settings.metric, settings.fill_missing),
    }
    whole = raw_settings(settings) if reads == "raw-components" else settings
    always = settings.correct_batches, settings.tuning, settings.classifier
    return *depends.get(reads, whole.key("preprocess")), *always


def final_classifier(pipeline: Pipeline, progress: Progress = silent) -> tuple[Classifier, Any]:
    """The classifier of all the training samples, and its table if on peaks. Δ is Explore's."""
    method, own = method_of(pipeline.settings), as_classified(pipeline)
    if method.is_ppc:
        model, heights = own.fit.model, own.fit.heights
        if own.learner.batches:
            model, heights = own.learner.fit(np.ones(len(own.samples), dtype=np.bool_))
        return own.curve.classifier(model, own.delta), heights
    if method.reads == "molecules":
        panel = fit_panel(own, lambda: progress(0, f"Fitting {method.title}"))
        return panel.classifier, panel.x

    def compute() -> tuple[Classifier, Any]:
        learner = method_learner(own, lambda: progress(0, f"Fitting {method.title}"))
        with one_blas_thread():
            classifier, x = learner.fit(np.ones(learner.y.size, dtype=np.bool_))
        if isinstance(classifier.features, ComponentFeatures):
            classifier = classifier.features.without_spectra(classifier.model)
        return classifier, x if method.on_peaks else None

    return pipeline.cached(("classifier", parameter_key(pipeline.settings)), "samples", compute)
