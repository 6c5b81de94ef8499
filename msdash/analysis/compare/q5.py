"""Q5's own test (Lilien 2003, 2.5): many random splits, at four training shares."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from msdash.analysis.learners.profiles import gram, need_whole_spectra, whole, whole_key
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.errors import InputError
from msdash.data.progress import Pacer, Pause, Progress, part_of, silent
from msdash.data.samples import Samples
from msdash.models.q5 import Components, Discriminant, fit_discriminant
from msdash.preprocess.axis import MATRIX_END
from msdash.threads import one_blas_thread
from msdash.validation.resampling import random_splits
from msdash.workspace.cache import Arrays

SHARES, SPLITS = (50, 75, 85, 95), 1000
THRESHOLDS = np.arange(50, 100) / 100
MEASURES = ("Classified", "Correct", "PPV", "Sensitivity", "Specificity")
_PEAKS_LISTED, _PEAKS_APART = 12, 0.005


@dataclass(frozen=True, eq=False)
class Run:
    """`mean` and `sd` over the splits are measures x thresholds; NaN where no split had a case.

    The rest is the first split: who was `tested`, each sample's `place` on the discriminants,
    the classes' `centres` there, and their σ².
    """

    mean: Floats
    sd: Floats
    tested: Bools
    place: Floats
    centres: Floats
    variance: Floats

    def at(self, threshold: float) -> list[tuple[float, float]]:
        step = int(np.abs(THRESHOLDS - threshold).argmin())
        return list(zip(self.mean[:, step].tolist(), self.sd[:, step].tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class Significance:
    """Equation 2 at every m/z, as a share of its largest, from a fit to all the samples."""

    mz: Floats
    value: Floats

    @property
    def peaks(self) -> Ints:
        """The points of its highest peaks, highest first."""
        from scipy.signal import find_peaks

        chosen: list[int] = []
        tops = find_peaks(self.value)[0]
        tops = tops[np.argsort(-self.value[tops], kind="stable")]
        while tops.size and len(chosen) < _PEAKS_LISTED:
            chosen.append(tops[0])
            tops = tops[np.abs(np.log(self.mz[tops] / self.mz[tops[0]])) > _PEAKS_APART]
        return np.array(chosen, dtype=np.int64)

    @property
    def caution(self) -> str:
        peaks = self.mz[self.peaks]
        low = int((peaks < MATRIX_END).sum())
        if not low or self.mz[-1] < 3 * MATRIX_END:
            return ""
        return (
            f"{low} of the {peaks.size} highest peaks {'lies' if low == 1 else 'lie'} under m/z "
            f"{MATRIX_END:g}, among the matrix's own ions. A difference there points to handling, "
            "not biology: raise the lowest m/z and see whether the result holds."
        )


@dataclass(frozen=True, eq=False)
class Q5Trial:
    """`runs` holds the training shares, in per cent, that are done; `refused` says why others
    could not be. The last class counts as positive."""

    samples: Samples
    significance: Significance
    runs: dict[int, Run]
    refused: dict[int, str]

    def finding(self, share: int, threshold: float) -> str:
        (classified, _), (correct, _), *_ = self.runs[share].at(threshold)
        if np.isnan(correct):
            return "At this threshold Q5 classifies no sample."
        poor = correct <= self.samples.class_sizes.max() / len(self.samples)
        said = f"Q5 classifies {classified:.1%} of new samples, and gets {correct:.1%} of those"
        return f"{said} right{': no better than guessing' * bool(poor)}."

    def expectation(self, share: int, threshold: float) -> str:
        sizes = self.samples.class_sizes
        return (
            f"The mean of {SPLITS:,} random splits with {share}% for training, at threshold "
            f"{threshold:.2f}; guessing gets {sizes.max() / sizes.sum():.0%} right."
        )


def q5_trial(pipeline: Pipeline, progress: Progress = silent) -> Iterator[Q5Trial]:
    """The trial so far, after each training share."""
    need_whole_spectra(pipeline, "Q5")
    key, pause = whole_key(pipeline, raw=True), Pacer(progress, "Reading the spectra").pause
    with one_blas_thread():
        stored = pipeline.kept(
            ("significance", key), "samples", lambda: _significance(pipeline, pause)
        )
        trial = Q5Trial(pipeline.samples, Significance(**stored), {}, {})
        for number, share in enumerate(SHARES):
            part = part_of(progress, number / len(SHARES), (number + 1) / len(SHARES))
            compute = partial(run_splits, pipeline, share, SPLITS, part)
            try:
                run = Run(**pipeline.kept(("q5", key, share), "samples", compute))
                trial = dataclasses.replace(trial, runs={**trial.runs, share: run})
            except InputError as error:
                trial = dataclasses.replace(trial, refused={**trial.refused, share: str(error)})
            yield trial


def run_splits(pipeline: Pipeline, share: int, splits: int, progress: Progress = silent) -> Arrays:
    """The fields of a `Run`. Only blocks of the one Gram matrix are centred for each split."""
    samples, activity = pipeline.samples, f"Training on {share}%"
    products = gram(pipeline, True, Pacer(progress, activity).pause)
    tests = random_splits(
        samples.y, pipeline.design.block, share / 100, splits, pipeline.settings.seed
    )
    measured = np.empty((splits, len(MEASURES), THRESHOLDS.size))
    first: Arrays = {}
    for number, test in enumerate(tests):
        progress(number / splits, f"{activity}: split {number + 1:,} of {splits:,}")
        components, discriminant = _fit(products, samples, ~test)
        called, probability = discriminant.classify(components.project(products[test][:, ~test]))
        measured[number] = _measures(samples.y[test], called, probability, len(samples.classes) - 1)
        first = first or {
            "tested": test,
            "place": discriminant.project(components.project(products[:, ~test])),
            "centres": discriminant.means,
            "variance": discriminant.variance,
        }
    known = np.ma.masked_invalid(measured)
    return {"mean": known.mean(0).filled(np.nan), "sd": known.std(0).filled(np.nan), **first}


def _fit(products: Floats, samples: Samples, train: Bools) -> tuple[Components, Discriminant]:
    y = samples.y[train]
    if np.unique(y).size < len(samples.classes):
        raise InputError("Q5", "a split leaves a class with no training sample", "Leave it out")
    components = Components.from_gram(products[train][:, train])
    return components, fit_discriminant(components.scores, y)


def _measures(y: Ints, called: Ints, probability: Floats, positive: int) -> Floats:
    ill, flagged, every = y == positive, called == positive, np.ones(y.size, dtype=np.bool_)
    classified = (probability[:, None] > THRESHOLDS).astype(np.float64)
    parts = np.array([called == y, ill & flagged, ill & flagged, ~ill & ~flagged]) @ classified
    with np.errstate(invalid="ignore"):
        shares = parts / (np.array([every, flagged, ill, ~ill]) @ classified)
    return np.vstack([classified.mean(axis=0), shares])


def _significance(pipeline: Pipeline, pause: Pause) -> Arrays:
    """With more than two classes: the discriminants' length at each m/z, times the largest
    departure from the mean of any class but the control."""
    samples, spectra = pipeline.samples, whole(pipeline, raw=True)
    everyone = np.ones(len(samples), dtype=np.bool_)
    components, discriminant = _fit(gram(pipeline, True, pause), samples, everyone)
    back = components.weights[:, : len(discriminant.axes)] @ discriminant.axes
    departure = np.eye(len(samples.classes))[samples.y] / samples.class_sizes - 1 / len(samples)
    value = np.empty(spectra.mz.size)
    for chunk in spectra.chunks():
        block = spectra.at(chunk)
        value[chunk] = np.linalg.norm(back.T @ block, axis=0)
        value[chunk] *= np.abs(departure.T[1:] @ block).max(axis=0)
        pause()
    return {"mz": spectra.mz, "value": value / (value.max() or 1)}
