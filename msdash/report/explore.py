"""Explore's part of the report, and what its Δ slider shows at each step with no server."""

from typing import Any

import numpy as np

from msdash.analysis.finding import finding, tuning_error
from msdash.analysis.pipeline import Pipeline
from msdash.figures import explore
from msdash.figures.cv_curve import delta_shapes
from msdash.figures.heatmap import MAX_ROWS
from msdash.figures.theme import Figure, mz_label
from msdash.report.section import ReportFigure, ReportTable, Section

HISTOGRAMS, CURVE, HEATMAP = "ppc-histograms", "cv-curve", "heatmap"
_TITLE = "Peak probability contrasts"
_ABOUT = (
    "Each peak is split at the height that best parts the classes, and a sample is classified by "
    "which side of each split it is on. Shrinkage Δ drops the peaks where the classes differ "
    "least. The methods call an m/z at which the samples' peaks gather a site."
)
_HISTOGRAMS_HEIGHT, _HEATMAP_ROW, _HEATMAP_REST = 540, 13, 40


def explore_section(pipeline: Pipeline, peak: float | None = None) -> Section:
    if not len(pipeline.fit.model.sites):
        return Section(_TITLE, [finding(pipeline)], tables=[_curve_table(pipeline)])
    site, overlay = explore.chosen_site(pipeline, peak), explore.histogram_overlay(pipeline, None)
    histograms = _with_legend(explore.with_shapes(explore.histograms(pipeline), overlay), pipeline)
    histograms["layout"]["height"] = _HISTOGRAMS_HEIGHT
    figures = [
        ReportFigure(
            HISTOGRAMS,
            "The strongest peaks",
            "Peak heights in each class under the peak's m/z, with the split (|), near-best splits "
            "(×) and the share above the split. They run down the columns in the order in which "
            "they outlast Δ; those that it drops are faded.",
            histograms,
            wide=True,
        ),
        ReportFigure(
            CURVE,
            "Cross-validation against Δ",
            "The error with its standard error. Its lowest point flatters, since Δ is chosen by "
            "it: quote the error under Validation.",
            explore.with_shapes(explore.cv_curve(pipeline), delta_shapes(pipeline.delta)),
        ),
    ]
    if site is not None:
        title = f"The peak at m/z {mz_label(pipeline.fit.model.sites.mz[site])}"
        caption = "Typical spectra of each class. The band is the peak width, the dashes the split."
        drawn = _with_legend(explore.peak_spectra(pipeline, site), pipeline)
        figures.append(ReportFigure("strongest-peak", title, caption, drawn))
    caption = (
        f"Up to {MAX_ROWS} peaks that Δ keeps. Each column is a sample; dark is above the split."
    )
    heatmap = _nameless_heatmap(pipeline)
    figures.append(ReportFigure(HEATMAP, "Surviving peaks", caption, heatmap, wide=True))
    return Section(_TITLE, [_ABOUT], figures, [_curve_table(pipeline)])


def delta_steps(pipeline: Pipeline) -> dict[str, Any]:
    """Heatmaps are listed apart, since many steps share one."""
    steps, heatmaps = [], {}
    for delta in np.union1d(pipeline.curve.deltas, pipeline.delta).tolist():
        at = pipeline.replace(delta=delta)
        rows = str(explore.heatmap_sites(at).tolist())
        if rows not in heatmaps:
            heatmaps[rows] = _nameless_heatmap(at)
        shapes = {HISTOGRAMS: explore.histogram_overlay(at, None), CURVE: delta_shapes(delta)}
        reading = f"Δ = {delta:g}. {finding(at)} Tuning error: {tuning_error(at):.0%}."
        heatmap = list(heatmaps).index(rows)
        steps.append({"delta": delta, "reading": reading, "shapes": shapes, "heatmap": heatmap})
    start = [step["delta"] for step in steps].index(pipeline.delta)
    return {"steps": steps, "heatmaps": list(heatmaps.values()), "start": start}


def _nameless_heatmap(pipeline: Pipeline) -> Figure:
    """Unlike the page's, it has room to label every row."""
    figure = explore.heatmap(pipeline)
    rows = max(explore.heatmap_sites(pipeline).size, 4)
    figure["layout"]["height"] = _HEATMAP_ROW * rows + _HEATMAP_REST
    figure["layout"]["yaxis"]["dtick"] = 1
    for trace in figure["data"]:
        trace.update(x=None, hovertemplate="m/z %{y}<extra></extra>")
    figure["layout"]["xaxis"]["type"] = "linear"
    return figure


def _with_legend(figure: Figure, pipeline: Pipeline) -> Figure:
    """The page has one legend for all its figures; in a paper each stands alone."""
    classes = len(pipeline.samples.classes)
    data = [{**trace, "showlegend": k < classes} for k, trace in enumerate(figure["data"])]
    return {"data": data, "layout": {**figure["layout"], "showlegend": True}}


def _curve_table(pipeline: Pipeline) -> ReportTable:
    curve = pipeline.curve
    counts = pipeline.fit.model.peak_counts(curve.deltas)
    columns = [each.tolist() for each in (curve.deltas, counts, curve.error, curve.standard_error)]
    header = "Δ", "Peaks", "Error", "Standard error"
    rows = list(zip(*columns, strict=True))
    return ReportTable("cv-curve", "Cross-validation by Δ", header, rows, file_only=header)
