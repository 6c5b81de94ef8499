"""What a comparison comes to: each method's figures, who leads, and whether that means anything."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from msdash.analysis.compare.comparison import Comparison, Outcome
from msdash.analysis.finding import percent_range
from msdash.analysis.validate.importance import Importance
from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.groups import group_means
from msdash.data.words import counted, error_name
from msdash.models.calibration import sample_weights
from msdash.models.learner import predicted_class
from msdash.models.method import Method
from msdash.peaks.linkage import complete_linkage
from msdash.validation import metrics
from msdash.validation.metrics import Estimate, Roc
from msdash.validation.model_comparison import errors_of_picking, lead_p_values
from msdash.validation.resampling import SCHEMES

_LEVEL, _TIE = 0.05, 1e-12
_UNITS = dict.fromkeys(("peaks", "heights", "heights-and-bins"), "peak")
_UNITS |= {"molecules": "molecule", "wavelets": "coefficient"}


@dataclass(frozen=True, eq=False)
class MethodResult:
    """With more than two classes, sensitivity and specificity are means over the classes.

    `judged` is the `balanced_error` under balanced tuning and otherwise the `error`; so are the
    `split_errors`, and the gap to the best method that has the `p_value`. `roc` has a curve for
    each class.
    """

    method: Method
    error: Estimate
    balanced_error: Estimate
    judged: Estimate
    auc: float
    sensitivity: float
    specificity: float
    size: int
    p_value: float
    split_errors: Floats
    confusion: Ints
    roc: tuple[Roc, ...]
    note: str

    @property
    def is_worse(self) -> bool:
        return self.p_value < _LEVEL

    @property
    def unit(self) -> str:
        return _UNITS.get(self.method.reads, "point")

    @property
    def uses(self) -> str:
        return counted(self.size, self.unit)


@dataclass(frozen=True, eq=False)
class ComparisonResults:
    """`rows` has the best first. `guessing` is the error of always naming the largest class, and
    `chance` the balanced error of any guessing. `importance` is PLS-DA's, where it was asked for.
    """

    comparison: Comparison
    rows: tuple[MethodResult, ...]
    guessing: float
    chance: float
    split_guessing: Floats
    picked: Estimate | None = None
    picked_balanced: Estimate | None = None
    importance: Importance | None = None

    @property
    def measure(self) -> str:
        """The name of the error that the methods are judged by."""
        return error_name(self.comparison.balanced)

    @property
    def judged_guessing(self) -> float:
        return self.chance if self.comparison.balanced else self.guessing

    @property
    def judged_pick(self) -> Estimate | None:
        return self.picked_balanced if self.comparison.balanced else self.picked

    def verdict(self, row: MethodResult) -> str:
        if row is self.rows[0]:
            return "Lowest error"
        return "Worse" if row.is_worse else "Within the noise"

    @property
    def finding(self) -> str:
        if self.judged_pick is None:
            return "No method could be run."
        best, others, lowest = self.rows[0], self.rows[1:], f"the lowest {self.measure}"
        if self.judged_pick.high >= self.judged_guessing:
            if others and best.judged.high < self.judged_guessing:
                return f"{best.method.title} has {lowest}, but being the best of many may be luck."
            subject = "No method does" if others else f"{best.method.title} does not do"
            return f"{subject} clearly better than guessing."
        if not others:
            return f"{best.method.title} does better than guessing."
        if all(row.is_worse for row in others):
            return f"{best.method.title} does clearly better than the rest."
        ppc = next((row for row in self.rows if row.method.name == "ppc"), None)
        if ppc and ppc.judged.value <= best.judged.value + _TIE:
            return "No method does better than PPC."
        if ppc and ppc.is_worse:
            return f"{best.method.title} has {lowest}, and does clearly better than PPC."
        rival = ppc or next(row for row in others if not row.is_worse)
        if rival.judged.value <= best.judged.value + _TIE:
            return f"{best.method.title} and {rival.method.title} share {lowest}."
        lead = f"its lead over {rival.method.title} is within the noise"
        return f"{best.method.title} has {lowest}, but {lead}."

    @property
    def expectation(self) -> str:
        if (picked := self.judged_pick) is None:
            return ""
        picking = f"Pick the best of these {len(self.rows)}, and cross-validation"
        lead = picking if self.rows[1:] else "Cross-validation"
        averaged = ", averaged over the classes" * self.comparison.balanced
        return (
            f"{lead} gives about {picked.value:.0%} errors{averaged} "
            f"({percent_range(picked)}); guessing gives {self.judged_guessing:.0%}."
        )

    @property
    def validation(self) -> str:
        comparison = self.comparison
        return SCHEMES[comparison.plan.scheme].phrase.format(len(comparison.tests))


def sample_errors(comparison: Comparison, outcomes: Sequence[Outcome]) -> Floats:
    """Outcomes x tested samples: the share of a sample's tests in which it was misclassified."""
    sample = np.nonzero(comparison.tests)[1]
    called = (predicted_class(each.trial.probabilities) for each in outcomes)
    return np.array([group_means(each != comparison.samples.y[sample], sample) for each in called])


def comparison_results(comparison: Comparison, seed: int) -> ComparisonResults:
    samples, outcomes, balanced = comparison.samples, comparison.outcomes, comparison.balanced
    split, sample = np.nonzero(comparison.tests)
    y, tested = samples.y[sample], np.unique(sample)
    own_y, subject = samples.y[tested], samples.subject[tested]

    def in_splits(mistaken: Bools) -> Floats:
        each = (split == number for number in np.unique(split))
        return np.array(
            [np.average(mistaken[own], weights=sample_weights(y[own], balanced)) for own in each]
        )

    not_largest = y != samples.class_sizes.argmax()
    guessing = float(group_means(not_largest, sample).mean())
    guessed = guessing, 1 - 1 / np.unique(y).size, in_splits(not_largest)
    if not outcomes:
        return ComparisonResults(comparison, (), *guessed)
    mistakes = [predicted_class(each.trial.probabilities) != y for each in outcomes]
    wrong = sample_errors(comparison, outcomes)
    weighted = wrong * sample_weights(own_y, balanced)
    areas = [metrics.multiclass_auc(each.trial.probabilities, y) for each in outcomes]
    order = np.lexsort((np.negative(areas), weighted.mean(axis=1).round(12)))
    p_values = lead_p_values(weighted, subject, seed)[order[0]]

    def row(index: int) -> MethodResult:
        outcome, classes = outcomes[index], len(samples.classes)
        counts = metrics.confusion(y, predicted_class(outcome.trial.probabilities), classes)
        rates, positives = metrics.rates(counts), slice(int(classes == 2), None)
        error = metrics.error_interval(wrong[index], subject)
        balanced_error = metrics.balanced_error_interval(wrong[index], own_y, subject)
        return MethodResult(
            method=outcome.method,
            error=error,
            balanced_error=balanced_error,
            judged=balanced_error if balanced else error,
            auc=areas[index],
            sensitivity=float(np.nanmean(rates.sensitivity[positives])),
            specificity=float(np.nanmean(rates.specificity[positives])),
            size=int(np.median(outcome.trial.sizes).round()),
            p_value=float(p_values[index]),
            split_errors=in_splits(mistakes[index]),
            confusion=counts,
            roc=tuple(
                metrics.roc_curve(p, y == k) for k, p in enumerate(outcome.trial.probabilities.T)
            ),
            note=str(outcome.trial.note),
        )

    picked = errors_of_picking(wrong, own_y, subject, seed, balanced)
    return ComparisonResults(comparison, tuple(map(row, order)), *guessed, *picked)


@dataclass(frozen=True, eq=False)
class Choices:
    """`share` is methods x places: the share of the splits that chose each, the most first."""

    methods: tuple[Method, ...]
    mz: Floats
    share: Floats


def choices(comparison: Comparison, peak_width: float) -> Choices:
    """Sites move a little from split to split, so they are joined within the peak width."""
    choosers: list[Outcome] = [each for each in comparison.outcomes if each.trial.chosen_mz.size]
    if not choosers:
        return Choices((), np.empty(0), np.empty((0, 0)))
    log_mz = np.log(np.concatenate([each.trial.chosen_mz for each in choosers]))
    split = np.concatenate([each.trial.chosen_in for each in choosers])
    chooser = np.repeat(np.arange(len(choosers)), [each.trial.chosen_mz.size for each in choosers])
    order = np.argsort(log_mz, kind="stable")
    edges = complete_linkage(log_mz[order], peak_width / 2)
    place = np.repeat(np.arange(edges.size - 1), np.diff(edges))
    chosen = np.zeros((len(choosers), edges.size - 1, len(comparison.tests)), dtype=np.bool_)
    chosen[chooser[order], place, split[order]] = True
    share, mz = chosen.mean(axis=2), np.exp(log_mz[order][(edges[:-1] + edges[1:]) // 2])
    ranking = np.argsort(-share.sum(axis=0), kind="stable")
    return Choices(tuple(each.method for each in choosers), mz[ranking], share[:, ranking])
