"""The verdict as a pure function of the evidence."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from msdash.analysis.finding import before_nested
from msdash.analysis.quality.caution import Caution, Cure
from msdash.analysis.verdict.evidence import WELL, Classified, Evidence
from msdash.analysis.verdict.headline import errors, headline, place
from msdash.analysis.verdict.outcomes import clearly_better, marker_counts, outcome
from msdash.data.settings import fields_of
from msdash.data.words import uncapitalised

Level = Literal["no-evidence", "unreliable", "cross-validated", "replicated"]

BETTER_CLASSIFIER = "better-classifier"
# The warnings that can make a difference out of nothing; `confounded` is judged apart.
_EXPLAINING = frozenset(
    [
        "matrix-region",
        "mass-offset",
        "mixed-polarity",
        "unequal-replicates",
        "ungrouped-replicates",
        "intensity-by-class",
    ]
)


@dataclass(frozen=True)
class Reason:
    """What `lowers` a verdict, or else qualifies it: what was `seen`, and what to do about it.

    It names no sample. Its `code` is that of its warning, if it has one.
    """

    code: str
    title: str
    seen: str
    advice: str
    cures: tuple[Cure, ...] = ()
    lowers: bool = True

    @property
    def text(self) -> str:
        return f"{self.seen} {self.advice}"

    @property
    def cure(self) -> Cure | None:
        return self.cures[0] if self.cures else None


@dataclass(frozen=True)
class Verdict:
    """`finding` says whether peaks differ, and `classifying` whether they classify.

    `own_error` is what the saved model gives if its Δ was set by hand.
    """

    level: Level
    finding: str
    classifying: str
    own_error: str
    reasons: tuple[Reason, ...]

    @property
    def title(self) -> str:
        """The level, as it is shown."""
        return self.level.replace("no-", "no ").capitalize()

    @property
    def headline(self) -> str:
        return before_nested(self.own_error) + self.classifying

    @property
    def text(self) -> str:
        seen = (each.seen for each in self.reasons)
        return " ".join([f"{self.title}.", self.finding, self.headline, *seen])


def judge(evidence: Evidence) -> Verdict:
    """The level of the evidence, in words and with its reasons."""
    better = clearly_better(evidence.own, evidence.rivals)
    is_found = evidence.peaks_differ or evidence.classifies or bool(better)
    of_design = list(_design_faults(evidence)) if is_found else []
    lowering = [*_failures(evidence), *of_design] if is_found else []
    level: Level = "cross-validated"
    if not is_found:
        level = "no-evidence"
    elif lowering:
        level = "unreliable"
    elif any(each.is_current and outcome(each) == "held" for each in evidence.tests):
        level = "replicated"
    qualifying = [
        *_rare_classes(evidence),
        *([_better_reason(better, evidence.own)] if better else []),
    ]
    reasons = (*lowering, *qualifying)
    said = headline(evidence, bool(of_design))
    return Verdict(level, evidence.finding, said, evidence.own_error, reasons)


def _design_faults(evidence: Evidence) -> Iterator[Reason]:
    if reason := _confounding(evidence):
        yield reason
    yield from (_of_caution(each) for each in evidence.cautions if each.code in _EXPLAINING)
    if evidence.unequal_noise and not evidence.peaks_differ:
        seen = f"{evidence.unequal_noise} A classifier can learn that from the peaks that it hides."
        advice = "Measure the classes again alike, in mixed order."
        yield Reason("unequal-noise", "One class is noisier", seen, advice)


def _confounding(evidence: Evidence) -> Reason | None:
    """Adjusting clears the test of the peaks, but not a classifier that finds something alone."""
    caution = next((each for each in evidence.cautions if each.code == "confounded"), None)
    if caution and not all(each.adjusted for each in evidence.confounders):
        return _of_caution(caution)
    if evidence.inseparable:
        advice = "Compare classes that overlap in it, or measure them again in mixed order."
        return Reason("confounded", "Confounded", " ".join(evidence.inseparable), advice)
    batches = evidence.batches
    cleared = batches.column if batches and batches.performance.beats_guessing else None
    left = [each for each in evidence.confounders if each.column != cleared]
    if evidence.peaks_differ or not left:
        return None
    seen = (
        f"The class goes with “{left[0].column}”: {left[0].evidence}. The test of the peaks allows "
        "for that, and the classifier does not."
    )
    advice = "Compare classes that are matched in it."
    return Reason("confounded", f"Confounded with “{left[0].column}”", seen, advice)


def _failures(evidence: Evidence) -> Iterator[Reason]:
    own, batches = evidence.own.performance, evidence.batches
    for test in evidence.tests:
        if outcome(test) != "failed":
            continue
        seen = f"The error {place(test)} is clearly higher than cross-validation had shown."
        if not test.promised.performance.beats_guessing:
            _, opposite, checked = marker_counts(test)
            seen = (
                f"Of the {checked:,} peaks checked {place(test)}, {opposite:,} went the other way."
            )
        advice = (
            "Find out how those samples differ. After more tuning, only new ones are a fair test."
        )
        code = "worse-in-cohort" if test.is_cohort else "worse-on-test-set"
        yield Reason(code, f"Failed {place(test)}", seen, advice)
    if batches and batches.is_worse and own.beats_guessing:
        seen = (
            f"Leaving out one batch (“{batches.column}”) at a time gives clearly more errors than "
            "folds that mix them."
        )
        advice = "Trust the model only in the batches that it learned from."
        yield Reason("worse-across-batches", "Worse across batches", seen, advice)


def _rare_classes(evidence: Evidence) -> Iterator[Reason]:
    """Small classes beside large ones, where they may be why the samples classify poorly."""
    if evidence.own.performance.balanced_error.value <= WELL:
        return
    for each in evidence.cautions:
        if each.code == "small-sample" and each.cures:
            seen = f"{each.seen} In the error, a small class counts as much as a large one."
            yield replace(_of_caution(each), seen=seen, lowers=False)


def _of_caution(caution: Caution) -> Reason:
    return Reason(caution.code, caution.title, caution.seen, caution.advice, tuple(caution.cures))


def _better_reason(better: Classified, own: Classified) -> Reason:
    # "LDA", but "the radial SVM".
    name = f"the {uncapitalised(better.title)}" if better.title[1].islower() else better.title
    seen = (
        f"In cross-validation {name} does clearly better than {own.title}, with about "
        f"{errors(better.performance)}."
    )
    theirs, ours = (each.settings.model_dump(mode="json") for each in (better, own))
    changes = {name: theirs[name] for name in fields_of("classify") if theirs[name] != ours[name]}
    cure = Cure(f"Use {name}", changes)
    advice = "Make it the classifier to validate it."
    return Reason(BETTER_CLASSIFIER, "Another classifier", seen, advice, (cure,), lowers=False)
