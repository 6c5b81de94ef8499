"""What an analysis knows of each site, beyond the model."""

from dataclasses import dataclass

import numpy as np

from msdash.analysis.markers.differences import differences, fold_changes
from msdash.analysis.markers.intensities import intensities
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Bools, Floats, Ints, nearest_of
from msdash.data.groups import group_means, subject_groups
from msdash.markers.fold_changes import FoldChanges
from msdash.markers.statistics import Statistics, names_of_tests, site_statistics


@dataclass(frozen=True, eq=False)
class Subjects:
    """Heights with one row for each subject and class that it has samples in."""

    heights: Floats
    y: Ints
    subject: Ints


@dataclass(frozen=True, eq=False)
class SiteContrasts:
    """For each site: its fold change over the first class, the difference that this comes from,
    the test's p-value, whether it differs, and the class that it is higher in."""

    classes: tuple[str, ...]
    mz: Floats
    fold: FoldChanges
    change: Floats
    p: Floats
    called: Bools
    higher_in: Ints
    peak_width: float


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
        versus, paired = differences(pipeline).versus, is_paired(pipeline)
        rows = np.argsort(subjects.subject, kind="stable") if paired else slice(None)
        return site_statistics(subjects.heights[rows], subjects.y[rows], versus, paired)

    return pipeline.cached("site statistics", "split", compute)


def contrasts(pipeline: Pipeline) -> SiteContrasts | None:
    """The numbers of a volcano plot; None if there are no sites."""
    mz, classes = pipeline.fit.model.sites.mz, pipeline.samples.classes
    if not mz.size:
        return None
    found = differences(pipeline)
    higher_in = np.where(found.change > 0, found.versus, 0)
    fold, width = fold_changes(pipeline), pipeline.resolved.peak_width
    return SiteContrasts(classes, mz, fold, found.change, found.p, found.differs, higher_in, width)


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


def _subjects(pipeline: Pipeline, heights: Floats) -> Subjects:
    samples = pipeline.samples
    group, first = subject_groups(samples.subject, samples.y)
    return Subjects(group_means(heights, group), samples.y[first], samples.subject[first])


def _classes_of_subjects(pipeline: Pipeline) -> Ints:
    """The number of classes in which each subject has samples."""
    samples, classes = pipeline.samples, len(pipeline.samples.classes)
    return np.bincount(np.unique(samples.subject * classes + samples.y) // classes)
