"""What a classifier is given, what it gives back, and the register of all of them."""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from msdash.data.arrays import Bools, Ints
from msdash.data.progress import Pause
from msdash.data.settings import Settings
from msdash.models.learner import Model

Reads = Literal["peaks", "heights", "points", "wavelets", "components", "raw-components"]
"""peaks: heights at the sites, 0 for no peak. heights: the same, filled in, selected and scaled.
points, wavelets: the preprocessed spectra or their coefficients, as `wide.Rows`.
components, raw-components: all principal components of the preprocessed or unprocessed spectra."""

FEW_PEAKS = 10
"""For classifiers with no penalty of their own, which many peaks would overwhelm."""


@dataclass(frozen=True, eq=False)
class Training:
    """The training samples alone. `y` numbers their classes from 0, and none is empty.

    `inner` is each sample's fold for tuning. Call `pause` often: it gives way and cancels.
    """

    x: Any
    y: Ints
    inner: Ints
    settings: Settings
    pause: Pause

    @property
    def classes(self) -> int:
        return int(self.y.max()) + 1

    def on(self, x: Any) -> "Training":
        return dataclasses.replace(self, x=x)

    def inner_parts(self) -> list[Bools]:
        """The training part of each inner fold that has all the classes."""
        parts = (self.inner != fold for fold in np.unique(self.inner))
        return [part for part in parts if np.unique(self.y[part]).size == self.classes]


Fit = Callable[[Training], Model]


@dataclass(frozen=True, eq=False)
class Method:
    """`fit` gives a model of class probabilities; PPC has none, since `models.ppc` fits it for
    every Δ at once. `peaks` is how many it is given unless the user says (None is all), and
    `changes` turns the user's settings into its own."""

    name: str
    title: str
    about: str
    fit: Fit | None
    reads: Reads = "heights"
    peaks: int | None = None
    changes: Callable[[Settings], Mapping[str, Any]] = lambda settings: {}

    @property
    def is_ppc(self) -> bool:
        return self.fit is None

    @property
    def on_peaks(self) -> bool:
        return self.reads in ("peaks", "heights")


REGISTERED: dict[str, Method] = {}


def method(name: str, title: str, about: str, **options: Any) -> Callable[[Fit], Fit]:
    """Put a classifier on the page, the command line and the tests that all must pass."""

    def register(fit: Fit) -> Fit:
        REGISTERED[name] = Method(name, title, about, fit, **options)
        return fit

    return register
