"""Tuning, calibrating and blending models on inner folds of the training samples."""

import dataclasses
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.data.errors import InputError
from msdash.models.calibration import calibrate, sample_weights, soft_targets
from msdash.models.learner import Model, predicted_class
from msdash.models.method import FitPath, Training
from msdash.models.steps import Blend, Platt, softmax

# The standard deviation of a normal prior on each member's weight, about an equal share. So a small
# study averages the members, and a large one can tell them apart.
_WEIGHT_PRIOR = 0.3


class Tuned(NamedTuple):
    """A model of scores, its scaling, and its scaled held-out scores for the samples `rows`."""

    model: Model
    scaling: Platt
    scores: Floats
    rows: Ints


def fit_members(members: Sequence[FitPath], training: Training) -> Model:
    """A model of calibrated probabilities: one path's best candidate, or a blend of several's."""
    tuned = [each for member in members if (each := tune(member, training))]
    model, scaling, scores, rows = tuned[0] if len(tuned) == 1 else _blended(tuned, training)
    loss = _inner_loss(scores, training.y[rows], training.settings.is_balanced)
    return dataclasses.replace(model.then(scaling), inner_loss=loss)


def tune(path: FitPath, training: Training) -> Tuned | None:
    """The candidate with the lowest inner log loss, of equals the first; None if it has none."""
    scores, rows = _held_out(path, training)
    if not scores.size:
        models, plain = list(path(training)), Platt(1.0, np.zeros(training.classes))
        none = np.empty((0, training.classes))
        return Tuned(models[len(models) // 2], plain, none, rows) if models else None
    scalings = calibrate(scores, training.y[rows], training.settings.is_balanced)
    best = int(scalings.losses.mean(axis=1).round(6).argmin())
    (model,) = path(dataclasses.replace(training, only=best))
    return Tuned(model, scalings.of(best), scalings.applied_to(scores)[best], rows)


def _held_out(path: FitPath, training: Training) -> tuple[Floats, Ints]:
    """Candidates x samples x classes: the scores of the inner folds, and whose they are."""
    scores, rows = [], [np.empty(0, dtype=np.int64)]
    for part in training.inner_parts():
        # A part may be too small for a method that can still learn from the whole.
        with suppress(InputError):
            own, test = [], training.x[~part]
            for model in path(training.of_part(part)):
                own.append(model.predict(test))
                training.pause()
            scores.append(own)
            rows.append(np.flatnonzero(~part))
    return np.hstack(scores) if scores else np.empty(0), np.concatenate(rows)


def _blended(members: Sequence[Tuned], training: Training) -> Tuned:
    """The members stacked (Wolpert 1992): their log odds are summed with weights of 0 or more."""
    rows = min((each.rows for each in members), key=len)
    scores = np.array([each.scores[np.isin(each.rows, rows)] for each in members])
    weights = np.full(len(members), 1 / len(members))
    if rows.size:
        weights = _stacking_weights(scores, training.y[rows], training.settings.is_balanced)
    taken = [(w, each) for w, each in zip(weights, members, strict=True) if w > 0]
    taken = taken or [(0.0, members[0])]
    blend = Blend(
        tuple(each.model.steps for _, each in taken),
        np.array([w * each.scaling.slope for w, each in taken]),
    )
    scaling = Platt(1.0, np.sum([w * each.scaling.offset for w, each in taken], axis=0))
    return Tuned(Model((blend,)), scaling, np.tensordot(weights, scores, 1), rows)


def _stacking_weights(scores: Floats, y: Ints, balanced: bool) -> Floats:
    from scipy.optimize import minimize

    weight, target = sample_weights(y, balanced)[:, None], soft_targets(y, scores.shape[2])
    equal = np.full(len(scores), 1 / len(scores))

    def loss(weights: Floats) -> tuple[float, Floats]:
        p, away = softmax(np.tensordot(weights, scores, 1)), (weights - equal) / _WEIGHT_PRIOR
        value = -(weight * target * np.log(np.maximum(p, 1e-300))).sum() + away @ away / 2
        return value, np.tensordot(scores, weight * (p - target), 2) + away / _WEIGHT_PRIOR

    return minimize(loss, equal, jac=True, bounds=[(0, None)] * equal.size).x


def _inner_loss(scores: Floats, y: Ints, balanced: bool) -> float:
    """What PPC's Δ is chosen by too, so that unlike methods can be set against each other."""
    if not y.size:
        return np.inf
    if not balanced:
        return float((predicted_class(softmax(scores)) != y).mean())
    return float(calibrate(scores[None], y, balanced).losses.mean())
