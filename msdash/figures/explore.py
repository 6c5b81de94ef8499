"""Explore's four figures from an analysis. The page and the report share them."""

import numpy as np

from msdash.analysis.finding import guessing
from msdash.analysis.markers.peak_window import close_up, nearest_site
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Ints
from msdash.figures.cv_curve import cv_figure
from msdash.figures.heatmap import MAX_ROWS, heatmap_figure
from msdash.figures.histograms import Panel, histogram_figure, histogram_shapes, panel_count
from msdash.figures.peak import peak_figure
from msdash.figures.theme import Figure, Trace, class_colours, message_figure
from msdash.models.centroids import vanishing_delta


def with_shapes(figure: Figure, shapes: list[Trace]) -> Figure:
    return {**figure, "layout": {**figure["layout"], "shapes": shapes}}


def histograms(pipeline: Pipeline) -> Figure:
    """The panels alone; `histogram_overlay` is what Δ and the chosen site add to them."""
    fit, samples = pipeline.fit, pipeline.samples
    splits, mz = fit.model.splits, fit.model.sites.mz
    panels = [
        Panel(
            mz=float(mz[site]),
            heights=fit.heights[:, site],
            split=float(splits.split[site]),
            near_best=splits.near_best(site),
            shares=splits.shares[site],
            score=float(splits.score[site]),
        )
        for site in histogram_sites(pipeline)
    ]
    return histogram_figure(panels, samples.y, samples.classes, _colours(pipeline))


def histogram_overlay(pipeline: Pipeline, site: int | None) -> list[Trace]:
    shown = histogram_sites(pipeline).tolist()
    surviving = pipeline.fit.model.surviving(pipeline.delta)[shown].tolist()
    chosen = shown.index(site) if site in shown else None
    return histogram_shapes(surviving, chosen, len(pipeline.samples.classes))


def cv_curve(pipeline: Pipeline) -> Figure:
    curve = pipeline.curve
    counts = pipeline.fit.model.peak_counts(curve.deltas)
    return cv_figure(curve.deltas, curve.error, curve.standard_error, counts, guessing(pipeline)[1])


def heatmap_sites(pipeline: Pipeline) -> Ints:
    """The strongest of the sites that survive Δ."""
    fit = pipeline.fit
    return fit.ranking[fit.model.surviving(pipeline.delta)[fit.ranking]][:MAX_ROWS]


def heatmap(pipeline: Pipeline) -> Figure:
    fit, samples, sites = pipeline.fit, pipeline.samples, heatmap_sites(pipeline)
    above = fit.heights[:, sites] > fit.model.splits.split[sites]
    mz = fit.model.sites.mz[sites]
    return heatmap_figure(above, mz, samples.names, samples.y, samples.classes, _colours(pipeline))


def chosen_site(pipeline: Pipeline, mz: float | None) -> int | None:
    """The site nearest to `mz`; unasked, that of the first histogram."""
    if mz is None and len(pipeline.fit.model.sites):
        return int(histogram_sites(pipeline)[0])
    return nearest_site(pipeline, mz)


def peak_spectra(pipeline: Pipeline, site: int | None) -> Figure:
    if site is None:
        return message_figure("There is no peak to show.")
    return peak_figure(close_up(pipeline, site), pipeline.samples.classes, _colours(pipeline))


def histogram_sites(pipeline: Pipeline) -> Ints:
    """In the order in which they outlast Δ. For two classes that is the order of their scores;
    for more, Δ favours a peak that sets one class apart, and the score one that halves them."""
    fit = pipeline.fit
    lasting = vanishing_delta(fit.model.splits.shares)[fit.ranking].round(8)
    order = fit.ranking[np.argsort(-lasting, kind="stable")]
    return order[: panel_count(len(pipeline.samples.classes))]


def _colours(pipeline: Pipeline) -> list[str]:
    return class_colours(pipeline.study, pipeline.samples.classes)
