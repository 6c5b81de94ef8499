"""What was found and how far to trust it, in plain sentences."""

from collections.abc import Sequence

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.nested import Nested, at_chosen_delta
from msdash.data.words import counted, listed
from msdash.validation.metrics import Estimate, balanced_error_interval
from msdash.validation.performance import Performance, largest_class

# Of two classes, one then holds more than 60% of the samples.
_UNEQUAL = 0.1 + 1e-9


def peak_count(pipeline: Pipeline) -> int:
    return int(pipeline.fit.model.surviving(pipeline.delta).sum())


def tuning_error(pipeline: Pipeline) -> float:
    """The cross-validation error at the chosen Δ. It is optimistic, since Δ was chosen by it."""
    return float(pipeline.curve.wrong_at(pipeline.delta).mean())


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
    samples, curve = pipeline.samples, pipeline.curve
    tuning = balanced_error_interval(curve.wrong_at(pipeline.delta), samples.y, samples.subject)
    guessed = 1 - 1 / len(samples.classes)
    if tuning.value >= guessed - 1e-12:
        return f"These peaks do not separate {contrast} better than guessing."
    verb = "separates" if count == 1 else "separate"
    # The nested error is too slow to ask for here, but even the tuning error may leave doubt.
    return (
        f"{counted(count, 'peak')} {verb if tuning.high < guessed else 'may separate'} {contrast}."
    )


def headline(result: Nested, pipeline: Pipeline | None = None) -> str:
    """The nested error in one sentence, which says so if it may be no better than guessing.

    Given the `pipeline`, a Δ that the user chose has its own error told first.
    """
    opening = "With shuffled labels, expect" if result.settings[0].shuffle_labels else "Expect"
    own = at_chosen_delta(pipeline) if pipeline else None
    if pipeline is None or own is None:
        return f"{opening} {_errors(result.performance)}."
    chosen = f"With Δ chosen by cross-validation, {opening.lower()} {_errors(result.performance)}."
    error = own.balanced_error if _is_unequal(own) else own.error
    return (
        f"At your Δ of {pipeline.delta:g}, which the saved model uses, cross-validation gives "
        f"{error.value:.0%} errors ({percent_range(error)}). {chosen}"
    )


def _errors(performance: Performance) -> str:
    error, (largest, guessed) = performance.error, performance.guessing
    text = (
        f"about {error.value:.0%} errors on new samples ({percent_range(error)}); "
        f"always guessing {class_named(largest)} gives {guessed:.0%}"
    )
    if _is_unequal(performance):
        error = performance.balanced_error
        text = (
            f"about {error.value:.0%} errors on new samples, averaged over the classes "
            f"({percent_range(error)}); guessing gives {performance.chance:.0%}"
        )
    return text + ("" if performance.beats_guessing else ", so any finding may be chance")


def _is_unequal(performance: Performance) -> bool:
    """Whether the classes differ so much in size that the plain error would mislead."""
    return performance.chance - performance.guessing[1] > _UNEQUAL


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
