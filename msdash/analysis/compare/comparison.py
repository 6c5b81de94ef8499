"""Several methods on the same splits."""

import logging
from collections.abc import Hashable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np

from msdash.analysis.compare.plan import Plan
from msdash.analysis.learners.learner import learner_of
from msdash.analysis.learners.profiles import whole_key
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Bools
from msdash.data.errors import InputError
from msdash.data.progress import Pacer, Progress, part_of, silent
from msdash.data.samples import Samples
from msdash.models.classifiers import METHODS
from msdash.models.method import Method
from msdash.validation.nested import Trial, run_trial
from msdash.validation.resampling import SCHEMES
from msdash.workspace.cache import Arrays


@dataclass(frozen=True, eq=False)
class Outcome:
    method: Method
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
    count, tests = len(plan.methods), splits_of(pipeline, plan)
    results: tuple[Outcome | Failure, ...] = ()
    progress(0, "Loading the classifiers")
    with one_blas_thread():
        for number, name in enumerate(plan.methods):
            own = part_of(progress, number / count, (number + 1) / count)
            results += (_attempt(pipeline, METHODS[name], plan, tests, own),)
            yield Comparison(plan, pipeline.samples, tests, results)


def splits_of(pipeline: Pipeline, plan: Plan) -> Bools:
    samples = pipeline.samples
    return SCHEMES[plan.scheme].function(samples.y, samples.subject, pipeline.settings)


def one_blas_thread() -> AbstractContextManager[Any]:
    """The matrices are small: more threads would only spin, on the cores that the sliders need."""
    from threadpoolctl import threadpool_limits

    # Only libraries that are already loaded can be limited.
    import_module("sklearn.base")
    return threadpool_limits(1)


def _attempt(
    pipeline: Pipeline, method: Method, plan: Plan, tests: Bools, progress: Progress
) -> Outcome | Failure:
    def compute() -> Arrays:
        return _validate(pipeline, method, plan, tests, Pacer(progress, method.title))._asdict()

    try:
        stored = pipeline.kept(_key(pipeline, method, plan), "samples", compute)
    except InputError as error:
        return Failure(method, error.reason[0].upper() + error.reason[1:])
    except MemoryError:
        return Failure(method, "There is not enough memory. Narrow the m/z range.")
    except Exception as error:
        logging.getLogger("msdash").debug("%s failed", method.name, exc_info=error)
        return Failure(method, f"It could not be fitted to these data: {error}")
    return Outcome(method, Trial(**stored))


def _key(pipeline: Pipeline, method: Method, plan: Plan) -> Hashable:
    """No more than the method depends on, so that a slider reruns only those that it concerns."""
    settings = pipeline.settings
    depends: object = whole_key(pipeline, raw=method.reads == "raw-components")
    if method.reads == "peaks":
        depends = pipeline.key("split")
    elif method.reads == "heights":
        depends = pipeline.key("align"), plan.select, plan.top, plan.fill
    return "comparison", method.name, plan.scheme, settings.folds, depends


def _validate(pipeline: Pipeline, method: Method, plan: Plan, tests: Bools, pacer: Pacer) -> Trial:
    def report(share: float, step: str) -> None:
        pacer.report(share, f"{method.title}: {step}")

    pacer.pause()
    learner = learner_of(pipeline, method, plan, pacer.pause)
    trial = run_trial(learner, pipeline.samples.subject, tests, pipeline.settings.seed, report)
    if not np.isfinite(trial.probabilities).all():
        raise InputError(method.title, "its fit broke down on these data", "Give it fewer peaks")
    return trial
