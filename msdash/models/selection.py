"""Choosing peaks from the training samples. Each way gives at most `most` columns, best first."""

import dataclasses
from collections.abc import Callable, Iterator

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.data.errors import InputError
from msdash.data.progress import Pause
from msdash.data.registry import Registry
from msdash.models.lasso import lasso
from msdash.models.learner import Model
from msdash.models.mallows import mallows_path, screened
from msdash.models.method import FitPath, Training, after
from msdash.models.ppc import between_within_ratio
from msdash.models.steps import Select, Standardise
from msdash.models.tuning import fit_members
from msdash.models.wide import Rows, class_moments

SELECTORS: Registry[Callable[[Training, int], Ints]] = Registry("the selection")

_COARSE = 100


@SELECTORS.add("ratio", "Between/within ratio", "by their between/within ratio")
def by_ratio(training: Training, most: int) -> Ints:
    return np.argsort(-between_within_ratio(training.x, training.y), kind="stable")[:most]


@SELECTORS.add("welch", "Welch's t", "by Welch's t")
def by_welch(training: Training, most: int) -> Ints:
    x = training.x if isinstance(training.x, Rows) else Rows.of(training.x)
    return np.argsort(-welch_t(x, training.y, training.pause), kind="stable")[:most]


@SELECTORS.add("lasso", "Lasso", "by Welch's t and then the lasso")
def by_lasso(training: Training, most: int) -> Ints:
    coarse = by_welch(training, _COARSE)
    used = fit_members([lasso], training.on(training.x[:, coarse])).used
    return coarse[used[:most]] if used is not None and used.size else coarse[:1]


@SELECTORS.add("cp", "Lasso (Mallows' Cp)", "by Welch's t and then the lasso at its lowest Cp")
def by_mallows_cp(training: Training, most: int) -> Ints:
    """With more than two classes, the peaks that any one class needs against the rest."""
    coarse, classes = by_welch(training, screened(training.y.size)), training.classes
    sides = range(int(classes == 2), classes)
    paths = [mallows_path(training.x[:, coarse], training.y == k) for k in sides]
    size = np.abs([path.weights[path.best] for path in paths]).max(axis=0)
    return coarse[np.argsort(-size, kind="stable")[: np.clip(np.count_nonzero(size), 1, most)]]


@SELECTORS.add("stepwise", "Forward stepwise (BIC)", "by Welch's t and then forward steps with BIC")
def by_forward_steps(training: Training, most: int) -> Ints:
    """Least squares on the class indicators; the first peak is always taken."""
    coarse, n = by_welch(training, _COARSE), training.y.size
    x, left = training.x[:, coarse], np.eye(training.classes)[training.y]
    x, left = x - x.mean(axis=0), left - left.mean(axis=0)
    chosen: list[int] = []
    # With as many peaks as samples the fit is perfect, and BIC would never stop short of it.
    while len(chosen) < min(most, n // 2):
        length, unexplained = (x**2).sum(axis=0), (left**2).sum()
        gain = ((x.T @ left) ** 2).sum(axis=1) / np.where(length > 1e-9, length, np.inf)
        best = int(gain.argmax())
        if gain[best] <= 1e-12 or (chosen and gain[best] <= unexplained * (1 - n ** (-1 / n))):
            break
        chosen.append(best)
        unit = x[:, best] / np.sqrt(length[best])
        x, left = x - np.outer(unit, unit @ x), left - np.outer(unit, unit @ left)
    return coarse[chosen or [0]]


def welch_t(x: Rows, y: Ints, pause: Pause) -> Floats:
    """Each column's |t|; with more than two classes, the largest of one class against the rest."""
    mean, squares = class_moments(x, y, pause)
    sizes = np.bincount(y)[:, None]
    largest = np.zeros(x.shape[1])
    for own in range(int(len(sizes) == 2), len(sizes)):
        rest = np.arange(len(sizes)) != own
        size, others = sizes[own, 0], sizes[rest].sum()
        rest_mean = (sizes[rest] * mean[rest]).sum(axis=0) / others
        rest_squares = (squares[rest] + sizes[rest] * (mean[rest] - rest_mean) ** 2).sum(axis=0)
        variance = squares[own] / max(size * (size - 1), 1)
        variance += rest_squares / max(others * (others - 1), 1)
        # The floor keeps a constant column at 0, whatever rounding does to its means.
        floor = 1e-9 * np.abs(rest_mean) + 1e-30
        largest = np.maximum(largest, np.abs(mean[own] - rest_mean) / (np.sqrt(variance) + floor))
    return largest


def choose_peaks(training: Training, most: int | None) -> Ints:
    """Columns of a table of heights, best first by the settings' way of selection."""
    scaled = training.on(Standardise.fit(training.x)(training.x))
    select = SELECTORS[training.settings.selection].function
    return select(dataclasses.replace(scaled, only=None), most or training.x.shape[1])


def on_columns(columns: Ints, path: FitPath, training: Training) -> Iterator[Model]:
    """The path's models on these columns, standardised."""

    def scaled(own: Training) -> Iterator[Model]:
        scale = Standardise.fit(own.x)
        if not scale.factor.any():
            raise InputError("Peaks", "the peaks are the same in all samples", "Check the data")
        return after(scale, path, own)

    return after(Select(columns), scaled, training)
