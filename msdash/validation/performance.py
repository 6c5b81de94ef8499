"""Predictions beside the truth, and every figure of merit that follows from them."""

from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints
from msdash.models.learner import predicted_class
from msdash.validation import metrics
from msdash.validation.metrics import Estimate

MIN_GAP = 0.05
"""The least gap between two errors that counts: in thousands of samples, any is significant."""
# One-sided 1%. The peaks' test takes 5% of studies of pure noise, and a verdict may take 1 in 15.
_Z_ALONE = 2.326347874040841


def largest_class(y: Ints, classes: tuple[str, ...]) -> tuple[str, float]:
    """The largest class, and the error of always answering it."""
    sizes = np.bincount(y)
    return classes[int(sizes.argmax())], float(1 - sizes.max() / sizes.sum())


@dataclass(frozen=True, eq=False)
class Performance:
    """`probabilities` is samples x classes, each row from a model that never saw the sample."""

    classes: tuple[str, ...]
    y: Ints
    subject: Ints
    probabilities: Floats
    cross_validated: bool

    def of(self, some: Bools) -> "Performance":
        """The same of some of the samples."""
        own = self.y[some], self.subject[some], self.probabilities[some]
        return Performance(self.classes, *own, self.cross_validated)

    @property
    def predicted(self) -> Ints:
        return predicted_class(self.probabilities)

    @property
    def error(self) -> Estimate:
        wrong = self.predicted != self.y
        return metrics.error_interval(wrong, self.subject, self.cross_validated)

    @property
    def guessing(self) -> tuple[str, float]:
        return largest_class(self.y, self.classes)

    @property
    def beats_guessing(self) -> bool:
        """Judged by the balanced error, which always naming the largest class cannot lower."""
        return self.balanced_error.high < self.chance

    def classifies(self, is_supported: bool) -> bool:
        """Whether it `beats_guessing`, and by a wider margin unless other evidence supports it."""
        if is_supported:
            return self.beats_guessing
        judged = self.predicted != self.y, self.y, self.subject, self.cross_validated
        return metrics.balanced_error_interval(*judged, _Z_ALONE).high < self.chance

    @property
    def balanced_error(self) -> Estimate:
        wrong = self.predicted != self.y
        return metrics.balanced_error_interval(wrong, self.y, self.subject, self.cross_validated)

    @property
    def chance(self) -> float:
        """The balanced error of any guessing."""
        return 1 - 1 / np.unique(self.y).size

    @property
    def confusion(self) -> Ints:
        return metrics.confusion(self.y, self.predicted, len(self.classes))

    @property
    def balanced_accuracy(self) -> float:
        return metrics.rates(self.confusion).balanced_accuracy

    @property
    def auc(self) -> float:
        return metrics.multiclass_auc(self.probabilities, self.y)

    @property
    def positives(self) -> range:
        """The classes whose detection is reported, each against the rest; of two, the second."""
        return range(1 if len(self.classes) == 2 else 0, len(self.classes))

    def sensitivity(self, positive: int) -> Estimate:
        return self._share_right(positive, is_positive=True)

    def specificity(self, positive: int) -> Estimate:
        return self._share_right(positive, is_positive=False)

    def roc(self, positive: int) -> metrics.Roc:
        return metrics.roc_curve(self.probabilities[:, positive], self.y == positive)

    def class_auc(self, positive: int) -> Estimate:
        score, truth = self.probabilities[:, positive], self.y == positive
        return metrics.auc_interval(score, truth, self.subject, self.cross_validated)

    def predictive_values(self, positive: int, prevalence: float | None) -> tuple[Estimate, ...]:
        """PPV and NPV; with no `prevalence`, at that of these samples.

        Their intervals take sensitivity and specificity both at their lowest, or their highest.
        """
        share = float((self.y == positive).mean()) if prevalence is None else prevalence
        pairs = zip(self.sensitivity(positive), self.specificity(positive), strict=True)
        values = [metrics.predictive_values(*pair, share) for pair in pairs]
        return tuple(Estimate(*each) for each in zip(*values, strict=True))

    def _share_right(self, positive: int, is_positive: bool) -> Estimate:
        group = (self.y == positive) == is_positive
        if not group.any():
            return Estimate(np.nan, np.nan, np.nan)
        right = (self.predicted[group] == positive) == is_positive
        return metrics.error_interval(right, self.subject[group], self.cross_validated)
