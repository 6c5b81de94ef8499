"""All that a verdict rests on, as finished results."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from msdash.analysis.finding import chosen_delta_error, finding
from msdash.analysis.learners.learner import method_of, parameter_key
from msdash.analysis.markers.differences import differences, inseparable_sentence
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.caution import Caution
from msdash.analysis.quality.confounded import confounders
from msdash.analysis.quality.confounding import Confounder
from msdash.analysis.quality.imbalance import unequal_noise
from msdash.analysis.quality.warnings import find_warnings, warnings_key
from msdash.analysis.validate.batches import across_batches
from msdash.analysis.validate.evaluations import leading_evaluations, performance_of
from msdash.analysis.validate.nested import Nested, nested, nested_key
from msdash.data.errors import InputError
from msdash.data.progress import Progress, part_of
from msdash.data.settings import Settings
from msdash.data.study import Evaluation, MarkerCheck
from msdash.validation.performance import Performance

WELL = 0.15
"""The highest balanced error that is called classifying well."""


@dataclass(frozen=True, eq=False)
class Classified:
    """The nested result of the classifier of these settings."""

    settings: Settings
    performance: Performance

    @property
    def title(self) -> str:
        return method_of(self.settings).title


@dataclass(frozen=True, eq=False)
class NewBatches:
    """The result with a batch of `column` left out at a time, and whether that is clearly worse."""

    column: str
    performance: Performance
    is_worse: bool


@dataclass(frozen=True, eq=False)
class Tested:
    """A first evaluation, beside what its classifier had `promised` in cross-validation.

    It `is_current` if it was made with the present classifier and settings.
    """

    is_cohort: bool
    performance: Performance
    promised: Classified
    is_current: bool = True
    markers: tuple[MarkerCheck, ...] = ()


@dataclass(frozen=True, eq=False)
class Evidence:
    """`finding` says which peaks differ, and `own_error` what a Δ set by hand gives.

    `inseparable` has a sentence for each column that the test could not adjust for, and
    `unequal_noise` one if a class is noisier. `rivals` are other classifiers, on the same folds.
    """

    finding: str
    peaks_differ: bool
    own: Classified
    own_error: str = ""
    cautions: tuple[Caution, ...] = ()
    confounders: tuple[Confounder, ...] = ()
    inseparable: tuple[str, ...] = ()
    unequal_noise: str = ""
    batches: NewBatches | None = None
    tests: tuple[Tested, ...] = ()
    rivals: tuple[Classified, ...] = ()

    @property
    def classifies(self) -> bool:
        """Whether the classifier is clearly better than chance."""
        has_held = any(each.performance.beats_guessing for each in self.tests)
        return self.own.performance.classifies(self.peaks_differ or has_held)


def evidence_key(pipeline: Pipeline) -> Hashable:
    """All that the evidence depends on, but for Δ."""
    looks = tuple((each.time, each.y, each.subject) for each in _evaluations(pipeline))
    return nested_key(pipeline), pipeline.key("split"), warnings_key(pipeline), looks


def gather(pipeline: Pipeline, progress: Progress, with_auto: bool) -> Evidence:
    """The evidence, in which `auto` is a rival `with_auto` if it is called for."""
    first = part_of(progress, 0, 0.2 if with_auto else 1)
    result, classes = nested(pipeline, part_of(first, 0, 0.6)), pipeline.samples.classes
    own = Classified(pipeline.settings, result.performance)
    cautions = find_warnings(pipeline, part_of(first, 0.6, 0.7))
    batches = _new_batches(pipeline, own, part_of(first, 0.7, 1))
    others = _others_tried(result)
    if with_auto and calls_for_auto(result):
        others["auto"] = pipeline.settings.replace(classifier="auto")
    rivals = {}
    for name, settings in others.items():
        # A classifier that these samples do not allow is no rival.
        with suppress(InputError):
            step = part_of(progress, 0.2 if with_auto else 1, 1)
            theirs = nested(Pipeline(pipeline.study, settings), step)
            rivals[name] = Classified(settings, theirs.performance)
    unadjusted = (each for each in pipeline.design.adjustments if each.inseparable)
    return Evidence(
        finding=finding(pipeline),
        peaks_differ=bool(differences(pipeline).differs.any()),
        own=own,
        own_error=chosen_delta_error(pipeline),
        cautions=tuple(cautions),
        confounders=tuple(confounders(pipeline)),
        inseparable=tuple(inseparable_sentence(each, classes) for each in unadjusted),
        unequal_noise=unequal_noise(pipeline),
        batches=batches,
        tests=tuple(_tested(pipeline, each, own, rivals) for each in _evaluations(pipeline)),
        rivals=tuple(rivals.values()),
    )


def calls_for_auto(result: Nested) -> bool:
    """Whether PPC does poorly on the real labels, and `auto` has not been looked at."""
    own = next(each for each in result.settings if each.classifier == result.classifier)
    is_open = method_of(own).is_ppc and not own.shuffle_labels and "auto" not in result.classifiers
    return is_open and result.performance.balanced_error.value > WELL


def _others_tried(result: Nested) -> dict[str, Settings]:
    """The last settings of each other classifier that was looked at."""
    last = {each.classifier: each for each in result.settings}
    return {name: settings for name, settings in last.items() if name != result.classifier}


def _new_batches(pipeline: Pipeline, own: Classified, progress: Progress) -> NewBatches | None:
    # A classifier may fail on the fewer samples that a batch leaves; the rest still holds.
    with suppress(InputError):
        if across := across_batches(pipeline, progress):
            is_worse = across.is_worse_than(own.performance)
            return NewBatches(across.column, across.performance, is_worse)
    return None


def _evaluations(pipeline: Pipeline) -> list[Evaluation]:
    """The first evaluations of models that learned from these labels."""
    first = leading_evaluations(pipeline.study, pipeline.samples.classes)
    shuffled = pipeline.settings.shuffle_labels
    return [each for each in first if each.settings.shuffle_labels == shuffled]


def _tested(
    pipeline: Pipeline, evaluation: Evaluation, own: Classified, rivals: dict[str, Classified]
) -> Tested:
    theirs, found = evaluation.settings, performance_of(evaluation)
    # The control may have been swapped since.
    order = np.array([own.performance.classes.index(name) for name in found.classes])
    performance = Performance(
        own.performance.classes,
        order[found.y],
        found.subject,
        found.probabilities[:, order.argsort()],
        cross_validated=False,
    )
    # A model holds its settings as they were resolved, and the test set's record as they were set.
    present = pipeline.settings, pipeline.resolved
    is_current = parameter_key(theirs) in map(parameter_key, present)
    promised = rivals.get(theirs.classifier, own)
    return Tested(
        evaluation.cohort is not None, performance, promised, is_current, evaluation.markers
    )
