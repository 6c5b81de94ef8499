"""What a classifier is given, what it gives back, and the register of all of them."""

import dataclasses
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.progress import Pause
from msdash.data.settings import Settings
from msdash.models.calibration import sample_weights
from msdash.models.learner import Model
from msdash.models.steps import Step

C = TypeVar("C")

Reads = Literal[
    "peaks",
    "heights",
    "molecules",
    "heights-and-bins",
    "points",
    "wavelets",
    "components",
    "raw-components",
]
"""peaks: heights at the sites, 0 for no peak. heights: the same, filled in, selected and scaled.
molecules: filled heights as they are, and which sites are ions of one molecule.
heights-and-bins: filled heights as they are and, for profiles, then the spectrum in bins.
points, wavelets: the preprocessed spectra or their coefficients, as `wide.Rows`.
components, raw-components: all principal components of the preprocessed or unprocessed spectra."""

FEW_PEAKS = 10
"""For classifiers with no penalty of their own, which many peaks would overwhelm."""

# More held-out samples than this, and in the rarest class, cost time and tune only a little better.
_ENOUGH_HELD_OUT, _ENOUGH_OF_A_CLASS = 500, 100
# The model that is saved is fitted once and not in every fold, so it can afford that little.
_TIMES_IF_SAVED = 5


@dataclass(frozen=True, eq=False)
class Training:
    """The training samples alone. `y` numbers their classes from 0, and none is empty.

    `inner` is each sample's fold for tuning, and the last `bins` columns are no peaks. Call
    `pause` often: it gives way and cancels. In an inner fold, `outer_size` counts the samples of
    the whole; in the final fit, `only` is the candidate that won. It `is_saved` if these are all
    the study's samples.
    """

    x: Any
    y: Ints
    inner: Ints
    settings: Settings
    pause: Pause
    bins: int = 0
    outer_size: int | None = None
    only: int | None = None
    is_saved: bool = False

    @property
    def classes(self) -> int:
        return int(self.y.max()) + 1

    @property
    def is_inner(self) -> bool:
        return self.outer_size is not None

    @property
    def size(self) -> int:
        """The number of samples that the final model learns from."""
        return self.outer_size or self.y.size

    @property
    def weights(self) -> Floats:
        return sample_weights(self.y, self.settings.is_balanced)

    @property
    def priors(self) -> Floats:
        """Each class's share of the weights."""
        return np.bincount(self.y, self.weights) / self.y.size

    def among(self, candidates: Sequence[C]) -> Sequence[C]:
        """Those of a method's candidates that are to be fitted; list the simplest first."""
        return candidates if self.only is None else [candidates[self.only]]

    def centred(self) -> tuple[Floats, Floats, Floats, Floats]:
        """For weighted least squares: `x` and the class indicators, centred; and their means."""
        root, centre = np.sqrt(self.weights)[:, None], self.weights @ self.x / self.y.size
        targets = np.eye(self.classes)[self.y] - self.priors
        return root * (self.x - centre), root * targets, centre, self.priors

    def on(self, x: Any) -> "Training":
        return dataclasses.replace(self, x=x)

    def inner_parts(self) -> Iterator[Bools]:
        """The training part of each inner fold with all the classes, until enough are tested."""
        tested = np.zeros(self.classes, dtype=np.int64)
        times = _TIMES_IF_SAVED if self.is_saved else 1
        for fold in np.unique(self.inner):
            part = self.inner != fold
            if np.unique(self.y[part]).size == self.classes:
                yield part
                tested += np.bincount(self.y[~part], minlength=self.classes)
            if min(tested.sum() / _ENOUGH_HELD_OUT, tested.min() / _ENOUGH_OF_A_CLASS) >= times:
                return

    def of_part(self, part: Bools) -> "Training":
        x, y, inner = self.x[part], self.y[part], self.inner[part]
        return dataclasses.replace(self, x=x, y=y, inner=inner, outer_size=self.size)


FitPath = Callable[[Training], Iterator[Model]]
"""Gives a model of scores for each candidate of `Training.among`, or just one if nothing is tuned.
The higher a class's score, the more probable it is."""


def after(step: Step, path: FitPath, training: Training) -> Iterator[Model]:
    """The path's models, fitted to what `step` makes of the table and with that step first."""
    return (model.after(step) for model in path(training.on(step(training.x))))


@dataclass(frozen=True, eq=False)
class Method:
    """A method tunes and calibrates its one path, or blends its several. PPC has none, since
    `models.ppc` fits it for every Δ at once. `peaks` is how many it is given unless the user says
    (None is all), and `changes` turns the user's settings into its own."""

    name: str
    title: str
    about: str
    paths: tuple[FitPath, ...]
    reads: Reads = "heights"
    peaks: int | None = None
    changes: Callable[[Settings], Mapping[str, Any]] = lambda settings: {}

    def peaks_for(self, samples: int) -> int | None:
        """`peaks`, but with no penalty at most one for every three training samples: as their
        numbers draw level the covariance turns singular, and even a plain marker is lost."""
        return min(FEW_PEAKS, max(samples // 3, 1)) if self.peaks == FEW_PEAKS else self.peaks

    @property
    def is_ppc(self) -> bool:
        return not self.paths and self.reads == "peaks"

    @property
    def can_fill(self) -> bool:
        """Whether `Settings.fill_missing` concerns it."""
        return self.reads in ("heights", "molecules", "heights-and-bins")

    @property
    def on_peaks(self) -> bool:
        return self.reads in ("peaks", "heights", "molecules", "heights-and-bins")


REGISTERED: dict[str, Method] = {}


def register(new: Method) -> None:
    """Put a classifier on the pages, the command line and the tests that all must pass."""
    REGISTERED[new.name] = new


def method(name: str, title: str, about: str, **options: Any) -> Callable[[FitPath], FitPath]:
    """A decorator that registers a method of one path."""

    def add(path: FitPath) -> FitPath:
        register(Method(name, title, about, (path,), **options))
        return path

    return add
