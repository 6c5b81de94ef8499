"""Nested cross-validation over every setting tried, and its permutation test."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from msdash.analysis.learners.learner import as_classified, method_of, parameter_key
from msdash.analysis.learners.trials import learner_under, splits_of, trial_key, trial_of
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.tried import Grid, candidate_settings
from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.errors import InputError
from msdash.data.progress import Progress, part_of, silent
from msdash.data.settings import Settings
from msdash.validation.nested import Trial, choose
from msdash.validation.performance import Performance
from msdash.validation.permutation import PermutationTest, shuffled_errors, shuffled_trials
from msdash.workspace.cache import Arrays


@dataclass(frozen=True, eq=False)
class Nested:
    """`trials` go with `settings`, and `chosen` numbers the one that each fold chose.

    The folds choose among all the classifiers looked at, unless the study's own `classifier` does
    worse alone: then it is that which would be saved, and so they choose among its settings only.
    `failed` holds the settings tried that cannot be used on these samples, each with the cause.
    """

    performance: Performance
    classifier: str
    settings: tuple[Settings, ...]
    trials: tuple[Trial, ...]
    chosen: Ints
    failed: tuple[tuple[Settings, str], ...]

    @property
    def classifiers(self) -> tuple[str, ...]:
        """The names of all that were looked at."""
        return tuple(dict.fromkeys(each.classifier for each in self.settings))

    @property
    def is_mixed(self) -> bool:
        """Whether some fold's predictions are another classifier's."""
        return any(self.settings[each].classifier != self.classifier for each in self.chosen)


def nested_key(pipeline: Pipeline) -> tuple[Hashable, ...]:
    """All that `nested` depends on."""
    tried = tuple(trial_key(pipeline, each) for each in candidate_settings(pipeline))
    return pipeline.key("samples"), pipeline.samples.classes, tried, pipeline.settings.classifier


def nested(pipeline: Pipeline, progress: Progress = silent, scheme: str = "folds") -> Nested:
    """The nested result over all the settings tried. Only those not seen before are computed.

    The `scheme` must test no sample twice.
    """
    tried, name = candidate_settings(pipeline), pipeline.settings.classifier
    outcomes = list(zip(tried, try_settings(pipeline, tried, progress, scheme), strict=True))
    usable = [(each, trial) for each, trial in outcomes if isinstance(trial, Trial)]
    failed = [(each, error) for each, error in outcomes if isinstance(error, InputError)]
    for each, error in failed:
        if parameter_key(each) == parameter_key(pipeline.settings):
            raise error
    settings, trials = zip(*usable, strict=True)
    own = np.flatnonzero([_is_classifier_of(pipeline.settings, each) for each in settings])
    results = (_choice(pipeline, trials, among, scheme) for among in (own, np.arange(len(trials))))
    performance, chosen = max(results, key=lambda result: _score(pipeline, result[0]))
    causes = tuple((each, str(error)) for each, error in failed)
    return Nested(performance, name, settings, trials, chosen, causes)


def has_chosen_delta(settings: Settings) -> bool:
    """Whether the classifier has a Δ, and the user chose it or the rule for it."""
    return method_of(settings).is_ppc and (settings.delta, settings.delta_rule) != (None, "best")


def at_chosen_delta(pipeline: Pipeline) -> Performance | None:
    """The saved model's own cross-validation, if the user chose its Δ or the rule for it."""
    if not has_chosen_delta(pipeline.settings):
        return None
    own = as_classified(pipeline)
    return _performance(pipeline, own.curve.probabilities_at(own.delta))


def try_settings(
    pipeline: Pipeline,
    tried: Sequence[Settings],
    progress: Progress = silent,
    scheme: str = "folds",
) -> list[Trial | InputError]:
    """Each setting's trial on the pipeline's samples and folds, or why it has none."""
    outcomes: dict[int, Trial | InputError] = {}
    # Settings that share their costly early stages follow one another, while those are in memory.
    order = sorted(range(len(tried)), key=lambda number: repr(parameter_key(tried[number])))
    for done, number in enumerate(order):
        step = _step(progress, done, len(tried), "Validating")
        try:
            outcomes[number] = trial_of(pipeline, tried[number], step, scheme)
        except InputError as error:
            outcomes[number] = error
    return [outcomes[number] for number in range(len(tried))]


def permutation_key(pipeline: Pipeline) -> tuple[Hashable, ...]:
    """All that the errors of `permutation_test` depend on: no other classifier is among it."""
    name = pipeline.settings.classifier
    own = (each for each in candidate_settings(pipeline) if each.classifier == name)
    return pipeline.key("samples"), *(trial_key(pipeline, each) for each in own)


def permutation_test(
    pipeline: Pipeline, shuffles: int, progress: Progress = silent
) -> PermutationTest:
    """The test of the study's classifier; each shuffle repeats the choice among its settings."""
    real, name = nested(pipeline, part_of(progress, 0, 0)), pipeline.settings.classifier
    own = np.flatnonzero([each.classifier == name for each in real.settings])

    def each_setting() -> Iterator[tuple[Floats, Floats]]:
        for done, number in enumerate(own):
            step = _step(progress, done, own.size, "Shuffling for")
            kept = _shuffled(pipeline, real.settings[number], shuffles, step)
            yield kept["inner_loss"], kept["wrong"]

    observed = _score(pipeline, _choice(pipeline, real.trials, own)[0])
    return PermutationTest(observed, shuffled_errors(each_setting()), len(real.classifiers))


def folds_choosing(result: Nested) -> Ints:
    """For each of the result's settings, the number of folds that chose it."""
    return np.bincount(result.chosen, minlength=len(result.settings))


def searched_errors(result: Nested, grid: Grid) -> Floats:
    """Spans x widths: each cell's lowest tuning error, and NaN if it has not been tried."""
    pairs = zip(result.settings, result.trials, strict=True)
    known = {parameter_key(settings): trial.curve.min() for settings, trial in pairs}
    errors = [known.get(parameter_key(cell), np.nan) for cell in grid.cells]
    return np.reshape(errors, (len(grid.spans), len(grid.widths)))


def _is_classifier_of(present: Settings, tried: Settings) -> bool:
    """Another number of peaks makes another classifier: 30 must not vouch for a panel of 3."""
    alike = tried.model_copy(update=present.model_dump(include={"classifier", "max_peaks"}))
    return parameter_key(alike) == parameter_key(tried)


def _choice(
    pipeline: Pipeline, trials: Sequence[Trial], among: Ints, scheme: str = "folds"
) -> tuple[Performance, Ints]:
    """What comes of each fold choosing among these trials, and which it chose."""
    tests = splits_of(pipeline, scheme)
    chosen, probabilities = choose([trials[each] for each in among], tests)
    return _performance(pipeline, probabilities, np.asarray(tests.any(axis=0))), among[chosen]


def _performance(
    pipeline: Pipeline, probabilities: Floats, tested: Bools | slice = slice(None)
) -> Performance:
    samples = pipeline.samples
    return Performance(
        samples.classes, samples.y[tested], samples.subject[tested], probabilities, True
    )


def _score(pipeline: Pipeline, performance: Performance) -> float:
    """The error that the tuning aims at."""
    return (
        performance.balanced_error if pipeline.settings.is_balanced else performance.error
    ).value


def _shuffled(pipeline: Pipeline, settings: Settings, shuffles: int, progress: Progress) -> Arrays:
    def compute() -> Arrays:
        design = pipeline.design
        with learner_under(pipeline, settings, progress) as (learner, report):
            inner_loss, wrong = shuffled_trials(learner, design, settings, shuffles, report)
        return {"inner_loss": inner_loss, "wrong": wrong}

    return pipeline.kept(("shuffled", shuffles, trial_key(pipeline, settings)), "samples", compute)


def _step(progress: Progress, done: int, total: int, doing: str) -> Progress:
    activity = f"{doing} setting {done + 1:,} of {total:,}"
    return lambda share, _: progress((done + share) / total, activity)
