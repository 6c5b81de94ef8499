"""PPC as a scikit-learn classifier."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import Tags
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import (
    check_consistent_length,
    check_is_fitted,
    column_or_1d,
    validate_data,
)

from msdash.data.arrays import Floats
from msdash.data.peaks import Peaks, Sites
from msdash.data.settings import Settings
from msdash.models.centroids import shrink
from msdash.models.learner import predicted_class
from msdash.models.ppc import PPCLearner, PPCModel
from msdash.peaks.features import SiteFeatures
from msdash.preprocess.reference import Reference


class PPCClassifier(ClassifierMixin, BaseEstimator):
    """Peak probability contrasts (Tibshirani 2004, sections 2.3 to 2.7).

    `X` is either a table of heights (samples x sites, 0 where a sample has no peak), or one peak
    list for each sample: an array of (m/z, height) rows. Peak lists are aligned in `fit`, so
    cross-validation refits the sites too.

    Parameters
    ----------
    delta : the shrinkage Δ; the larger, the fewer sites take part.
    metric : "squared", "absolute" or "binomial" distance to the centroids.
    presence_only : split every site at 0.
    peak_width : relative width within which the peaks of peak lists are one site.

    Attributes
    ----------
    classes_ : the class labels.
    sites_ : the sites' m/z, after fitting on peak lists; else None.
    splits_, scores_ : each site's split point and score.
    shares_, centroids_ : classes x sites, the share above the split before and after shrinking.
    support_ : which sites survive Δ.
    """

    def __init__(
        self,
        delta: float = 0.0,
        *,
        metric: str = "squared",
        presence_only: bool = False,
        peak_width: float = 0.005,
    ) -> None:
        self.delta = delta
        self.metric = metric
        self.presence_only = presence_only
        self.peak_width = peak_width

    def fit(self, X: Any, y: ArrayLike) -> Self:
        if self.delta is None:
            raise ValueError("delta must be a number; choose it with GridSearchCV")
        settings = Settings(preset="ppc", **self.get_params())
        lists = _is_peak_lists(X)
        if lists:
            y = column_or_1d(y, warn=True)
            check_consistent_length(X, y)
        else:
            X, y = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(y)
        self.classes_, numbers = np.unique(y, return_inverse=True)
        if self.classes_.size < 2:
            raise ValueError(f"PPC needs two classes or more, but y has 1 class: {self.classes_}")
        if lists:
            model, _ = PPCLearner(_as_peaks(X), numbers, settings).fit(np.ones(len(X), bool))
        else:
            # A table's columns are sites without masses.
            columns = SiteFeatures(
                Sites(*np.zeros((3, X.shape[1]))), Reference.of_lists(), settings
            )
            model = PPCModel.fit(columns, X, numbers, self.classes_.size)
        self._model, splits = model, model.splits
        self.sites_ = model.sites.mz if lists else None
        self.splits_, self.scores_, self.shares_ = splits.split, splits.score, splits.shares.T
        self.centroids_ = shrink(splits.shares, self.delta).T
        self.support_ = model.surviving(self.delta)
        self._rule = model.at(self.delta).model
        return self

    def predict_proba(self, X: Any) -> Floats:
        check_is_fitted(self)
        if _is_peak_lists(X) != (self.sites_ is not None):
            raise ValueError("X must be of the kind given to fit: peak lists, or a table")
        if self.sites_ is None:
            return self._rule.predict(validate_data(self, X, dtype=np.float64, reset=False))
        return self._rule.predict(self._model.features.of_peaks(_as_peaks(X)))

    def predict(self, X: Any) -> NDArray[Any]:
        numbers = predicted_class(self.predict_proba(X))
        return self.classes_[numbers]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        # One threshold a feature cannot cut scikit-learn's three blobs apart.
        tags.classifier_tags.poor_score = True
        return tags


def _is_peak_lists(X: Any) -> bool:
    if not isinstance(X, list | tuple | np.ndarray) or getattr(X, "ndim", 1) == 0:
        return False
    return any(np.ndim(sample) == 2 for sample in X)


def _as_peaks(lists: Any) -> Peaks:
    arrays = [np.asarray(each, dtype=np.float64) for each in lists]
    arrays = [each if each.size else np.empty((0, 2)) for each in arrays]
    for number, each in enumerate(arrays):
        if each.shape[1:] != (2,) or not np.isfinite(each).all() or (each[:, 0] <= 0).any():
            raise ValueError(f"Peak list {number} must be finite (m/z, height) rows with m/z > 0")
    return Peaks.from_lists([np.log(a[:, 0]) for a in arrays], [a[:, 1] for a in arrays])
