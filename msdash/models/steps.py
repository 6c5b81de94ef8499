"""The steps that every model is made of. They are plain arrays, so a model can be saved as data.

A step takes samples x `in` and gives samples x `out`. Each array declares its axes by name, which
is all that reading a model file needs to check it.
"""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.models.wide import Rows

STEPS: dict[str, type["Step"]] = {}
_TINY = 1e-300
_SPLINE_INTERVALS = 3


def axes(*names: str, below: str | None = None) -> Any:
    """An array's field. One that holds positions on another axis names it as `below`."""
    return field(metadata={"axes": names, "below": below})


@dataclass(frozen=True, eq=False)
class Step:
    """`kind` is its name in model files, for good: a step that changes needs a new one."""

    kind: ClassVar[str]

    def __init_subclass__(cls, kind: str) -> None:
        cls.kind, STEPS[kind] = kind, cls

    def __call__(self, x: Any) -> Floats:
        raise NotImplementedError


def through(steps: tuple[Step, ...], x: Any) -> Floats:
    for step in steps:
        x = step(x)
    return x


def softmax(scores: Floats) -> Floats:
    weight = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return weight / weight.sum(axis=-1, keepdims=True)


def squared_distances(x: Floats, points: Floats) -> Floats:
    """Rows of `x` by rows of `points`."""
    distances = (x**2).sum(axis=1)[:, None] + (points**2).sum(axis=1)
    distances -= x @ (2 * points.T)
    return np.maximum(distances, 0, out=distances)


@dataclass(frozen=True, eq=False)
class Select(Step, kind="columns"):
    index: Ints = axes("out", below="in")

    def __call__(self, x: Floats | Rows) -> Floats:
        return x.columns(self.index) if isinstance(x, Rows) else x[:, self.index]


@dataclass(frozen=True, eq=False)
class Standardise(Step, kind="scale"):
    centre: Floats = axes("in")
    factor: Floats = axes("in")

    @classmethod
    def fit(cls, x: Floats) -> "Standardise":
        """To the mean 0 and standard deviation 1 of these rows; a constant column becomes 0."""
        mean, sd = x.mean(axis=0), x.std(axis=0)
        return cls(mean, 1 / np.where(sd > 1e-9 * np.abs(mean), sd, np.inf))

    def __call__(self, x: Floats) -> Floats:
        return (x - self.centre) * self.factor


@dataclass(frozen=True, eq=False)
class Compress(Step, kind="compress"):
    """Leaves values under `knee` nearly as they are, and draws larger ones in logarithmically."""

    knee: float

    def __call__(self, x: Floats) -> Floats:
        return self.knee * np.arcsinh(x / self.knee)


@dataclass(frozen=True, eq=False)
class Above(Step, kind="above"):
    split: Floats = axes("in")

    def __call__(self, x: Floats) -> Floats:
        return (x > self.split).astype(np.float64)


@dataclass(frozen=True, eq=False)
class Squares(Step, kind="squares"):
    """Each column, and then its square."""

    def __call__(self, x: Floats) -> Floats:
        return np.hstack([x, x**2])


@dataclass(frozen=True, eq=False)
class Splines(Step, kind="splines"):
    """Each column, and then its six cubic B-splines on even knots from 0 to 1 after scaling."""

    low: Floats = axes("in")
    factor: Floats = axes("in")

    def __call__(self, x: Floats) -> Floats:
        position = _SPLINE_INTERVALS * np.clip((x - self.low) * self.factor, 0, 1)
        away = np.abs(position[..., None] - np.arange(-1, _SPLINE_INTERVALS + 2))
        basis = (np.maximum(2 - away, 0) ** 3 - 4 * np.maximum(1 - away, 0) ** 3) / 6
        return np.hstack([x, basis.reshape(len(x), -1)])


@dataclass(frozen=True, eq=False)
class Linear(Step, kind="linear"):
    weights: Floats = axes("in", "out")
    offset: Floats = axes("out")

    @classmethod
    def of_estimator(cls, estimator: Any) -> "Linear":
        """A score for each class. For two, scikit-learn keeps only their difference."""
        weights, offset = estimator.coef_.T, estimator.intercept_
        both = np.array([[-0.5, 0.5]]) if offset.size == 1 else np.eye(offset.size)
        return cls(weights @ both, offset @ both)

    def __call__(self, x: Floats) -> Floats:
        return x @ self.weights + self.offset


@dataclass(frozen=True, eq=False)
class Radial(Step, kind="radial"):
    """The Gaussian kernel between each sample and each of the `centres`."""

    gamma: float
    centres: Floats = axes("out", "in")

    def __call__(self, x: Floats) -> Floats:
        return np.exp(-self.gamma * squared_distances(x, self.centres))


@dataclass(frozen=True, eq=False)
class Mixture(Step, kind="mixture"):
    """Each class's log density, as a sum of normal ones about its `centres`."""

    centres: Floats = axes("points", "in")
    label: Ints = axes("points", below="out")
    whitening: Floats = axes("out", "in", "in")
    offset: Floats = axes("out")

    def __call__(self, x: Floats) -> Floats:
        distances = (
            squared_distances(x @ scale, self.centres[self.label == k] @ scale)
            for k, scale in enumerate(self.whitening)
        )
        densities = [np.logaddexp.reduce(-each / 2, axis=1) for each in distances]
        return np.column_stack(densities) + self.offset


@dataclass(frozen=True, eq=False)
class NearestVotes(Step, kind="neighbours"):
    """The mean of the `votes` of the `count` nearest `points`."""

    count: int
    points: Floats = axes("points", "in")
    votes: Floats = axes("points", "out")

    def __call__(self, x: Floats) -> Floats:
        distances, last = squared_distances(x, self.points), min(self.count, len(self.points)) - 1
        # Made equal, the others take no time to sort.
        distances[distances > np.partition(distances, last)[:, last, None]] = np.inf
        nearest = np.argsort(distances, kind="stable")[:, : self.count]
        # The nearer counts a little more, or a tied vote would always go to the control class.
        weight = 1 + 1e-3 / 2.0 ** np.arange(nearest.shape[1])
        return weight @ self.votes[nearest] / weight.sum()


@dataclass(frozen=True, eq=False)
class Trees(Step, kind="trees"):
    """The sum of the `value` of the leaf that each tree leads to. A leaf is its own child."""

    roots: Ints = axes("trees", below="nodes")
    feature: Ints = axes("nodes", below="in")
    threshold: Floats = axes("nodes")
    left: Ints = axes("nodes", below="nodes")
    right: Ints = axes("nodes", below="nodes")
    value: Floats = axes("nodes", "out")

    def __post_init__(self) -> None:
        if (np.minimum(self.left, self.right) < np.arange(self.left.size)).any():
            raise ValueError("A node's children must come after it")

    @classmethod
    def of_estimators(cls, estimators: Any, outputs: list[Floats] | None = None) -> "Trees":
        """From scikit-learn's trees: their mean, or else each one's value times its `outputs`."""
        trees = [each.tree_ for each in estimators]
        sizes = [tree.node_count for tree in trees]
        roots = np.cumsum([0, *sizes[:-1]])
        feature, threshold, left, right = (
            np.concatenate([getattr(tree, name) for tree in trees])
            for name in ("feature", "threshold", "children_left", "children_right")
        )
        factors = outputs or [np.array(1 / len(trees))] * len(trees)
        value = np.vstack(
            [t.value.reshape(t.node_count, -1) * own for t, own in zip(trees, factors, strict=True)]
        )
        is_leaf, first = left < 0, roots.repeat(sizes)
        left, right = (np.where(is_leaf, np.arange(first.size), first + c) for c in (left, right))
        return cls(roots, feature * ~is_leaf, threshold, left, right, value * is_leaf[:, None])

    def __call__(self, x: Floats) -> Floats:
        # The thresholds were placed between values in single precision.
        x, rows, at = x.astype(np.float32), np.arange(len(x))[:, None], self.roots[None]
        while True:
            goes_left = x[rows, self.feature[at]] <= self.threshold[at]
            onward = np.where(goes_left, self.left[at], self.right[at])
            if (onward == at).all():
                return self.value[onward].sum(axis=1)
            at = onward


@dataclass(frozen=True, eq=False)
class Blend(Step, kind="blend"):
    """The weighted sum of the scores of several models, each a tuple of steps."""

    members: tuple[tuple[Step, ...], ...]
    weights: Floats = axes("members")

    def __call__(self, x: Any) -> Floats:
        pairs = zip(self.weights, self.members, strict=True)
        return np.sum([weight * through(member, x) for weight, member in pairs], axis=0)


@dataclass(frozen=True, eq=False)
class Log(Step, kind="log"):
    """From probabilities to scores."""

    def __call__(self, x: Floats) -> Floats:
        return np.log(np.maximum(x, _TINY))


@dataclass(frozen=True, eq=False)
class Platt(Step, kind="platt"):
    """From scores to probabilities (Platt 1999), with one slope for all the classes."""

    slope: float
    offset: Floats = axes("in")

    def __call__(self, x: Floats) -> Floats:
        return softmax(self.slope * x + self.offset)
