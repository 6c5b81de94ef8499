"""What an analysis knows of each site, beyond the model."""

from dataclasses import dataclass

import numpy as np

from msdash.analysis.markers.intensities import intensities
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Bools, Floats, Ints, nearest_of
from msdash.data.groups import group_means, subject_groups
from msdash.markers.fdr import FDR_LEVEL
from msdash.markers.fold_changes import FoldChanges, ratios_of_heights, ratios_of_shares
from msdash.markers.statistics import Statistics, names_of_tests, site_statistics


@dataclass(frozen=True, eq=False)
class Subjects:
    """Heights with one row for each subject and class that it has samples in."""

    heights: Floats
    y: Ints
    subject: Ints


@dataclass(frozen=True, eq=False)
class SiteContrasts:
    """For each site: its fold change over the first class, the p-value of its rank test, whether
    it is called different, the class that it is higher in, and its AUC."""

    classes: tuple[str, ...]
    mz: Floats
    fold: FoldChanges
    p: Floats
    called: Bools
    higher_in: Ints
    auc: Floats


def by_subject(pipeline: Pipeline, sites: int | slice = slice(None)) -> Subjects:
    """The heights that PPC reads, with 0 for no peak."""
    return _subjects(pipeline, pipeline.fit.heights[:, sites])


def intensities_by_subject(pipeline: Pipeline, sites: int | slice = slice(None)) -> Subjects:
    """The filled, untransformed heights that statistics read."""
    return _subjects(pipeline, intensities(pipeline)[:, sites])


def is_paired(pipeline: Pipeline) -> bool:
    """Whether there are two classes and every subject is in both, such as before and after."""
    return len(pipeline.samples.classes) == 2 and bool((_classes_of_subjects(pipeline) == 2).all())


def tests_used(pipeline: Pipeline) -> tuple[str, str]:
    return names_of_tests(len(pipeline.samples.classes), is_paired(pipeline))


def statistics(pipeline: Pipeline) -> Statistics:
    def compute() -> Statistics:
        subjects = intensities_by_subject(pipeline)
        classes, paired = len(pipeline.samples.classes), is_paired(pipeline)
        rows = np.argsort(subjects.subject, kind="stable") if paired else slice(None)
        return site_statistics(subjects.heights[rows], subjects.y[rows], classes, paired)

    return pipeline.cached("site statistics", "split", compute)


def fold_changes(pipeline: Pipeline) -> FoldChanges:
    """For each site, the class that differs most (`Statistics.versus`) over the control."""

    def compute() -> FoldChanges:
        subjects, versus = intensities_by_subject(pipeline), statistics(pipeline).versus
        scale = "linear" if pipeline.has_profiles else pipeline.resolved.height_scale
        if scale == "centred":
            return FoldChanges(*np.full((3, versus.size), np.nan))
        if scale == "presence":
            return ratios_of_shares(subjects.heights, subjects.y, versus)
        return ratios_of_heights(subjects.heights, subjects.y, subjects.subject, versus)

    return pipeline.cached("fold changes", "split", compute)


def contrasts(pipeline: Pipeline) -> SiteContrasts | None:
    """The numbers of a volcano plot; None if there are no sites."""
    mz, classes = pipeline.fit.model.sites.mz, pipeline.samples.classes
    if not mz.size:
        return None
    found, called = statistics(pipeline), pipeline.discoveries.called
    higher_in = np.where(found.auc > 0.5, found.versus, 0)
    return SiteContrasts(
        classes, mz, fold_changes(pipeline), found.rank_p, called, higher_in, found.auc
    )


def directions(pipeline: Pipeline) -> list[str]:
    """For each site, which class stands out from the control, and which way."""
    found, classes = statistics(pipeline), pipeline.samples.classes
    return [
        "no difference" if auc == 0.5 else f"{'higher' if auc > 0.5 else 'lower'} in {classes[k]}"
        for auc, k in zip(found.auc.tolist(), found.versus.tolist(), strict=True)
    ]


def ranks(pipeline: Pipeline) -> Ints:
    """Each site's place, from 1 for the strongest."""
    return np.argsort(pipeline.fit.ranking) + 1


def folds_choosing(pipeline: Pipeline) -> Ints:
    """For each site, the number of folds whose own model kept a peak there at the chosen Δ."""
    sites, reach = pipeline.fit.model.sites.log_mz, pipeline.resolved.peak_width / 2
    count, delta = np.zeros(sites.size, dtype=np.int64), pipeline.delta
    for fold in pipeline.curve.folds if sites.size else ():
        kept = fold.model.sites.log_mz[fold.model.surviving(delta)]
        nearest = nearest_of(sites, kept)
        count[np.unique(nearest[np.abs(sites[nearest] - kept) <= reach])] += 1
    return count


def discovery_sentence(pipeline: Pipeline) -> str:
    called, classes = pipeline.discoveries.called, pipeline.samples.classes
    between = (
        f"{classes[1]} and {classes[0]}" if len(classes) == 2 else f"the {len(classes)} classes"
    )
    if not called.size:
        return "No peaks were found that the samples have in common."
    count, rate = int(called.sum()), f"at a false discovery rate of {FDR_LEVEL:.0%}"
    share = f"{count:,} of {called.size:,}" if count else f"None of the {called.size:,}"
    return f"{share} peaks {'differ' if count > 1 else 'differs'} between {between}, {rate}."


def counting_sentence(pipeline: Pipeline) -> str:
    """A sentence that says what the tests count as one observation."""
    classes_of, spectra = _classes_of_subjects(pipeline), pipeline.samples.rows.size
    text = f"Tests count {classes_of.size:,} subjects"
    if spectra > classes_of.size:
        text += f", not their {spectra:,} spectra"
    if is_paired(pipeline):
        return f"{text}. Each is in both classes, and is compared with itself."
    if classes_of.max() > 1:
        return f"{text}. Some are in several classes; only the q-values make use of that pairing."
    return f"{text}."


def _subjects(pipeline: Pipeline, heights: Floats) -> Subjects:
    samples = pipeline.samples
    group, first = subject_groups(samples.subject, samples.y)
    return Subjects(group_means(heights, group), samples.y[first], samples.subject[first])


def _classes_of_subjects(pipeline: Pipeline) -> Ints:
    """The number of classes in which each subject has samples."""
    samples, classes = pipeline.samples, len(pipeline.samples.classes)
    return np.bincount(np.unique(samples.subject * classes + samples.y) // classes)
