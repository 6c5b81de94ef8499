"""Choosing a classifier's constants, and turning its scores into probabilities, by inner folds."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.models.learner import Model
from msdash.models.method import Training

C = TypeVar("C")
Path = Callable[[Any, Ints, Sequence[C]], Iterable[Model]]
"""Fits x and y at each candidate. Its models give scores: the higher, the likelier the class."""

_SHARPNESS = np.geomspace(0.03, 30, 31)


def tuned(training: Training, candidates: Sequence[C], path: Path[C]) -> Model:
    """The candidate whose held-out scores make the best probabilities; list the simplest first.

    The log loss chooses, since on a few dozen samples the count of errors is mostly ties and luck.
    One factor scales the scores, so the likeliest class stays the one with the highest score.
    """
    best, factor = len(candidates) // 2, 1.0
    if parts := training.inner_parts():
        scores = np.hstack([_held_out(training, part, candidates, path) for part in parts])
        y = np.concatenate([training.y[~part] for part in parts])
        losses, factors = zip(*(_best_factor(each, y) for each in scores), strict=True)
        best = int(np.argmin(np.round(losses, 6)))
        factor = factors[best]
    (model,) = path(training.x, training.y, [candidates[best]])
    return Model(lambda x: softmax(factor * model.predict(x)), model.used, model.note)


def one_by_one(fit: Callable[[Any, Ints, C], Model]) -> Path[C]:
    """The path of a classifier whose candidates share no work."""
    return lambda x, y, candidates: (fit(x, y, candidate) for candidate in candidates)


def decision_scores(estimator: Any) -> Callable[[Floats], Floats]:
    """A score for each class: for two classes scikit-learn gives only their difference."""

    def scores(x: Floats) -> Floats:
        decision = estimator.decision_function(x)
        return decision if decision.ndim == 2 else np.outer(decision, [-0.5, 0.5])

    return scores


def softmax(scores: Floats) -> Floats:
    weight = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return weight / weight.sum(axis=-1, keepdims=True)


def _held_out(training: Training, part: Any, candidates: Sequence[C], path: Path[C]) -> Floats:
    scores, test = [], training.x[~part]
    for model in path(training.x[part], training.y[part], candidates):
        scores.append(model.predict(test))
        training.pause()
    return np.array(scores)


def _best_factor(scores: Floats, y: Ints) -> tuple[float, float]:
    """The lowest log loss and its factor. As in Platt's scaling the targets fall short of 1, or
    classes that happen to separate would be called with certainty."""
    classes = scores.shape[1]
    scores = scores - scores.max(axis=1, keepdims=True)
    factors = _SHARPNESS / (-scores.min(axis=1).mean() or 1)
    target = (np.eye(classes)[y] * y.size + 1) / (y.size + classes)
    loss = [
        np.log(np.exp(factor * scores).sum(axis=1)).mean()
        - factor * (target * scores).sum(1).mean()
        for factor in factors
    ]
    return float(min(loss)), float(factors[np.argmin(loss)])
