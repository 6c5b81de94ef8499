"""Nested cross-validation over every setting tried, and its permutation test."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.tried import Grid, candidate_settings, parameter_key
from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.errors import InputError
from msdash.data.progress import Progress, part_of, silent
from msdash.data.settings import Settings
from msdash.models.learner import Learner
from msdash.preprocess.calibrants import calibrants_of
from msdash.validation.nested import Trial, choose, run_trial
from msdash.validation.performance import Performance
from msdash.validation.permutation import PermutationTest, shuffled_errors, shuffled_trials
from msdash.validation.resampling import fold_tests
from msdash.workspace.cache import Arrays


@dataclass(frozen=True, eq=False)
class Nested:
    """`trials` go with `settings`, and `chosen` numbers the one that each fold chose.

    `failed` holds the settings tried that cannot be used on these samples, each with the cause.
    """

    performance: Performance
    settings: tuple[Settings, ...]
    trials: tuple[Trial, ...]
    chosen: Ints
    failed: tuple[tuple[Settings, str], ...]


def nested_key(pipeline: Pipeline) -> tuple[Hashable, ...]:
    """All that `nested` depends on."""
    tried = candidate_settings(pipeline)
    parameter_keys = tuple(map(parameter_key, tried))
    return (
        pipeline.key("samples"),
        pipeline.samples.classes,
        parameter_keys,
        _pairing(pipeline, *tried),
    )


def nested(pipeline: Pipeline, progress: Progress = silent) -> Nested:
    """The nested result over all the settings tried. Only those not seen before are computed."""
    samples, tried = pipeline.samples, candidate_settings(pipeline)
    outcomes = list(zip(tried, try_settings(pipeline, tried, progress), strict=True))
    usable = [(each, trial) for each, trial in outcomes if isinstance(trial, Trial)]
    failed = [(each, error) for each, error in outcomes if isinstance(error, InputError)]
    for each, error in failed:
        if parameter_key(each) == parameter_key(pipeline.settings):
            raise error
    settings, trials = zip(*usable, strict=True)
    chosen, probabilities = choose(trials, fold_tests(pipeline.fold_of))
    performance = Performance(samples.classes, samples.y, samples.subject, probabilities, True)
    return Nested(
        performance, settings, trials, chosen, tuple((each, str(error)) for each, error in failed)
    )


def try_settings(
    pipeline: Pipeline, tried: Sequence[Settings], progress: Progress = silent
) -> list[Trial | InputError]:
    """Each setting's trial on the pipeline's samples and folds, or why it has none."""
    outcomes: dict[int, Trial | InputError] = {}
    # Settings that share their costly early stages follow one another, while those are in memory.
    order = sorted(range(len(tried)), key=lambda number: repr(parameter_key(tried[number])))
    for done, number in enumerate(order):
        step = _step(progress, done, len(tried), "Validating")
        try:
            outcomes[number] = _trial(pipeline, tried[number], step)
        except InputError as error:
            outcomes[number] = error
    return [outcomes[number] for number in range(len(tried))]


def permutation_test(
    pipeline: Pipeline, shuffles: int, progress: Progress = silent
) -> PermutationTest:
    """Repeat `nested` on shuffled labels. Each setting's share is kept, as there."""
    real = nested(pipeline, part_of(progress, 0, 0))

    def each_setting() -> Iterator[tuple[Floats, Bools]]:
        for done, settings in enumerate(real.settings):
            step = _step(progress, done, len(real.settings), "Shuffling for")
            kept = _shuffled(pipeline, settings, shuffles, step)
            yield kept["inner_loss"], kept["wrong"]

    return PermutationTest(real.performance.error.value, shuffled_errors(each_setting()))


def folds_choosing(result: Nested) -> Ints:
    """For each of the result's settings, the number of folds that chose it."""
    return np.bincount(result.chosen, minlength=len(result.settings))


def searched_errors(result: Nested, grid: Grid) -> Floats:
    """Spans x widths: each cell's lowest tuning error, and NaN if it has not been tried."""
    pairs = zip(result.settings, result.trials, strict=True)
    known = {parameter_key(settings): trial.curve.min() for settings, trial in pairs}
    errors = [known.get(parameter_key(cell), np.nan) for cell in grid.cells]
    return np.reshape(errors, (len(grid.spans), len(grid.widths)))


def _trial(pipeline: Pipeline, settings: Settings, progress: Progress) -> Trial:
    def compute() -> Arrays:
        progress(0, "")
        learner, tests = _learner_under(pipeline, settings), fold_tests(pipeline.fold_of)
        return run_trial(
            learner, pipeline.samples.subject, tests, settings.seed, progress
        )._asdict()

    # Asked of the present pipeline, since making one for each setting costs more than the look-up.
    name = "trial", parameter_key(settings), _pairing(pipeline, settings)
    return Trial(**pipeline.kept(name, "samples", compute))


def _shuffled(pipeline: Pipeline, settings: Settings, shuffles: int, progress: Progress) -> Arrays:
    def compute() -> Arrays:
        progress(0, "")
        learner, subject = _learner_under(pipeline, settings), pipeline.samples.subject
        inner_loss, wrong = shuffled_trials(learner, subject, settings, shuffles, progress)
        return {"inner_loss": inner_loss, "wrong": wrong}

    name = "shuffled trials", shuffles, parameter_key(settings), _pairing(pipeline, settings)
    return pipeline.kept(name, "samples", compute)


def _learner_under(pipeline: Pipeline, settings: Settings) -> Learner[Any]:
    """The learner of other settings, if they leave the samples as they are."""
    other = Pipeline(pipeline.study, settings)
    if not np.array_equal(other.samples.rows, pipeline.samples.rows):
        cause = "calibrant spectra count as samples under one calibration and not under the other"
        raise InputError("Settings", cause, "Clear the class of the calibrant spectra")
    return other.learner


def _pairing(pipeline: Pipeline, *tried: Settings) -> Hashable:
    """Which calibrant serves each spectrum. The pipeline's key has that only if it uses them."""
    if all(each.calibrate != "calibrant" for each in tried):
        return ()
    return tuple((digest, own.digest) for digest, own in calibrants_of(pipeline.study).items())


def _step(progress: Progress, done: int, total: int, doing: str) -> Progress:
    activity = f"{doing} setting {done + 1:,} of {total:,}"
    return lambda share, _: progress((done + share) / total, activity)
