"""Any method as a learner on a study, and as the classifier of all its training samples."""

import dataclasses
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from msdash.analysis.compare.plan import Plan
from msdash.analysis.learners.features import Tables, tables_for
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Bools, Ints
from msdash.data.errors import InputError
from msdash.data.progress import Pause, Progress, silent
from msdash.data.settings import Settings
from msdash.models.classifiers import find_method
from msdash.models.fitting import among_all_classes, choose_peaks, fit_classifier
from msdash.models.learner import Classifier, Learner
from msdash.models.method import Method, Training
from msdash.validation.resampling import assign_folds

_INNER_FOLDS = 5


@dataclass(frozen=True, eq=False)
class MethodLearner:
    """The `Learner` of every method that tunes itself."""

    method: Method
    plan: Plan
    tables: Tables
    y: Ints
    subject: Ints
    settings: Settings
    pause: Pause
    grid = np.zeros(1)
    is_compiled = False

    def training(self, x: Any, train: Bools) -> Training:
        present, y = np.unique(self.y[train], return_inverse=True)
        if present.size < 2:
            cause = "a fold leaves only one class to learn from"
            raise InputError(self.method.title, cause, "Check the subject column")
        inner = assign_folds(y, self.subject[train], _INNER_FOLDS, self.settings.seed)
        return Training(x[train], y, inner, self.settings, self.pause)

    def fit(self, train: Bools) -> tuple[Classifier, Any]:
        features, x = self.tables(self.y, train)
        training, columns = self.training(x, train), None
        if self.method.reads == "heights":
            columns = choose_peaks(training, self.plan.select, self.plan.top or self.method.peaks)
        model = fit_classifier(self.method, training, columns)
        model = among_all_classes(model, np.unique(self.y[train]), int(self.y.max()) + 1)
        return Classifier(features, model), x

    def with_labels(self, y: Ints) -> Self:
        return dataclasses.replace(self, y=y)


def learner_of(pipeline: Pipeline, method: Method, plan: Plan, pause: Pause) -> Learner[Any]:
    own = pipeline.replace(**method.changes(pipeline.resolved))
    return own.learner if method.is_ppc else method_learner(own, method, plan, pause)


def method_learner(pipeline: Pipeline, method: Method, plan: Plan, pause: Pause) -> MethodLearner:
    samples, tables = pipeline.samples, tables_for(method, pipeline, plan.fill, pause)
    return MethodLearner(method, plan, tables, samples.y, samples.subject, pipeline.resolved, pause)


def fit_method(
    pipeline: Pipeline, name: str, plan: Plan | None = None, progress: Progress = silent
) -> tuple[Classifier, Any]:
    """A method's classifier of all the training samples, and their table. PPC takes Explore's Δ."""
    method = find_method(name)
    learner = learner_of(pipeline, method, plan or Plan(), lambda: progress(0, method.title))
    fitted, x = learner.fit(np.ones(learner.y.size, dtype=np.bool_))
    delta = pipeline.replace(**method.changes(pipeline.resolved)).delta if method.is_ppc else 0
    return fitted.at(delta), x
