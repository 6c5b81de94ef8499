"""Feature contributions: which peaks speak for a sample's predicted class, and how strongly."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import NonNegativeInt

from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.record import Record
from msdash.models.centroids import Contrasts
from msdash.models.learner import Classifier, Model, predicted_class
from msdash.models.ppc import between_within_ratio
from msdash.models.steps import Platt

_MAX_CONTRIBUTIONS = 12
_PEAKS_PROBED = 100
_STAND_INS = (0.125, 0.375, 0.625, 0.875)
_MIN_PROBABILITY = 1e-12
_NO_WEIGHT = 1e-9


class Contribution(NamedTuple):
    """One peak's `weight` in log odds: for the predicted class, against the runner-up."""

    mz: float
    level: Literal["high", "low", "absent"]
    weight: float


class Explanation(NamedTuple):
    probabilities: Floats
    contributions: tuple[Contribution, ...]


Explainer = Callable[[Any], list[Explanation]]
"""Takes the rows of samples in a classifier's features."""


class Probe(Record):
    """The `columns` whose contribution is measured, each with the heights that stand in for it."""

    columns: tuple[NonNegativeInt, ...]
    stand_ins: tuple[tuple[float, float, float, float], ...]

    @classmethod
    def of(cls, classifier: Classifier, x: Floats, y: Ints) -> "Probe":
        """Of the peaks that a classifier uses, those that differ most in its training table."""
        used = classifier.model.used
        columns = np.arange(classifier.features.size) if used is None else used
        ranking = np.argsort(-between_within_ratio(x[:, columns], y), kind="stable")
        columns = columns[ranking[:_PEAKS_PROBED]]
        stand_ins = np.quantile(x[:, columns], _STAND_INS, axis=0, method="nearest").T
        return cls(columns=columns.tolist(), stand_ins=stand_ins.tolist())


def rivals(probabilities: Floats) -> tuple[int, int]:
    """The predicted class and the runner-up."""
    first = int(predicted_class(probabilities))
    return first, int(np.where(np.arange(probabilities.size) == first, -1, probabilities).argmax())


def explainer(classifier: Classifier, probe: Probe | None) -> Explainer:
    """Exact for PPC. Other classifiers on peaks are probed; those on whole spectra name no peak."""
    model, mz = classifier.model, classifier.features.mz
    if isinstance(rule := model.steps[0], Contrasts) and mz is not None:
        return _by_contrasts(model, rule, mz)
    if probe is None or mz is None:
        return lambda rows: [Explanation(own, ()) for own in model.predict(rows)]
    return lambda rows: list(map(_prober(model, mz, probe), rows))


def _by_contrasts(model: Model, rule: Contrasts, mz: Floats) -> Explainer:
    """PPC's distance is a sum over the sites, which calibration scales: the weights are exact."""
    used, both_sides = rule.used, np.array([[False], [True]])
    alone = [rule.of_binary(both_sides, slice(site, site + 1)) for site in used]
    slope = next((step.slope for step in model.steps if isinstance(step, Platt)), 1.0)
    log_alone = slope * np.log(np.reshape(alone, (used.size, 2, rule.class_sizes.size)))

    def explain(probabilities: Floats, heights: Floats) -> Explanation:
        first, second = rivals(probabilities)
        above = heights[used] > rule.split[used]
        own = log_alone[np.arange(used.size), above.astype(np.int64)]
        weights = own[:, first] - own[:, second]
        return Explanation(probabilities, _contributions(mz[used], heights[used], above, weights))

    return lambda rows: list(map(explain, model.predict(rows), rows))


def _prober(model: Model, mz: Floats, stored: Probe) -> Callable[[Floats], Explanation]:
    """A peak's weight is what the odds lose when training heights stand in for its own."""
    columns = np.array(stored.columns, dtype=np.int64)
    stand_ins = np.reshape(stored.stand_ins, (-1, len(_STAND_INS)))

    def probe(heights: Floats) -> Explanation:
        swapped = np.tile(heights, (stand_ins.size + 1, 1))
        swapped[np.arange(stand_ins.size), columns.repeat(len(_STAND_INS))] = stand_ins.ravel()
        probabilities = model.predict(swapped)
        first, second = rivals(probabilities[-1])
        logs = np.log(np.maximum(probabilities, _MIN_PROBABILITY))
        odds = logs[:, first] - logs[:, second]
        weights = odds[-1] - odds[:-1].reshape(stand_ins.shape).mean(axis=1)
        own = heights[columns]
        contributions = _contributions(
            mz[columns], own, own > np.median(stand_ins, axis=1), weights
        )
        return Explanation(probabilities[-1].copy(), contributions)

    return probe


def _contributions(
    mz: Floats, heights: Floats, high: Bools, weights: Floats
) -> tuple[Contribution, ...]:
    strongest = np.argsort(-np.abs(weights).round(9), kind="stable")[:_MAX_CONTRIBUTIONS]
    return tuple(
        Contribution(
            float(mz[peak]),
            "absent" if heights[peak] == 0 else "high" if high[peak] else "low",
            float(weights[peak]),
        )
        for peak in strongest
        if abs(weights[peak]) > _NO_WEIGHT
    )
