"""The lasso as it lets peaks in: its error beside PPC's (Tibshirani 2004, Figure 9), and its
weights and Mallows' Cp (Liu 2006, Figure 11)."""

import dataclasses
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from msdash.analysis.explore import TuningCurve, tuning_curve
from msdash.analysis.learners.learner import MethodLearner, method_learner
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.groups import group_means
from msdash.data.progress import Pacer, Pause, Progress, silent
from msdash.data.settings import Settings
from msdash.data.words import counted, error_name
from msdash.models.learner import Classifier
from msdash.models.mallows import MallowsPath, mallows_path, screened
from msdash.models.selection import by_welch
from msdash.models.steps import Linear, Platt, Standardise
from msdash.threads import one_blas_thread
from msdash.validation.cross_validation import cross_validate


@dataclass(frozen=True, eq=False)
class FittedPath:
    """One classifier for each value of the grid, which numbers them."""

    each: tuple[Classifier, ...]

    def probabilities(self, x: Any, grid: Floats) -> Floats:
        return np.array([self.at(value).model.predict(x) for value in grid])

    def at(self, value: float) -> Classifier:
        return self.each[int(value)]


@dataclass(frozen=True, eq=False)
class UntunedLearner:
    """A method as a `Learner` with all its candidates left open, as PPC leaves Δ."""

    tuned: MethodLearner
    grid: Floats
    rule = "best"
    is_compiled, slack = False, 0

    @property
    def y(self) -> Ints:
        return self.tuned.y

    @property
    def settings(self) -> Settings:
        return self.tuned.settings

    def fit(self, train: Bools) -> tuple[FittedPath, Any]:
        self.tuned.pause()
        features, x = self.tuned.tables(self.y, train)
        present, classes = np.unique(self.y[train]), self.y.max() + 1
        steps = (
            Platt(1.0, np.zeros(present.size)),
            Linear(np.eye(classes)[present], np.zeros(classes)),
        )
        models = self.tuned.method.paths[0](self.tuned.training(x, train))
        return FittedPath(tuple(Classifier(features, each.then(*steps)) for each in models)), x

    def with_labels(self, y: Ints) -> Self:
        return dataclasses.replace(self, tuned=self.tuned.with_labels(y))


@dataclass(frozen=True, eq=False)
class LassoPaths:
    """`ppc` is Explore's curve, and `lasso` the like over its penalties, on the same folds.

    `path` sets the class `case` against the rest, on the heights at `mz`.
    """

    ppc: TuningCurve
    lasso: TuningCurve
    path: MallowsPath
    mz: Floats
    case: str

    @property
    def measure(self) -> str:
        return error_name(self.ppc.balanced)

    @property
    def finding(self) -> str:
        if min(self.ppc.error.min(), self.lasso.error.min()) >= self.ppc.guessing - 1e-12:
            return "Neither the lasso nor PPC does better than guessing with any number of peaks."
        lasso, ppc = _lowest(self.lasso), _lowest(self.ppc)
        return f"The lasso's lowest {self.measure} is {lasso}; PPC's is {ppc}."

    @property
    def expectation(self) -> str:
        kept = self.path.sizes[self.path.best]
        return (
            f"Both minima are optimistic, and guessing gives {self.ppc.guessing:.0%}. "
            f"Mallows' Cp keeps {kept} of the {counted(self.mz.size, 'peak')} that differ most."
        )


def _lowest(curve: TuningCurve) -> str:
    best = np.lexsort((curve.peak_counts, curve.error.round(12)))[0]
    return f"{curve.error[best]:.0%}, with {counted(int(curve.peak_counts[best]), 'peak')}"


def on_splits(settings: Settings) -> Settings:
    """The settings of the lasso on PPC's splits; like Explore's curve, with batches uncorrected."""
    return settings.replace(classifier="ppc-lasso", correct_batches=False)


def lasso_paths(pipeline: Pipeline, progress: Progress = silent) -> LassoPaths:
    own, pause = (
        Pipeline(pipeline.study, on_splits(pipeline.settings)),
        Pacer(progress, "Lasso").pause,
    )
    with one_blas_thread():
        lasso, (path, mz) = _lasso_curve(own, pause), _on_heights(own, pause)
    return LassoPaths(tuning_curve(own), lasso, path, mz, own.samples.classes[-1])


def _lasso_curve(pipeline: Pipeline, pause: Pause) -> TuningCurve:
    """As in the paper, each penalty's number of peaks is that of the fit to all the samples."""
    learner = UntunedLearner(method_learner(pipeline, pause), np.empty(0))
    whole, _ = learner.fit(np.ones(learner.y.size, dtype=np.bool_))
    sizes = np.array([each.size for each in whole.each])
    learner = dataclasses.replace(learner, grid=np.arange(sizes.size, dtype=np.float64))
    curve = cross_validate(learner, pipeline.fold_of)
    errors = curve.error, curve.standard_error
    return TuningCurve(curve.grid, *errors, sizes, curve.chance, curve.balanced)


def _on_heights(pipeline: Pipeline, pause: Pause) -> tuple[MallowsPath, Floats]:
    """The path and its peaks' m/z. Cp takes its rows as independent: each is a subject's mean."""
    learner = method_learner(pipeline.replace(classifier="lasso", fill_missing=True), pause)
    everyone, samples = np.ones(learner.y.size, dtype=np.bool_), pipeline.samples
    features, x = learner.tables(learner.y, everyone)
    pairs = samples.subject * len(samples.classes) + samples.y
    _, first, row = np.unique(pairs, return_index=True, return_inverse=True)
    x, is_case = group_means(x, row), samples.y[first] == len(samples.classes) - 1
    x = Standardise.fit(x)(x)
    training = dataclasses.replace(learner.training(x[row], everyone), x=x, y=is_case.astype(int))
    columns = by_welch(training, screened(len(x)))
    return mallows_path(x[:, columns], is_case), np.asarray(features.mz)[columns]
