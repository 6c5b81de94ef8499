"""How well predictions match the truth. Every interval is 95% and counts subjects, not samples."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from msdash.data.arrays import Bools, Floats, Ints
from msdash.models.calibration import sample_weights

_Z = 1.959963984540054


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


class Roc(NamedTuple):
    """From (0, 0) to (1, 1); a score of at least `threshold` counts as positive."""

    false_positive_rate: Floats
    sensitivity: Floats
    threshold: Floats


@dataclass(frozen=True, eq=False)
class Rates:
    """One value a class, each against all the others; NaN where nothing was there to count.

    With two classes, the usual sensitivity and specificity are those of class 1.
    """

    sensitivity: Floats
    specificity: Floats
    ppv: Floats
    npv: Floats
    balanced_accuracy: float


def effective_subjects(subject: ArrayLike, cross_validated: bool = False) -> float:
    """The number of subjects; fewer where some have many more samples than others (Kish 1965).

    It takes a subject's samples to be right or wrong together, which is the cautious end.
    In cross-validation, two subjects alike by luck each help to predict the other, so the luck
    counts twice: the variance up to doubles, and the subjects count half.
    """
    samples = np.unique(subject, return_counts=True)[1]
    return float(samples.sum() ** 2 / (samples**2).sum()) / (2 if cross_validated else 1)


def wilson(share: float, count: float, z: float = _Z) -> Estimate:
    """The score interval of a share of `count` independent trials (Wilson 1927)."""
    extra = z**2 / count
    middle = (share + extra / 2) / (1 + extra)
    half = float(np.sqrt(extra * share * (1 - share) + extra**2 / 4)) / (1 + extra)
    low = 0.0 if share == 0 else middle - half
    return Estimate(share, low, 1.0 if share == 1 else middle + half)


def error_interval(wrong: ArrayLike, subject: ArrayLike, cross_validated: bool = True) -> Estimate:
    """The share of samples that are wrong. After repeated splits, `wrong` may hold shares.

    Samples that no model ever learned from are not `cross_validated`, and get a narrower interval.
    """
    share = float(np.mean(np.asarray(wrong, dtype=float)))
    return wilson(share, effective_subjects(subject, cross_validated))


def balanced_error_interval(
    wrong: ArrayLike, y: Ints, subject: ArrayLike, cross_validated: bool = True, z: float = _Z
) -> Estimate:
    """The mean of the classes' errors. A rare class weighs as much, and so widens the interval."""
    weight, member = sample_weights(y), np.unique(subject, return_inverse=True)[1]
    count = y.size**2 / (np.bincount(member, weight) ** 2).sum() / (2 if cross_validated else 1)
    return wilson(min(float(np.average(np.asarray(wrong), weights=weight)), 1.0), float(count), z)


def roc_curve(score: Floats, positive: Bools) -> Roc:
    values, rank = np.unique(-np.asarray(score, dtype=float), return_inverse=True)
    positive = np.asarray(positive, dtype=bool)
    false, true = (
        np.append(0, np.bincount(rank[group], minlength=values.size).cumsum())
        for group in (~positive, positive)
    )
    return Roc(_ratio(false, false[-1]), _ratio(true, true[-1]), np.append(np.inf, -values))


def auc(score: Floats, positive: Bools) -> float:
    """The chance that a positive outscores a negative, ties counting half; NaN without both."""
    curve = roc_curve(score, positive)
    return float(np.trapezoid(curve.sensitivity, curve.false_positive_rate).clip(0, 1))


def auc_interval(
    score: Floats, positive: Bools, subject: ArrayLike, cross_validated: bool = True
) -> Estimate:
    """Newcombe's (2006) score interval, which unlike DeLong's keeps a width at an AUC of 1."""
    area, positive = auc(score, positive), np.asarray(positive, dtype=bool)
    if np.isnan(area):
        return Estimate(area, area, area)
    groups = np.asarray(subject)[positive], np.asarray(subject)[~positive]
    m, n = (effective_subjects(group, cross_validated) for group in groups)
    true = np.append(np.linspace(0, 1, 10_001), area)
    shape = (1 - true) / (2 - true) + true / (1 + true)
    variance = true * (1 - true) * (1 + max((m + n) / 2 - 1, 0) * shape) / (m * n)
    plausible = true[(true - area) ** 2 <= _Z**2 * variance]
    return Estimate(area, float(plausible.min()), float(plausible.max()))


def multiclass_auc(probabilities: Floats, y: Ints) -> float:
    """The mean AUC over all pairs of classes (Hand and Till 2001); for two, the usual AUC."""
    present = np.unique(y)
    areas = [
        auc(probabilities[pair, own], y[pair] == own)
        for own in present
        for pair in ((y == own) | (y == other) for other in present if other != own)
    ]
    return float(np.mean(areas)) if areas else float("nan")


def confusion(y: Ints, predicted: Ints, classes: int) -> Ints:
    """Counts of true class (rows) by predicted class (columns)."""
    return np.bincount(y * classes + predicted, minlength=classes**2).reshape(classes, classes)


def rates(confusion: Ints) -> Rates:
    right, actual, called = np.diag(confusion), confusion.sum(axis=1), confusion.sum(axis=0)
    total = confusion.sum()
    rightly_denied = total - actual - called + right
    sensitivity = _ratio(right, actual)
    return Rates(
        sensitivity=sensitivity,
        specificity=_ratio(rightly_denied, total - actual),
        ppv=_ratio(right, called),
        npv=_ratio(rightly_denied, total - called),
        balanced_accuracy=float(sensitivity[actual > 0].mean()),
    )


def predictive_values(
    sensitivity: float, specificity: float, prevalence: float
) -> tuple[float, float]:
    """PPV and NPV where the class has this prevalence; NaN for an answer that is never given."""
    true = np.array([sensitivity * prevalence, specificity * (1 - prevalence)])
    false = np.array([(1 - specificity) * (1 - prevalence), (1 - sensitivity) * prevalence])
    ppv, npv = _ratio(true, true + false).tolist()
    return ppv, npv


def _ratio(part: ArrayLike, whole: ArrayLike) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.true_divide(part, whole)
