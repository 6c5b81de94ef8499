"""Any classifier, fitted to a study: on some of its samples to be tested, or on all to be used."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from msdash.analysis.compare.plan import Plan
from msdash.analysis.learners.features import Table, tables_for
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.errors import InputError
from msdash.data.progress import Pause, Progress, silent
from msdash.data.spectra import Spectrum
from msdash.models.classifiers import METHODS, find_method
from msdash.models.fitting import among_all_classes, choose_peaks, fit_classifier
from msdash.models.method import Method, Model, Training
from msdash.validation.resampling import assign_folds

__all__ = ["METHODS", "Fitted", "Learner", "fit_method"]

_INNER_FOLDS = 5


@dataclass(frozen=True, eq=False)
class Fitted:
    method: Method
    classes: tuple[str, ...]
    table: Table
    model: Model

    def probabilities(self, spectra: Sequence[Spectrum], sample_of: Ints) -> Floats:
        """Samples x classes for new spectra; `sample_of` numbers each one's sample from 0."""
        return self.model.predict(self.table.read(spectra, np.asarray(sample_of, dtype=np.int64)))

    @property
    def size(self) -> int:
        """How many peaks, points or coefficients it uses."""
        return self.table.size if self.model.used is None else self.model.used.size

    @property
    def mz(self) -> Floats:
        """Where they are; empty if it takes in the whole spectrum."""
        mz, used = self.table.mz, self.model.used
        return np.empty(0) if mz is None else mz if used is None else mz[used]


class Learner:
    """One method on one study. All that depends on the training samples happens in `fit`."""

    def __init__(self, pipeline: Pipeline, method: Method, plan: Plan, pause: Pause) -> None:
        self.pipeline = pipeline.replace(**method.changes(pipeline.settings))
        self.method, self.plan, self.pause = method, plan, pause
        self.table = tables_for(method, self.pipeline, plan.fill, pause)

    def training(self, table: Table, train: Bools) -> Training:
        samples, settings = self.pipeline.samples, self.pipeline.settings
        present, y = np.unique(samples.y[train], return_inverse=True)
        if present.size < 2:
            cause = "a fold leaves only one class to learn from"
            raise InputError(self.method.title, cause, "Check the subject column")
        inner = assign_folds(y, samples.subject[train], _INNER_FOLDS, settings.seed)
        return Training(table.x[train], y, inner, settings, self.pause)

    def fit(self, train: Bools) -> Fitted:
        table, columns = self.table(train), None
        training = self.training(table, train)
        if self.method.reads == "heights":
            columns = choose_peaks(training, self.plan.select, self.plan.top or self.method.peaks)
        samples = self.pipeline.samples
        model = fit_classifier(self.method, training, columns)
        model = among_all_classes(model, np.unique(samples.y[train]), len(samples.classes))
        return Fitted(self.method, samples.classes, table, model)


def fit_method(
    pipeline: Pipeline, name: str, plan: Plan | None = None, progress: Progress = silent
) -> Fitted:
    """A method of `METHODS` on all the open samples. The same input gives the same model.

    PPC takes the Δ that Explore shows. `plan` says how classifiers on heights choose their peaks.
    """
    method = find_method(name)
    if method.reads == "peaks":
        own = pipeline.replace(**method.changes(pipeline.settings))
        pipeline = pipeline.replace(delta=own.delta)
    learner = Learner(pipeline, method, plan or Plan(), lambda: progress(0, method.title))
    return learner.fit(np.ones(len(pipeline.samples), dtype=np.bool_))
