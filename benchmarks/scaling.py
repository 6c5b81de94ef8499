"""Each classifier's fit to nine tenths of a study and its prediction of the rest, at two usual
sizes and at ten times each. In processor time: a cost that explodes is many times ten."""

import time

from msdash.analysis.learners.learner import learner_of
from msdash.analysis.pipeline import Pipeline
from msdash.data.settings import Settings
from msdash.models.classifiers import METHODS
from msdash.simulate.demo import SPECTRA, demo_study
from msdash.threads import one_blas_thread

_USUAL_SIZES, _POINTS = (SPECTRA, 500), 20_000


def fold_seconds(pipeline: Pipeline, method: str) -> float:
    """Without the work that all folds and methods share, such as the spectra's inner products."""
    learner = learner_of(pipeline.replace(classifier=method), lambda: None)
    test = pipeline.fold_of == 0
    with one_blas_thread():
        start = time.process_time()
        fitted, x = learner.fit(~test)
        fitted.probabilities(x[test], learner.grid)
        return time.process_time() - start


def seconds_by_method(spectra: int) -> dict[str, float]:
    pipeline = Pipeline(demo_study(spectra, _POINTS), Settings())
    pipeline.outline()
    return {method: fold_seconds(pipeline, method) for method in METHODS}


def measure() -> dict[str, str]:
    # Kernels are compiled and libraries loaded first.
    seconds_by_method(20)
    result = {}
    for size in _USUAL_SIZES:
        usual, larger = seconds_by_method(size), seconds_by_method(10 * size)
        for method, seconds in larger.items():
            figures = f"{usual[method]:.3f} s, {seconds:.2f} s, {seconds / usual[method]:.0f} times"
            result[f"{method}, {size} and {10 * size:,} samples"] = figures
    return result
