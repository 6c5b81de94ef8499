"""The one interface through which classifiers are validated, saved and applied."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, Protocol, Self, TypeVar

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.settings import Settings
from msdash.data.spectra import Spectrum
from msdash.models.steps import Select, Step, through

_TIE = 1e-9


class FeatureMap(Protocol):
    """The columns that training samples decided, and the way from new spectra to them."""

    @property
    def size(self) -> int:
        """The number of peaks, points or coefficients behind the columns."""

    @property
    def mz(self) -> Floats | None:
        """Each column's m/z; None if the columns have no place on the axis."""

    def of_new(
        self, spectra: Sequence[Spectrum], sample_of: Ints, batches: Sequence[str] = ()
    ) -> Any:
        """Samples x columns; `sample_of` numbers each spectrum's sample from 0.

        `batches` name the samples' batches, for a map that corrects those which it knows.
        """


@dataclass(frozen=True, eq=False)
class Model:
    """Its `steps` lead from a table to samples x classes: scores, or at last probabilities.

    `used` are the columns that it needs (None is all), and `importance` goes with them where the
    method has a measure of it. `inner_loss` is that of the folds on which it tuned itself.
    """

    steps: tuple[Step, ...]
    used: Ints | None = None
    note: str = ""
    importance: Floats | None = None
    inner_loss: float = np.inf

    def predict(self, x: Any) -> Floats:
        return through(self.steps, x)

    def after(self, step: Step) -> "Model":
        """The model on what `step` starts from."""
        used = self.used
        if isinstance(step, Select):
            used = step.index if used is None else step.index[used]
        return dataclasses.replace(self, steps=(step, *self.steps), used=used)

    def then(self, *steps: Step) -> "Model":
        return dataclasses.replace(self, steps=(*self.steps, *steps))


class Fitted(Protocol):
    """What a learner made of some training samples, at every value of its grid."""

    def probabilities(self, x: Any, grid: Floats) -> Floats:
        """Grid x samples x classes, from rows of the table that `Learner.fit` gave."""

    def at(self, value: float) -> "Classifier":
        """The classifier at one value of the grid."""


@dataclass(frozen=True, eq=False)
class Classifier:
    """A model with nothing left to tune, and the features that it reads."""

    features: FeatureMap
    model: Model

    def probabilities(self, x: Any, grid: Floats) -> Floats:
        return self.model.predict(x)[None]

    def at(self, value: float) -> Self:
        return self

    def then(self, *steps: Step) -> "Classifier":
        return Classifier(self.features, self.model.then(*steps))

    def classify(
        self, spectra: Sequence[Spectrum], sample_of: Ints, batches: Sequence[str] = ()
    ) -> Floats:
        """Samples x classes for new spectra."""
        return self.model.predict(self.features.of_new(spectra, sample_of, batches))

    @property
    def size(self) -> int:
        """The number of peaks, points or coefficients that it uses."""
        return self.features.size if self.model.used is None else self.model.used.size

    @property
    def chosen_mz(self) -> Floats:
        """The m/z of the columns that it uses; empty unless it left some out."""
        mz, used = self.features.mz, self.model.used
        return np.empty(0) if mz is None or used is None or used.size == mz.size else mz[used]


F_co = TypeVar("F_co", bound=Fitted, covariant=True)


class Learner(Protocol[F_co]):
    """One method, under one `Settings`, on one labelling of the samples."""

    @property
    def y(self) -> Ints: ...

    @property
    def settings(self) -> Settings: ...

    @property
    def grid(self) -> Floats:
        """What is left to tune, the simplest model last: PPC's Δ, at all of which it
        predicts at once. A method that tunes itself has one value."""

    @property
    def slack(self) -> int:
        """By how many steps of the grid a value's effect may move when the model is fitted anew."""

    @property
    def rule(self) -> str:
        """How cross-validation chooses on the grid: "best", or "one_se" for the simplest model
        within one standard error of the best."""

    @property
    def is_compiled(self) -> bool:
        """Whether `fit` is quick and frees the GIL, so that folds can run side by side."""

    def fit(self, train: Bools) -> tuple[F_co, Any]:
        """What the training samples alone teach, and every sample's row in its features."""

    def with_labels(self, y: Ints) -> Self: ...


def predicted_class(probabilities: Floats) -> Ints:
    """The most probable class of each row; of classes that tie but for rounding, the first."""
    # Class by class, since NumPy is slow over a short last axis.
    by_class = np.moveaxis(probabilities, -1, 0)
    enough, first = reduce(np.maximum, by_class) - _TIE, np.zeros(by_class.shape[1:], np.int64)
    is_open = np.ones(first.shape, dtype=np.bool_)
    for own in by_class[:-1]:
        is_open &= own < enough
        first += is_open
    return first[()]
