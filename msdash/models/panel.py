"""Small panels: forward selection of molecules, and a linear discriminant on the first few."""

from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.models.calibration import sample_weights
from msdash.models.learner import Classifier, FeatureMap, Model
from msdash.models.steps import Linear, Platt, Select, Standardise

_SIZES = (30, 25, 20, 15, 12, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1)
# The ridge counts as so many samples in which no peak goes with another or with the class. It keeps
# a small study from building on the chance difference of two alike peaks, and fades in a large one.
_PRIOR_SAMPLES = 3.0
_NO_GAIN, _TINY = 1e-12, 1e-300


def panel_sizes(largest: int | None) -> Floats:
    """The numbers of molecules to try, the largest first."""
    largest = largest or _SIZES[0]
    return np.array([largest, *(size for size in _SIZES if size < largest)], dtype=np.float64)


@dataclass(frozen=True, eq=False)
class Panels:
    """The panels of every size: each is the first so many of the `sites`.

    The class `means` (classes x sites) and the `covariance` within classes are after `scale`.
    """

    features: FeatureMap
    sites: Ints
    scale: Standardise
    means: Floats
    covariance: Floats
    priors: Floats

    @classmethod
    def fit(
        cls, features: FeatureMap, x: Floats, y: Ints, weights: Floats, sites: Ints, classes: int
    ) -> "Panels":
        scale, member = Standardise.fit(x[:, sites]), np.eye(classes)[y]
        scaled = scale(x[:, sites])
        means = member.T @ scaled / np.maximum(member.sum(axis=0), 1)[:, None]
        within = scaled - means[y]
        covariance = (weights * within.T) @ within + _PRIOR_SAMPLES * np.eye(sites.size)
        return cls(features, sites, scale, means, covariance / y.size, weights @ member / y.size)

    def probabilities(self, x: Floats, grid: Floats) -> Floats:
        return np.array([self.at(size).model.predict(x) for size in grid])

    def at(self, value: float) -> Classifier:
        """The panel of so many molecules, or of all there are. Its score is linear in heights."""
        own = slice(int(value))
        means, factor = self.means[:, own], self.scale.factor[own, None]
        weights = np.linalg.solve(self.covariance[own, own], means.T)
        offset = np.log(np.maximum(self.priors, _TINY)) - (means * weights.T).sum(axis=1) / 2
        score = Linear(factor * weights, offset - self.scale.centre[own] @ (factor * weights))
        steps = Select(self.sites[own]), score, Platt(1.0, np.zeros(offset.size))
        return Classifier(self.features, Model(steps, self.sites[own]))


def forward_selection(x: Floats, y: Ints, molecule: Ints, most: int, balanced: bool) -> Ints:
    """Columns in the order in which they enter, at least one and no two of one `molecule`.

    Each explains most of what those before it leave of the classes, by ridge regression on the
    class indicators. So a peak that repeats an earlier one gains little, however strong it is.
    """
    share = sample_weights(y, balanced) / y.size
    x = Standardise.fit(x)(x)
    x -= share @ x
    weighted = share[:, None] * x
    with_classes = weighted.T @ np.eye(y.max() + 1)[y]
    variance = np.einsum("ij,ij->j", weighted, x) + _PRIOR_SAMPLES / y.size
    # A pivoted Cholesky factor of the covariance, of which only the chosen columns are needed.
    factor, is_free = np.zeros((most, x.shape[1])), np.ones(x.shape[1], dtype=np.bool_)
    chosen: list[int] = []
    for step in range(min(most, max(y.size // 2, 1))):
        gain = is_free * (with_classes**2).sum(axis=1) / np.where(is_free, variance, 1)
        best = int((gain >= gain.max() - _NO_GAIN).argmax())
        if chosen and gain[best] <= _NO_GAIN:
            break
        chosen.append(best)
        root = np.sqrt(variance[best])
        factor[step] = (weighted[:, best] @ x - factor[:, best] @ factor) / root
        with_classes = with_classes - np.outer(factor[step], with_classes[best] / root)
        variance = variance - factor[step] ** 2
        is_free &= molecule != molecule[best]
    return np.array(chosen)
