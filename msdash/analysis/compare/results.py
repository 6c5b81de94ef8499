"""What a comparison comes to: each method's figures, who leads, and whether that means anything."""

from dataclasses import dataclass

import numpy as np

from msdash.analysis.compare.comparison import Comparison, Outcome
from msdash.analysis.finding import percent_range
from msdash.data.arrays import Floats, Ints
from msdash.data.groups import group_means
from msdash.data.words import counted
from msdash.models.learner import predicted_class
from msdash.models.method import Method
from msdash.peaks.linkage import complete_linkage
from msdash.validation import metrics
from msdash.validation.metrics import Estimate, Roc
from msdash.validation.model_comparison import error_of_picking, lead_p_values
from msdash.validation.resampling import SCHEMES

_LEVEL = 0.05
_UNITS = {"peaks": "peak", "heights": "peak", "wavelets": "coefficient"}


@dataclass(frozen=True, eq=False)
class MethodResult:
    """With more than two classes, sensitivity and specificity are means over the classes.

    `p_value` is that of its gap to the best method; `roc` has a curve for each class.
    """

    method: Method
    error: Estimate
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
    """`rows` has the best first. `guessing` is the error of always naming the largest class."""

    comparison: Comparison
    rows: tuple[MethodResult, ...]
    picked: Estimate | None
    guessing: float
    split_guessing: Floats

    def verdict(self, row: MethodResult) -> str:
        if row is self.rows[0]:
            return "Lowest error"
        return "Worse" if row.is_worse else "Within the noise"

    @property
    def finding(self) -> str:
        if self.picked is None:
            return "No method could be run."
        best, others = self.rows[0], self.rows[1:]
        if self.picked.high >= self.guessing:
            subject = "No method does" if others else f"{best.method.title} does not do"
            return f"{subject} clearly better than guessing."
        if not others:
            return f"{best.method.title} does better than guessing."
        if all(row.is_worse for row in others):
            return f"{best.method.title} does clearly better than the rest."
        ppc = next((row for row in self.rows if row.method.name == "ppc"), None)
        if ppc and ppc.error.value <= best.error.value:
            return "No method does better than PPC."
        if ppc and ppc.is_worse:
            return f"{best.method.title} has the lowest error, and does clearly better than PPC."
        rival = ppc or next(row for row in others if not row.is_worse)
        if rival.error.value <= best.error.value:
            return f"{best.method.title} and {rival.method.title} share the lowest error."
        lead = f"its lead over {rival.method.title} is within the noise"
        return f"{best.method.title} has the lowest error, but {lead}."

    @property
    def expectation(self) -> str:
        if self.picked is None:
            return ""
        error, interval = self.picked.value, percent_range(self.picked)
        lead = f"Pick the best of these {len(self.rows)} and expect" if self.rows[1:] else "Expect"
        return (
            f"{lead} about {error:.0%} errors on new samples ({interval}); "
            f"guessing gives {self.guessing:.0%}."
        )

    @property
    def validation(self) -> str:
        comparison = self.comparison
        return SCHEMES[comparison.plan.scheme].phrase.format(len(comparison.tests))


def comparison_results(comparison: Comparison, seed: int) -> ComparisonResults:
    samples, outcomes = comparison.samples, comparison.outcomes
    split, sample = np.nonzero(comparison.tests)
    y, tested = samples.y[sample], np.unique(sample)
    not_largest = y != samples.class_sizes.argmax()
    guessing = float(group_means(not_largest, sample).mean()), group_means(not_largest, split)
    if not outcomes:
        return ComparisonResults(comparison, (), None, *guessing)
    mistakes = [predicted_class(each.trial.probabilities) != y for each in outcomes]
    wrong, subject = (
        np.array([group_means(each, sample) for each in mistakes]),
        samples.subject[tested],
    )
    areas = [metrics.multiclass_auc(each.trial.probabilities, y) for each in outcomes]
    order = np.lexsort((np.negative(areas), wrong.mean(axis=1).round(12)))
    p_values = lead_p_values(wrong, subject, seed)[order[0]]

    def row(index: int) -> MethodResult:
        outcome, classes = outcomes[index], len(samples.classes)
        counts = metrics.confusion(y, predicted_class(outcome.trial.probabilities), classes)
        rates, positives = metrics.rates(counts), slice(int(classes == 2), None)
        return MethodResult(
            method=outcome.method,
            error=metrics.error_interval(wrong[index], subject),
            auc=areas[index],
            sensitivity=float(np.nanmean(rates.sensitivity[positives])),
            specificity=float(np.nanmean(rates.specificity[positives])),
            size=int(np.median(outcome.trial.sizes).round()),
            p_value=float(p_values[index]),
            split_errors=group_means(mistakes[index], split),
            confusion=counts,
            roc=tuple(
                metrics.roc_curve(p, y == k) for k, p in enumerate(outcome.trial.probabilities.T)
            ),
            note=str(outcome.trial.note),
        )

    picked = error_of_picking(wrong, subject, seed)
    return ComparisonResults(comparison, tuple(map(row, order)), picked, *guessing)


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
