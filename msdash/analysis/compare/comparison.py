"""Several methods on the same splits."""

from collections.abc import Iterator
from dataclasses import dataclass

from msdash.analysis.compare.plan import Plan
from msdash.analysis.learners.trials import splits_of, trial_of
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Bools
from msdash.data.errors import InputError
from msdash.data.progress import Progress, part_of, silent
from msdash.data.samples import Samples
from msdash.data.settings import Settings
from msdash.models.classifiers import METHODS
from msdash.models.method import Method
from msdash.validation.nested import Trial


@dataclass(frozen=True, eq=False)
class Outcome:
    """`settings` are those under which the study's classifier is this method."""

    method: Method
    settings: Settings
    trial: Trial


@dataclass(frozen=True, eq=False)
class Failure:
    method: Method
    reason: str


@dataclass(frozen=True, eq=False)
class Comparison:
    """`tests` is splits x samples. `results` follow the plan's methods, as far as they have run."""

    plan: Plan
    samples: Samples
    tests: Bools
    results: tuple[Outcome | Failure, ...]
    balanced: bool

    @property
    def outcomes(self) -> list[Outcome]:
        return [each for each in self.results if isinstance(each, Outcome)]

    @property
    def failures(self) -> list[Failure]:
        return [each for each in self.results if isinstance(each, Failure)]

    @property
    def finished(self) -> bool:
        return len(self.results) == len(self.plan.methods)


def compare(pipeline: Pipeline, plan: Plan, progress: Progress = silent) -> Iterator[Comparison]:
    """The comparison so far, after each method. One that fails does not stop the rest."""
    count, tests = len(plan.methods), splits_of(pipeline, plan.scheme)
    results: tuple[Outcome | Failure, ...] = ()
    progress(0, "Loading the classifiers")
    for number, name in enumerate(plan.methods):
        own = part_of(progress, number / count, (number + 1) / count)
        results += (
            attempt(pipeline, plan.settings_for(name, pipeline.settings), plan.scheme, own),
        )
        yield Comparison(plan, pipeline.samples, tests, results, pipeline.settings.is_balanced)


def attempt(
    pipeline: Pipeline, settings: Settings, scheme: str, progress: Progress
) -> Outcome | Failure:
    """The trial of these settings' classifier on the pipeline's splits, or why there is none."""
    method = METHODS[settings.classifier]
    try:
        return Outcome(method, settings, trial_of(pipeline, settings, progress, scheme))
    except InputError as error:
        return Failure(method, error.reason[0].upper() + error.reason[1:])
