"""Peak probability contrasts (Tibshirani 2004): sites, splits and shrunken centroids."""

import dataclasses
from dataclasses import dataclass
from typing import Self

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.peaks import Peaks, Sites
from msdash.data.settings import Settings
from msdash.models.centroids import Contrasts, class_probabilities, delta_grid, vanishing_delta
from msdash.models.learner import Classifier, Model
from msdash.models.splits import Splits, fit_splits
from msdash.peaks.features import SiteFeatures
from msdash.peaks.match import fit_sites
from msdash.preprocess.combat import SampleBatches
from msdash.preprocess.reference import Reference


@dataclass(frozen=True, eq=False)
class PPCModel:
    """All that PPC learns. Δ is not part of it: shrinking is cheap, and done when predicting."""

    features: SiteFeatures
    splits: Splits

    @classmethod
    def fit(cls, features: SiteFeatures, heights: Floats, y: Ints, classes: int) -> Self:
        return cls(features, fit_splits(heights, y, classes, features.settings.presence_only))

    @property
    def sites(self) -> Sites:
        return self.features.sites

    def probabilities(self, x: Floats, grid: Floats) -> Floats:
        """Δ x samples x classes, from heights at the sites (samples x sites) and rising Δ."""
        splits, settings = self.splits, self.features.settings
        learned = splits.shares, splits.class_sizes
        return class_probabilities(
            splits.above(x), *learned, grid, settings.metric, settings.is_balanced
        )

    def at(self, value: float) -> Classifier:
        rule = contrasts_at(self.splits, value, self.features.settings)
        return Classifier(self.features, Model((rule,), rule.used))

    def surviving(self, delta: float) -> Bools:
        return vanishing_delta(self.splits.shares) > delta

    def peak_counts(self, deltas: Floats) -> Ints:
        return (vanishing_delta(self.splits.shares) > deltas[:, None]).sum(axis=1)


@dataclass(frozen=True, eq=False)
class PPCLearner:
    """PPC as a `Learner`: every fit aligns the sites and chooses the splits anew.

    Given `batches`, it also learns to correct them.
    """

    peaks: Peaks
    y: Ints
    settings: Settings
    reference: Reference = dataclasses.field(default_factory=Reference.of_lists)
    batches: SampleBatches | None = None
    rule = "best"
    is_compiled = True
    # A split that moves to the next quantile changes a peak's shares by about twice this Δ.
    slack = 4

    @property
    def classes(self) -> int:
        return int(self.y.max()) + 1

    @property
    def grid(self) -> Floats:
        return delta_grid(self.classes)

    def fit(self, train: Bools) -> tuple[PPCModel, Floats]:
        sites, heights = fit_sites(self.peaks, self.y, train, self.settings)
        features = SiteFeatures(sites, self.reference, self.settings)
        features, heights = features.correcting(heights, self.batches, train)
        own = heights.T.compress(train, axis=1).T
        return PPCModel.fit(features, own, self.y[train], self.classes), heights

    def with_labels(self, y: Ints) -> Self:
        return dataclasses.replace(self, y=y)


def contrasts_at(splits: Splits, delta: float, settings: Settings) -> Contrasts:
    learned = splits.split, np.ascontiguousarray(splits.shares), splits.class_sizes
    return Contrasts(float(delta), settings.metric, settings.is_balanced, *learned)


def strongest_first(model: PPCModel, heights: Floats, y: Ints) -> Ints:
    """Sites by score. Scores are ratios of counts and often tie; then the heights decide."""
    return np.lexsort((-between_within_ratio(heights, y), -model.splits.score.round(9)))


def between_within_ratio(values: Floats, y: Ints) -> Floats:
    """Each column's sum of squares between the classes over that within them (Dudoit 2002)."""
    mean = values.mean(axis=0)
    between, within = np.zeros_like(mean), np.zeros_like(mean)
    for k in np.unique(y):
        own = values[y == k]
        between += len(own) * (own.mean(axis=0) - mean) ** 2
        within += len(own) * own.var(axis=0)
    return np.divide(between, within, out=np.where(between > 0, np.inf, 0.0), where=within > 0)
