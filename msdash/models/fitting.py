"""One classifier on one set of training samples: selection, scaling and the fit itself."""

import dataclasses

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.data.errors import InputError
from msdash.models.learner import Model
from msdash.models.method import Method, Training
from msdash.models.selection import SELECTORS, standardiser


def choose_peaks(training: Training, select: str, most: int | None) -> Ints:
    """Columns of a table of heights, best first."""
    scaled = training.on(standardiser(training.x)(training.x))
    return SELECTORS[select].function(scaled, most or training.x.shape[1])


def fit_classifier(method: Method, training: Training, columns: Ints | None = None) -> Model:
    """`columns` are the peaks that a classifier on heights is given."""
    if method.fit is None:
        raise ValueError("PPC has a learner of its own")
    if columns is None:
        return method.fit(training)
    scale = standardiser(training.x[:, columns])

    def prepare(x: Floats) -> Floats:
        return scale(x[:, columns])

    if not prepare(training.x).any():
        raise InputError(method.title, "the peaks are the same in all samples", "Check the data")
    return method.fit(training.on(prepare(training.x))).after(prepare, columns)


def among_all_classes(model: Model, present: Ints, classes: int) -> Model:
    """The model with a column for every class; 0 for those that its training samples lacked."""
    return dataclasses.replace(model, predict=lambda x: model.predict(x) @ np.eye(classes)[present])
