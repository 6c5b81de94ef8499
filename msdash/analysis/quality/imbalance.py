"""The warnings that one class was measured more brightly, or more often, than another."""

from typing import NamedTuple

import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.caution import Caution, Cure
from msdash.data.arrays import Bools, Floats
from msdash.data.groups import group_means, subject_groups
from msdash.data.samples import Samples
from msdash.data.settings import Settings, fields_of
from msdash.data.words import counted, listed
from msdash.peaks.match import fit_sites

# docs/warnings.md gives the reasons for these.
_MIN_SITES, _MIN_SHARE = 10, 0.1
_P_OF_BRIGHTNESS, _P_OF_REPLICATES = 0.001, 0.005
_LEANING, _CLEAR, _ONE_WAY, _CLEAR_Z = 0.8, 1 / 3, 0.9, 2.58
_MORE_REPLICATES = _MORE_NOISE = 1.2


class _Tilt(NamedTuple):
    """Of so many `sites`, `leaning` are on the same side in the class `label`."""

    label: int
    is_higher: bool
    leaning: int
    sites: int


def intensity_by_class(pipeline: Pipeline) -> Caution | None:
    """Judged on the heights as normalised, so a difference that is corrected raises nothing."""
    tilt, classes = _tilt(pipeline), pipeline.samples.classes
    if tilt is None:
        return None
    name, way = classes[tilt.label], "higher" if tilt.is_higher else "lower"
    rest = f"“{classes[0]}”" if len(classes) == 2 else "the other classes"
    cure, advice = None, "Check how the classes were prepared and measured. Trust a peak only if "
    advice += "it stands out from this general shift."
    if _can_normalise(pipeline):
        cure = Cure("Normalise by the median quotient", {"normalise": "quotient"})
        advice = "Divide each spectrum by its median quotient (the setting normalise: quotient). "
        advice += "That takes most peaks to be unchanged."
    return Caution(
        "intensity-by-class",
        f"Most peaks are {way} in {name}",
        f"{tilt.leaning:,} of {tilt.sites:,} peaks are {way} in “{name}” than in {rest}.",
        "Biology seldom moves nearly all peaks one way. More sample or laser power does, and so "
        "does dividing by a total that one protein rules. Each such peak passes for a marker.",
        advice,
        cure=cure,
    )


def unequal_noise(pipeline: Pipeline) -> str:
    """A sentence if one class's normalised spectra are clearly noisier than another's; else blank.

    Normalising evens out the peaks of a dim class, but cannot bring back those under its noise.
    """
    from scipy.stats import kruskal

    if not pipeline.has_profiles:
        return ""
    samples = pipeline.samples
    group, first = subject_groups(samples.subject, samples.y)
    noise = np.median(pipeline.corrected.noise.sd, axis=1).astype(np.float64)
    noise, y = group_means(group_means(noise, samples.owner), group), samples.y[first]
    by_class = [noise[y == k] for k in range(len(samples.classes))]
    usual = np.array([np.median(each) for each in by_class])
    is_large = usual.max() > _MORE_NOISE * usual.min() > 0
    if not (is_large and kruskal(*by_class).pvalue < _P_OF_BRIGHTNESS):
        return ""
    most, least = (samples.classes[k] for k in (usual.argmax(), usual.argmin()))
    return (
        f"Beside their peaks, the spectra of “{most}” have {usual.max() / usual.min():.1f} times "
        f"the noise of “{least}”."
    )


def unequal_replicates(pipeline: Pipeline) -> Caution | None:
    samples = pipeline.samples
    counts = np.bincount(samples.owner)
    if not _differ(counts.astype(np.float64), samples):
        return None
    fair = next(
        most
        for most in range(int(counts.max()) - 1, 0, -1)
        if not _differ(np.minimum(counts, most).astype(np.float64), samples)
    )
    means = group_means(counts.astype(np.float64), samples.y)
    each = (f"{mean:.2g} in “{name}”" for mean, name in zip(means, samples.classes, strict=True))
    spectra = counted(fair, "spectrum", "spectra")
    return Caution(
        "unequal-replicates",
        f"More replicates in {samples.classes[int(means.argmax())]}",
        f"The mean number of spectra of a sample is {listed(each, 5)}.",
        "A sample that was measured more often has steadier heights and loses fewer peaks by "
        "chance, so a classifier can learn the count instead of the class.",
        f"Use at most {spectra} of each sample (the setting max_replicates), or measure the "
        "others as often.",
        cure=Cure(f"Use {spectra} of each sample", {"max_replicates": fair}),
    )


def _differ(counts: Floats, samples: Samples) -> bool:
    """Whether the classes' replicates a sample differ both clearly and by enough to matter."""
    from scipy.stats import kruskal

    group, first = subject_groups(samples.subject, samples.y)
    counts, y = group_means(counts, group), samples.y[first]
    means = group_means(counts, y)
    if means.max() < _MORE_REPLICATES * means.min():
        return False
    by_class = [counts[y == k] for k in np.unique(y)]
    # With a handful of subjects no test can be sure, but counts that follow the class exactly are.
    is_by_design = min(map(len, by_class)) > 2 and not any(map(np.ptp, by_class))
    return is_by_design or bool(kruskal(*by_class).pvalue < _P_OF_REPLICATES)


def _tilt(pipeline: Pipeline) -> _Tilt | None:
    """The first class, the control last, in which most peaks lean one way."""
    from scipy.stats import rankdata

    samples = pipeline.samples
    group, first = subject_groups(samples.subject, samples.y)
    heights = group_means(_standard_heights(pipeline), group)
    varies = np.ptp(heights, axis=0) > 0
    heights = heights[:, varies & (np.mean(heights != 0, axis=0) >= _MIN_SHARE)]
    if heights.shape[1] < _MIN_SITES:
        return None
    ranks = rankdata(heights, axis=0)
    ranks = (ranks - ranks.mean(axis=0)) / ranks.std(axis=0, ddof=1)
    classes = len(samples.classes)
    labels = [1] if classes == 2 else [*range(1, classes), 0]
    tilts = (_tilt_of(ranks, samples.y[first] == k, k, len(labels)) for k in labels)
    return next(filter(None, tilts), None)


def _tilt_of(ranks: Floats, own: Bools, label: int, tests: int) -> _Tilt | None:
    """`ranks` are subjects x sites, standardised. The test counts subjects, not peaks."""
    from scipy.stats import ttest_ind

    level, sizes = ranks.mean(axis=1), np.array([own.sum(), (~own).sum()])
    if sizes.min() < 3 or not (np.ptp(level[own]) > 1e-9 and np.ptp(level[~own]) > 1e-9):
        return None
    test = ttest_ind(level[own], level[~own], equal_var=False)
    if not test.pvalue < _P_OF_BRIGHTNESS / tests:
        return None
    # Mann-Whitney's z at each site, positive where it leans as the whole does.
    z = np.sign(test.statistic) * ranks[own].sum(axis=0) / np.sqrt(sizes.prod() / sizes.sum())
    along, against = np.count_nonzero(z > _CLEAR_Z), np.count_nonzero(z < -_CLEAR_Z)
    is_one_way = along >= max(_CLEAR * z.size, _MIN_SITES, _ONE_WAY * (along + against))
    if not (is_one_way or np.mean(z > 0) >= _LEANING):
        return None
    return _Tilt(label, bool(test.statistic > 0), int(np.count_nonzero(z > 0)), z.size)


def _standard_heights(pipeline: Pipeline) -> Floats:
    """Samples x sites with the preset's own peaks, so that no slider changes the warning."""
    settings, y = pipeline.settings, pipeline.samples.y
    names = "preset", *fields_of("samples"), *fields_of("preprocess")
    standard = Pipeline(
        pipeline.study, Settings(**{name: getattr(settings, name) for name in names})
    )
    return fit_sites(standard.peaks, y, np.ones(y.size, dtype=np.bool_), standard.resolved)[1]


def _can_normalise(pipeline: Pipeline) -> bool:
    """Whether the median quotient is not in use, and there are common peaks to take it over."""
    if pipeline.resolved.normalise in ("auto", "quotient"):
        return False
    return bool(pipeline.replace(normalise="quotient").reference.levels)
