"""What the verdict says of the classifier. It promises an error only if nothing belies it."""

import numpy as np

from msdash.analysis.finding import is_unequal, percent_range
from msdash.analysis.verdict.evidence import WELL, Evidence, Tested
from msdash.analysis.verdict.outcomes import marker_counts, outcome
from msdash.data.words import class_named, counted
from msdash.validation.performance import Performance


def headline(evidence: Evidence, is_explained: bool) -> str:
    """Whether the samples can be classified, and how that fared in new ones.

    It `is_explained` if the design could account for it.
    """
    said = _claim(evidence, is_explained), *map(_test_sentence, _not_leading(evidence))
    return "The labels are shuffled. " * evidence.own.settings.shuffle_labels + " ".join(said)


def errors(performance: Performance, where: str = "", balanced: bool = False) -> str:
    """The error with its interval; the `balanced` one also where the plain one would mislead."""
    balanced = balanced or is_unequal(performance.y)
    error = performance.balanced_error if balanced else performance.error
    averaged = ", averaged over the classes" * balanced
    return f"{error.value:.0%} errors{where}{averaged} ({percent_range(error)})"


def place(test: Tested) -> str:
    return "in an outside cohort" if test.is_cohort else "on the test set"


def _claim(evidence: Evidence, is_explained: bool) -> str:
    name, own, batches = evidence.own.title, evidence.own.performance, evidence.batches
    if failed := _failed(evidence):
        there = _beside_guessing(failed.performance)
        return f"{failed.promised.title} did not hold up {place(failed)}: it made {there}."
    found = f"about {_beside_guessing(own, ' in cross-validation')}"
    if not evidence.classifies:
        narrow = " With no peak that differs, so narrow a lead may be chance." * own.beats_guessing
        return f"{name} does not classify clearly better than guessing: {found}.{narrow}"
    if batches and batches.is_worse:
        # Errors across batches are balanced wherever they are shown.
        there = _beside_guessing(batches.performance, " in a new one", balanced=True)
        return f"{name} does not carry over to other batches (“{batches.column}”): about {there}."
    well = own.balanced_error.value <= WELL
    if is_explained:
        does = "tells the classes apart" if well else "does better than guessing"
        return f"{name} {does}, but the design could explain that: {found}."
    how = "well" if well else "better than guessing, but not well"
    carries_over = not batches or batches.performance.beats_guessing
    if not carries_over or any(outcome(each) != "held" for each in evidence.tests):
        return f"{name} classifies {how}: {found}."
    return f"{name} classifies {how}: expect about {_beside_guessing(own, ' on new samples')}."


def _failed(evidence: Evidence) -> Tested | None:
    """The first evaluation in which a classifier fell short of its promise."""
    claimed = (each for each in evidence.tests if each.promised.performance.beats_guessing)
    return next((each for each in claimed if outcome(each) == "failed"), None)


def _not_leading(evidence: Evidence) -> list[Tested]:
    failed = _failed(evidence)
    return [each for each in evidence.tests if each is not failed]


def _test_sentence(test: Tested) -> str:
    who, result = "it" if test.is_current else "an earlier model", outcome(test)
    made = f"{place(test).capitalize()} {who} made {errors(test.performance)}"
    if test.performance.beats_guessing or test.promised.performance.beats_guessing:
        endings = {
            "held": "",
            "failed": ", which is clearly worse",
            "open": ", which settles nothing",
        }
        return f"{made}{endings[result]}."
    same, _, checked = marker_counts(test)
    if not checked:
        return f"{made}."
    go = f"{'goes' if same == 1 else 'go'} clearly the same way"
    return f"{made}, and {same:,} of {counted(checked, 'peak')} that differed {go}."


def _beside_guessing(performance: Performance, where: str = "", balanced: bool = False) -> str:
    sizes_differ = bool(np.ptp(np.bincount(performance.y)))
    balanced = is_unequal(performance.y) or (balanced and sizes_differ)
    text, (largest, guessed) = errors(performance, where, balanced), performance.guessing
    if not performance.chance:
        return f"{text}, with {class_named(largest)} alone"
    if balanced:
        return f"{text}; guessing gives {performance.chance:.0%}"
    return f"{text}; always guessing {class_named(largest)} gives {guessed:.0%}"
