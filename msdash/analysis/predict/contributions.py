"""Classifiers as prediction uses them: each sample's probabilities, and the peaks behind them."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from msdash.analysis.learners.learner import Fitted
from msdash.analysis.predict.trained import Trained
from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.peaks import Peaks
from msdash.data.spectra import Spectrum
from msdash.models.centroids import predicted_class
from msdash.models.ppc import between_within_ratio
from msdash.peaks.match import heights_at

_VOTES_KEPT = 12
_PEAKS_PROBED = 100
_STAND_INS = (0.125, 0.375, 0.625, 0.875)
_MIN_PROBABILITY = 1e-12
_NO_WEIGHT = 1e-9


class Contribution(NamedTuple):
    """One peak's say. `weight` is in log odds: for the likeliest class, against the runner-up."""

    mz: float
    level: Literal["high", "low", "absent"]
    weight: float


class Explanation(NamedTuple):
    probabilities: Floats
    contributions: tuple[Contribution, ...]


Explainer = Callable[[Sequence[Spectrum], Ints, Peaks], list[Explanation]]
"""Takes spectra, the sample of each, and the peaks of the samples, for each of which it answers.
Calibrants follow the spectra, as further samples."""


def rivals(probabilities: Floats) -> tuple[int, int]:
    """The likeliest class and the runner-up."""
    first = int(predicted_class(probabilities))
    return first, int(np.where(np.arange(probabilities.size) == first, -1, probabilities).argmax())


def by_contrasts(model: Trained) -> Explainer:
    """PPC's distance is a sum over the sites, so each one's weight is exact."""
    selected, both_sides = np.flatnonzero(model.selected), np.array([[False], [True]])
    alone = [model.probabilities(both_sides, slice(site, site + 1)) for site in selected]
    log_alone = np.log(np.reshape(alone, (selected.size, 2, len(model.classes))))

    def verdict(probabilities: Floats, heights: Floats, above: Bools) -> Explanation:
        first, second = rivals(probabilities)
        own = log_alone[np.arange(selected.size), above[selected].astype(np.int64)]
        mz, weights = model.sites.mz[selected], own[:, first] - own[:, second]
        return Explanation(
            probabilities, _contributions(mz, heights[selected], above[selected], weights)
        )

    def decide(spectra: Sequence[Spectrum], sample_of: Ints, peaks: Peaks) -> list[Explanation]:
        heights = heights_at(model.sites, peaks, model.settings)
        above = heights > model.split
        return list(map(verdict, model.probabilities(above), heights, above))

    return decide


def by_method(fitted: Fitted, y: Ints) -> Explainer:
    """`y` holds the classes of the training samples."""
    probe = _prober(fitted, y) if fitted.method.on_peaks else None

    def decide(spectra: Sequence[Spectrum], sample_of: Ints, peaks: Peaks) -> list[Explanation]:
        if probe is None:
            every = fitted.probabilities(spectra, sample_of)
            return [Explanation(own, ()) for own in every[: peaks.owners]]
        return list(map(probe, fitted.table.read(spectra, sample_of)[: peaks.owners]))

    return decide


def _prober(fitted: Fitted, y: Ints) -> Callable[[Floats], Explanation]:
    """A peak's weight is what the odds lose when training heights stand in for its own."""
    x, mz, used = fitted.table.x, fitted.table.mz, fitted.model.used
    columns = np.arange(x.shape[1]) if used is None else used
    ranking = np.argsort(-between_within_ratio(x[:, columns], y), kind="stable")
    columns = columns[ranking[:_PEAKS_PROBED]]
    stand_ins = np.quantile(x[:, columns], _STAND_INS, axis=0, method="nearest").T
    masses = np.empty(0) if mz is None else mz[columns]

    def probe(heights: Floats) -> Explanation:
        swapped = np.tile(heights, (stand_ins.size + 1, 1))
        swapped[np.arange(stand_ins.size), columns.repeat(len(_STAND_INS))] = stand_ins.ravel()
        probabilities = fitted.model.predict(swapped)
        first, second = rivals(probabilities[-1])
        logs = np.log(np.maximum(probabilities, _MIN_PROBABILITY))
        odds = logs[:, first] - logs[:, second]
        weights = odds[-1] - odds[:-1].reshape(stand_ins.shape).mean(axis=1)
        own = heights[columns]
        contributions = _contributions(masses, own, own > np.median(stand_ins, axis=1), weights)
        return Explanation(probabilities[-1].copy(), contributions)

    return probe


def _contributions(
    mz: Floats, heights: Floats, high: Bools, weights: Floats
) -> tuple[Contribution, ...]:
    strongest = np.argsort(-np.abs(weights).round(9), kind="stable")[:_VOTES_KEPT]
    return tuple(
        Contribution(
            float(mz[peak]),
            "absent" if heights[peak] == 0 else "high" if high[peak] else "low",
            float(weights[peak]),
        )
        for peak in strongest
        if abs(weights[peak]) > _NO_WEIGHT
    )
