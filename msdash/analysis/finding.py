"""What was found and how far to trust it, in plain sentences."""

from collections.abc import Sequence

import numpy as np

from msdash.analysis.learners.learner import as_classified
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.nested import Nested, has_chosen_delta
from msdash.data.arrays import Ints
from msdash.data.words import counted, listed
from msdash.models.calibration import sample_weights
from msdash.models.classifiers import find_method
from msdash.validation.metrics import Estimate, balanced_error_interval, error_interval
from msdash.validation.performance import Performance, largest_class

# Of two classes, one then holds more than 60% of the samples.
_UNEQUAL = 0.1 + 1e-9


def peak_count(pipeline: Pipeline) -> int:
    return int(pipeline.fit.model.surviving(pipeline.delta).sum())


def tuning_error(pipeline: Pipeline) -> float:
    """The cross-validation error at the chosen Δ. It is optimistic, since Δ was chosen by it."""
    return float(pipeline.curve.wrong_at(pipeline.delta).mean())


def curve_error(pipeline: Pipeline) -> float:
    """The curve's height at the chosen Δ: the `tuning_error`, balanced if the tuning is."""
    curve = pipeline.curve
    return float((curve.wrong_at(pipeline.delta) * sample_weights(curve.y, curve.balanced)).mean())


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

    It names any classifier but PPC. Given the `pipeline`, a Δ that the user chose has its own
    error told first.
    """
    own = chosen_delta_error(pipeline) if pipeline else ""
    given = [find_method(result.classifier).title] * (result.classifier != "ppc")
    given += ["shuffled labels"] * result.settings[0].shuffle_labels
    given += ["Δ chosen by cross-validation"] * bool(own)
    opening = f"With {listed(given)}, expect" if given else "Expect"
    return f"{own} {opening} {_errors(result.performance)}.".lstrip()


def chosen_delta_error(pipeline: Pipeline) -> str:
    """The saved model's own error in a sentence, if the user chose its Δ; else nothing."""
    if not has_chosen_delta(pipeline.settings):
        return ""
    # It follows the slider, so it reads the curve's calls and predicts nothing anew.
    own, y, subject = as_classified(pipeline), pipeline.samples.y, pipeline.samples.subject
    wrong, unequal = own.curve.wrong_at(own.delta), _is_unequal(y)
    error = (
        balanced_error_interval(wrong, y, subject) if unequal else error_interval(wrong, subject)
    )
    averaged = ", averaged over the classes" * unequal
    return (
        f"At your Δ of {own.delta:g}, which the saved model uses, "
        f"cross-validation gives {error.value:.0%} errors{averaged} ({percent_range(error)})."
    )


def _errors(performance: Performance) -> str:
    error, (largest, guessed) = performance.error, performance.guessing
    text = (
        f"about {error.value:.0%} errors on new samples ({percent_range(error)}); "
        f"always guessing {class_named(largest)} gives {guessed:.0%}"
    )
    if _is_unequal(performance.y):
        error = performance.balanced_error
        text = (
            f"about {error.value:.0%} errors on new samples, averaged over the classes "
            f"({percent_range(error)}); guessing gives {performance.chance:.0%}"
        )
    return text + ("" if performance.beats_guessing else ", so any finding may be chance")


def _is_unequal(y: Ints) -> bool:
    """Whether the classes differ so much in size that the plain error would mislead."""
    sizes = np.bincount(y)
    return bool(sizes.max() / y.size - 1 / np.count_nonzero(sizes) > _UNEQUAL)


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
