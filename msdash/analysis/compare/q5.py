"""Q5's own test (Lilien 2003, 2.5 and 3): many random splits, at four training shares."""

import dataclasses
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import combinations

import numpy as np

from msdash.analysis.compare.checks import shuffled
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
MISLABELLED, SPLITS_PAIRED = 0.05, 40
TITLE = "The whole-spectrum discriminant"
_PEAKS_LISTED, _PEAKS_APART = 12, 0.005


@dataclass(frozen=True, eq=False)
class Run:
    """`mean` and `sd` over the splits are measures x thresholds; NaN where no split had a case.

    Of the first split: who was `tested`, each sample's `place` on the discriminants, the classes'
    `centres` there, and their σ².

    `calls` (Table 5) is the mean and SD x thresholds x true x called class, as shares of a class's
    classified samples. `mislabelled` is `mean` after training on some wrong labels. `cosines` has
    those between splits' discriminants, and `shuffled_cosines` the same with shuffled labels.
    """

    mean: Floats
    sd: Floats
    tested: Bools
    place: Floats
    centres: Floats
    variance: Floats
    calls: Floats
    mislabelled: Floats
    cosines: Floats
    shuffled_cosines: Floats

    def at(self, threshold: float) -> list[tuple[float, float]]:
        step = step_of(threshold)
        return list(zip(self.mean[:, step].tolist(), self.sd[:, step].tolist(), strict=True))


def step_of(threshold: float) -> int:
    return int(np.abs(THRESHOLDS - threshold).argmin())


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
            return "At this threshold no sample is classified."
        poor = correct <= self.samples.class_sizes.max() / len(self.samples)
        said = f"{TITLE} classifies {classified:.1%} of new samples, {correct:.1%} of those"
        return f"{said} correctly{': no better than guessing' * bool(poor)}."

    def expectation(self, share: int, threshold: float) -> str:
        sizes = self.samples.class_sizes
        return (
            f"The mean of {SPLITS:,} random splits with {share}% for training, at threshold "
            f"{threshold:.2f}; guessing gets {sizes.max() / sizes.sum():.0%} right."
        )


def q5_trial(pipeline: Pipeline, progress: Progress = silent) -> Iterator[Q5Trial]:
    """The trial so far, after each training share."""
    need_whole_spectra(pipeline, TITLE)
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
    """The fields of a `Run`. Only blocks of the one Gram matrix are centred for each split, and
    its components, which owe nothing to the labels, serve the wrong ones too."""
    samples, activity = pipeline.samples, f"Training on {share}%"
    y, classes, seed = samples.y, len(samples.classes), pipeline.settings.seed
    products = gram(pipeline, True, Pacer(progress, activity).pause)
    tests = list(random_splits(y, pipeline.design.block, share / 100, splits, seed))
    rng = np.random.default_rng([seed, 5])
    measured = np.full((2, splits, len(MEASURES), THRESHOLDS.size), np.nan)
    # The count, the sum and the sum of squares, since each split's table would fill the memory.
    sums = np.zeros((3, THRESHOLDS.size, classes, classes))
    first: Arrays = {}
    for number, test in enumerate(tests):
        progress(number / splits, f"{activity}: split {number + 1:,} of {splits:,}")
        components, discriminant = _fit(products, samples, ~test)
        scores = components.project(products[test][:, ~test])
        called, probability = discriminant.classify(scores)
        measured[0, number] = _measures(y[test], called, probability, classes - 1)
        calls = _calls(y[test], called, probability, classes)
        sums += np.nan_to_num([np.isfinite(calls), calls, calls**2])
        wrong = mislabel(y[~test], samples.subject[~test], classes, rng)
        if np.unique(wrong).size == classes:
            misled = fit_discriminant(components.scores, wrong)
            measured[1, number] = _measures(y[test], *misled.classify(scores), classes - 1)
        first = first or {
            "tested": test,
            "place": discriminant.project(components.project(products[:, ~test])),
            "centres": discriminant.means,
            "variance": discriminant.variance,
        }
    known = np.ma.masked_invalid(measured)
    mean, mislabelled = known.mean(1).filled(np.nan)
    with np.errstate(invalid="ignore"):
        average, square = sums[1:] / sums[0]
    return first | {
        "mean": mean,
        "sd": known[0].std(0).filled(np.nan),
        "calls": np.array([average, np.sqrt(np.maximum(square - average**2, 0))]),
        "mislabelled": mislabelled,
        "cosines": _cosines(products, samples, tests),
        "shuffled_cosines": _cosines(products, shuffled(pipeline, 0).samples, tests),
    }


def mislabel(y: Ints, subject: Ints, classes: int, rng: np.random.Generator) -> Ints:
    """The labels with the share `MISLABELLED` of the subjects, at least one, in another class."""
    member = np.unique(subject, return_inverse=True)[1]
    shift = np.zeros(member.max() + 1, dtype=np.int64)
    count = max(round(MISLABELLED * shift.size), 1)
    shift[rng.choice(shift.size, count, replace=False)] = rng.integers(1, classes, count)
    return (y + shift[member]) % classes


def _back_projected(components: Components, discriminant: Discriminant, train: Bools) -> Floats:
    """Samples x discriminants: each one as a weighted sum of the spectra, of length 1."""
    weights = np.zeros((train.size, discriminant.axes.shape[1]))
    weights[train] = components.weights[:, : len(discriminant.axes)] @ discriminant.axes
    return weights


def _cosines(products: Floats, samples: Samples, tests: Sequence[Bools]) -> Floats:
    """The cosine between the discriminants of each two of the first splits; for planes, the root
    mean square over their principal angles."""
    found = []
    for test in tests[:SPLITS_PAIRED]:
        # The splits are stratified by the real labels, so a shuffled class may be all in the test.
        with suppress(InputError):
            found.append(_back_projected(*_fit(products, samples, ~test), ~test))
    pairs = combinations([(each, products @ each) for each in found], 2)
    return np.array([np.sqrt(((a.T @ b) ** 2).sum(axis=0).mean()) for (a, _), (_, b) in pairs])


def _calls(y: Ints, called: Ints, probability: Floats, classes: int) -> Floats:
    """Thresholds x true x called class, as shares; NaN where none of a class is classified."""
    counts = np.zeros((classes, classes, THRESHOLDS.size))
    np.add.at(counts, (y, called), probability[:, None] > THRESHOLDS)
    with np.errstate(invalid="ignore"):
        return np.moveaxis(counts / counts.sum(axis=1, keepdims=True), -1, 0)


def _fit(products: Floats, samples: Samples, train: Bools) -> tuple[Components, Discriminant]:
    y = samples.y[train]
    if np.unique(y).size < len(samples.classes):
        raise InputError(TITLE, "a split leaves a class with no training sample", "Leave it out")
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
    back = _back_projected(components, discriminant, everyone)
    departure = np.eye(len(samples.classes))[samples.y] / samples.class_sizes - 1 / len(samples)
    value = np.empty(spectra.mz.size)
    for chunk in spectra.chunks():
        block = spectra.at(chunk)
        value[chunk] = np.linalg.norm(back.T @ block, axis=0)
        value[chunk] *= np.abs(departure.T[1:] @ block).max(axis=0)
        pause()
    return {"mz": spectra.mz, "value": value / (value.max() or 1)}
