"""The figures of the Markers page from an analysis. The page and the report share them."""

import numpy as np

from msdash.analysis.markers.peak_by_column import ByColumn
from msdash.analysis.markers.sites import by_subject, statistics
from msdash.analysis.pipeline import Pipeline
from msdash.figures.fdr_curve import fdr_figure
from msdash.figures.heights import heights_against, heights_by_class, heights_by_group
from msdash.figures.theme import Figure, class_colours, message_figure, plain
from msdash.figures.volcano import volcano_figure

NO_PEAK = "There is no peak to show."


def fdr_curve(pipeline: Pipeline) -> Figure:
    score = pipeline.fit.model.splits.score
    return fdr_figure(score, pipeline.discoveries.fdr) if score.size else message_figure(NO_PEAK)


def volcano(pipeline: Pipeline, chosen: int | None) -> Figure:
    mz, classes = pipeline.fit.model.sites.mz, pipeline.samples.classes
    if not mz.size:
        return message_figure(NO_PEAK)
    found = statistics(pipeline)
    cases = plain(classes[1], 14) if len(classes) == 2 else "farthest class"
    return volcano_figure(
        mz,
        found.mean_ratio,
        found.rank_p,
        pipeline.discoveries.called,
        np.where(found.mean_ratio > 1, found.versus, 0),
        _colours(pipeline),
        f"log₂ ratio, {cases} / {plain(classes[0], 14)}",
        chosen,
    )


def class_heights(pipeline: Pipeline, site: int | None) -> Figure:
    if site is None:
        return message_figure(NO_PEAK)
    subjects, split = by_subject(pipeline, site), float(pipeline.fit.model.splits.split[site])
    classes = pipeline.samples.classes
    return heights_by_class(subjects.heights, subjects.y, classes, _colours(pipeline), split)


def column_heights(pipeline: Pipeline, by: ByColumn) -> Figure:
    if by.levels is None:
        return heights_against(by.heights, by.y, by.value, _colours(pipeline), by.column)
    return heights_by_group(by.heights, by.y, by.value, by.levels, _colours(pipeline), by.column)


def _colours(pipeline: Pipeline) -> list[str]:
    return class_colours(pipeline.study, pipeline.samples.classes)
