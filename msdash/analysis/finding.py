"""What was found and how far to trust it, in plain sentences."""

from collections.abc import Sequence

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.nested import Nested
from msdash.data.words import counted, listed
from msdash.validation.metrics import Estimate, error_interval
from msdash.validation.performance import largest_class


def peak_count(pipeline: Pipeline) -> int:
    return int(pipeline.fit.model.surviving(pipeline.delta).sum())


def tuning_error(pipeline: Pipeline) -> float:
    """The cross-validation error at the chosen Δ. It is optimistic, since Δ was chosen by it."""
    return float(pipeline.curve.wrong_at(pipeline.delta, pipeline.samples.y).mean())


def guessing(pipeline: Pipeline) -> tuple[str, float]:
    return largest_class(pipeline.samples.y, pipeline.samples.classes)


def finding(pipeline: Pipeline) -> str:
    count, contrast = peak_count(pipeline), _contrast(pipeline.samples.classes)
    if not len(pipeline.fit.model.sites):
        return "No peaks were found that the samples have in common."
    if count == 0 and pipeline.settings.delta is None:
        return f"No set of these peaks separates {contrast} better than guessing."
    if count == 0:
        return f"At this Δ no peak is left to separate {contrast}."
    samples, guessed = pipeline.samples, guessing(pipeline)[1]
    tuning = error_interval(pipeline.curve.wrong_at(pipeline.delta, samples.y), samples.subject)
    if tuning.value >= guessed - 1e-12:
        return f"These peaks do not separate {contrast} better than guessing."
    verb = "separates" if count == 1 else "separate"
    # The honest error is too slow to ask for here, but even the tuning error may leave doubt.
    return (
        f"{counted(count, 'peak')} {verb if tuning.high < guessed else 'may separate'} {contrast}."
    )


def headline(result: Nested) -> str:
    """The honest error in one sentence, which says so if it may be no better than guessing."""
    performance = result.performance
    error, (largest, guessed) = performance.error, performance.guessing
    opening = "With shuffled labels, expect" if result.settings[0].shuffle_labels else "Expect"
    doubt = "" if performance.beats_guessing else ", so any finding may be chance"
    return (
        f"{opening} about {error.value:.0%} errors on new samples ({percent_range(error)}); "
        f"always guessing {class_named(largest)} gives {guessed:.0%}{doubt}."
    )


def percent_range(estimate: Estimate, digits: int = 0) -> str:
    return f"{100 * estimate.low:.{digits}f}–{estimate.high:.{digits}%}"


def class_named(name: str) -> str:
    return f"class {name}" if name.isdecimal() else name


def _contrast(classes: Sequence[str]) -> str:
    classes = [class_named(name) for name in classes]
    if len(classes) == 2:
        return f"{classes[1]} from {classes[0]}"
    if len(classes) == 3:
        return listed(classes)
    return f"the {len(classes)} classes"
