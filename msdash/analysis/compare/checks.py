"""Wagner's (2003) checks: shuffled labels, and the optimism of choosing the peaks beforehand."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np

from msdash.analysis.compare.comparison import compare
from msdash.analysis.compare.plan import Plan
from msdash.analysis.compare.results import ComparisonResults, comparison_results
from msdash.analysis.learners.learner import method_learner
from msdash.analysis.learners.trials import splits_of
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.errors import InputError
from msdash.data.progress import Pacer, Progress, part_of, silent
from msdash.data.words import counted, error_name
from msdash.models.calibration import sample_weights
from msdash.models.classifiers import find_method
from msdash.models.learner import Model, predicted_class
from msdash.models.method import Method, Training
from msdash.models.selection import choose_peaks, on_columns
from msdash.models.tuning import fit_members
from msdash.threads import one_blas_thread
from msdash.validation.batches import training_for
from msdash.workspace.cache import Arrays

SHUFFLES = 5
_PEAK_COUNTS = (1, 2, 3, 4, 6, 9, 13, 20, 30, 50)


def shuffled(pipeline: Pipeline, number: int) -> Pipeline:
    seed = (pipeline.settings.seed + 1 + number) % 2**31
    return pipeline.replace(shuffle_labels=True, seed=seed)


@dataclass(frozen=True, eq=False)
class Shuffles:
    """The comparison itself, and the errors of each method by name in the shuffles so far."""

    real: ComparisonResults
    errors: dict[str, tuple[float, ...]]

    @property
    def finished(self) -> bool:
        return all(len(each) == SHUFFLES for each in self.errors.values())

    @property
    def finding(self) -> str:
        every = [error for each in self.errors.values() for error in each]
        if not every:
            return self.real.finding
        best, lowest = self.real.rows[0].judged.value, min(every)
        measure = self.real.measure
        if best < lowest:
            return f"The best real {measure}, {best:.0%}, is below all that shuffled labels gave."
        return f"Shuffled labels did as well as the best real {measure}, {best:.0%}."

    @property
    def expectation(self) -> str:
        every = [error for each in self.errors.values() for error in each]
        if not every:
            return ""
        return (
            f"With shuffled labels the {self.real.measure} was {np.mean(every):.0%} on average, "
            f"and {min(every):.0%} at its luckiest; "
            f"guessing gives {self.real.judged_guessing:.0%}."
        )


def with_shuffles(
    pipeline: Pipeline, plan: Plan, progress: Progress = silent
) -> Iterator[Shuffles]:
    """The check so far, after each shuffle."""

    def run(own: Pipeline, number: int, title: str) -> ComparisonResults:
        part = part_of(progress, number / (SHUFFLES + 1), (number + 1) / (SHUFFLES + 1))
        *_, last = compare(own, plan, lambda share, text: part(share, f"{title}. {text}"))
        return comparison_results(last, own.settings.seed)

    real = run(pipeline, 0, "Real labels")
    errors: dict[str, tuple[float, ...]] = {row.method.name: () for row in real.rows}
    yield Shuffles(real, errors)
    for number in range(SHUFFLES if errors else 0):
        rows = run(shuffled(pipeline, number), number + 1, f"Shuffle {number + 1}").rows
        new = {row.method.name: (row.judged.value,) for row in rows}
        errors = {name: each + new.get(name, ()) for name, each in errors.items()}
        yield Shuffles(real, errors)


@dataclass(frozen=True, eq=False)
class Sweep:
    """One method's error at each of `counts` peaks. Each array is 2 x counts: with the real labels,
    and with shuffled ones. In `preselected`, sites and peaks were chosen on all the samples."""

    method: Method
    counts: Ints
    nested: Floats
    preselected: Floats
    guessing: float
    balanced: bool = False

    @property
    def measure(self) -> str:
        """The name of its errors, and of that of `guessing`."""
        return error_name(self.balanced)

    @property
    def finding(self) -> str:
        best = int(self.nested[0].argmin())
        count = counted(int(self.counts[best]), "peak")
        if (error := self.nested[0, best]) >= self.guessing - 1e-12:
            return f"{self.method.title} does no better than guessing with any number of peaks."
        guessed = f"guessing gives {self.guessing:.0%}"
        least = f"{error:.0%} {self.measure}"
        return f"{self.method.title} errs least with {count}: {least}, where {guessed}."

    @property
    def expectation(self) -> str:
        nested, optimistic = self.nested[1].mean(), self.preselected[1].min()
        return (
            f"The minimum is a little optimistic. With shuffled labels the error averages "
            f"{nested:.0%}, yet choosing the peaks before validating shows as little as "
            f"{optimistic:.0%}."
        )


def sweep(pipeline: Pipeline, name: str, plan: Plan, progress: Progress = silent) -> Sweep:
    method = find_method(name)
    if method.reads != "heights":
        raise InputError(method.title, "it chooses its own peaks", "Choose another classifier")

    def compute() -> Arrays:
        counts = np.unique(np.minimum(_PEAK_COUNTS, max(len(pipeline.fit.model.sites), 1)))
        runs = (
            (pipeline, part_of(progress, 0, 0.5)),
            (shuffled(pipeline, 0), part_of(progress, 0.5, 1)),
        )
        with one_blas_thread():
            errors = np.array([_errors(own, method, plan, counts, part) for own, part in runs])
        return {"counts": counts, "nested": errors[:, 0], "preselected": errors[:, 1]}

    key = (
        "sweep",
        name,
        plan.scheme,
        plan.select,
        plan.fill,
        pipeline.settings.folds,
        pipeline.settings.tuning,
        pipeline.settings.correct_batches,
    )
    errors, balanced = pipeline.kept(key, "align", compute), pipeline.settings.is_balanced
    return Sweep(method, **errors, guessing=pipeline.curve.chance, balanced=balanced)


def _errors(
    pipeline: Pipeline, method: Method, plan: Plan, counts: Ints, progress: Progress
) -> Floats:
    """2 x counts: with the peaks chosen in each split, and chosen once on all the samples."""
    pacer, y, tests = (
        Pacer(progress, method.title),
        pipeline.samples.y,
        splits_of(pipeline, plan.scheme),
    )
    learner = method_learner(
        Pipeline(pipeline.study, plan.settings_for(method.name, pipeline.settings)), pacer.pause
    )

    def prepared(train: Bools) -> tuple[Floats, Ints]:
        _, x = learner.tables(y, train)
        return x, choose_peaks(learner.training(x, train), int(counts[-1]))

    peeked = prepared(np.ones(y.size, dtype=np.bool_))
    wrong = np.zeros((2, counts.size, y.size))
    for number, test in enumerate(tests):
        pacer.report(number / len(tests), f"{method.title}: {number + 1} of {len(tests)}")
        train = training_for(test, pipeline.design.block)
        for way, (x, ranking) in enumerate((prepared(train), peeked)):
            training = learner.training(x, train)
            for step, count in enumerate(counts):
                model = _fitted(method, training, ranking[:count])
                called = np.unique(y[train])[predicted_class(model.predict(x[test]))]
                wrong[way, step, test] += called != y[test]
                pacer.pause()
    times = tests.sum(axis=0)
    weights = sample_weights(y[times > 0], pipeline.settings.is_balanced)
    return np.average(wrong[..., times > 0] / times[times > 0], axis=2, weights=weights)


def _fitted(method: Method, training: Training, columns: Ints) -> Model:
    """Only its calls count here, so a method with nothing to tune is spared its inner folds."""
    path = partial(on_columns, columns, method.paths[0])
    first, *others = islice(path(training), 2)
    return fit_members([path], training) if others else first
