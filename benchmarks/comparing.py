"""Compare on the demo study: the short list, the sliders meanwhile, and Q5's splits. With
MSDASH_REAL_DATA, also the short list on the 4,858 samples of mrsa-bins."""

import itertools
import os
import statistics
import time
import tracemalloc
from pathlib import Path

import numpy as np
from flask import Flask
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import PredefinedSplit, cross_val_predict

import msdash
from msdash.analysis.compare.comparison import compare
from msdash.analysis.compare.plan import Plan, make_plan
from msdash.analysis.compare.q5 import SPLITS, run_splits
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.nested import nested
from msdash.data.progress import Progress
from msdash.data.settings import Settings
from msdash.simulate.demo import demo_study
from msdash.threads import one_blas_thread
from msdash.validation.resampling import random_splits
from msdash.web import foreground
from msdash.web.jobs import JOBS
from msdash.workspace.memory import RECENT

_REFITS, _MOVES = 10, 12
_WIDTHS = itertools.count(0.004, 0.00001)


def short_list(pipeline: Pipeline) -> dict[str, float]:
    """The short list's times from preprocessed spectra, as when it is opened after Explore."""
    RECENT.clear()
    _ = pipeline.curve
    calls, cpu, wall = [time.thread_time()], time.process_time(), time.perf_counter()
    list(compare(pipeline, Plan(), lambda *_: calls.append(time.thread_time())))
    return {
        "short_list_s": time.perf_counter() - wall,
        "short_list_cpu_s": time.process_time() - cpu,
        "longest_between_progress_ms": 1000 * float(np.diff(calls).max()),
    }


def against_a_forest(folder: Path) -> dict[str, float]:
    """The short list on a large table, beside one 200-tree forest on the same ten folds."""
    pipeline = Pipeline(msdash.load(folder), Settings())
    x, y, folds = pipeline.fit.heights, pipeline.samples.y, PredefinedSplit(pipeline.fold_of)
    start = time.perf_counter()
    cross_val_predict(RandomForestClassifier(200, random_state=0), x, y, cv=folds)
    forest = time.perf_counter() - start
    list(compare(pipeline, make_plan("short", pipeline.has_profiles)))
    ours = time.perf_counter() - start - forest
    return {"mrsa_forest_s": forest, "mrsa_short_list_s": ours, "mrsa_forests": ours / forest}


def automatic_blend(pipeline: Pipeline) -> dict[str, float]:
    """The time of the nested error of `auto`, from preprocessed spectra."""
    RECENT.clear()
    _, start = pipeline.curve, time.perf_counter()
    nested(pipeline.replace(classifier="auto"))
    return {"auto_nested_s": time.perf_counter() - start}


def slider_ms(pipeline: Pipeline) -> float:
    """The median refit for a new peak width, in a request that background jobs give way to."""
    server, times = Flask(__name__), []
    server.register_blueprint(foreground.ROUTES)
    server.add_url_rule("/", "move", lambda: str(pipeline.replace(peak_width=next(_WIDTHS)).delta))
    for _ in range(_MOVES):
        # Long enough for a job to resume, so that each move finds it at work.
        time.sleep(0.45)
        start = time.perf_counter()
        server.test_client().get("/", headers={"X-Msdash-Tab": "benchmark"})
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times)


def sliders(pipeline: Pipeline) -> dict[str, float]:
    def compare_for_ever(progress: Progress) -> None:
        for seed in itertools.count(1):
            list(compare(pipeline.replace(seed=seed), Plan(), progress))

    idle = slider_ms(pipeline)
    job = JOBS.start("benchmark", lambda job: compare_for_ever(job.progress))
    busy = slider_ms(pipeline)
    job.cancel()
    while job.running:
        time.sleep(0.05)
    return {"slider_idle_ms": idle, "slider_meanwhile_ms": busy}


def q5(pipeline: Pipeline) -> dict[str, float]:
    """CPU time at 50% training, ours with its Gram matrix. The refits are scaled up from a few."""
    RECENT.clear()
    x = np.array([each.intensity for each in pipeline.spectra], dtype=np.float64)
    y, subject = pipeline.samples.y, pipeline.samples.subject
    with one_blas_thread():
        start = time.process_time()
        run_splits(pipeline, 50, SPLITS)
        ours = time.process_time() - start
        for test in random_splits(y, subject, 0.5, _REFITS, 0):
            pca = PCA((~test).sum() - 3)
            lda = LinearDiscriminantAnalysis().fit(pca.fit_transform(x[~test]), y[~test])
            lda.predict(pca.transform(x[test]))
        theirs = (time.process_time() - start - ours) * SPLITS / _REFITS
    return {"q5_1000_splits_cpu_s": ours, "q5_times_faster": theirs / ours}


def extra_memory(pipeline: Pipeline) -> dict[str, float]:
    """The most that the methods on whole spectra add, as a multiple of the spectra themselves."""
    RECENT.clear()
    size, plan = pipeline.corrected.spectra.intensity.nbytes, ("top15-lda", "wavelet-centroids")
    tracemalloc.start()
    list(compare(pipeline.replace(folds=2), Plan((*plan, "spectrum-svm", "q5"))))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {"extra_memory_in_spectra": peak / size}


def measure() -> dict[str, float]:
    pipeline = Pipeline(demo_study(), Settings())
    # Kernels are compiled and libraries loaded first.
    list(compare(Pipeline(demo_study(12, 4000), Settings(folds=2)), Plan()))
    times = short_list(pipeline) | automatic_blend(pipeline)
    if real := os.environ.get("MSDASH_REAL_DATA"):
        times |= against_a_forest(Path(real) / "studies" / "mrsa-bins")
    return times | sliders(pipeline) | extra_memory(pipeline) | q5(pipeline)
