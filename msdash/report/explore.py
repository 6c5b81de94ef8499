"""Explore's part of the report, and what its Δ slider shows at each step with no server."""

from typing import Any

import numpy as np

from msdash.analysis import explore
from msdash.analysis.explore import MAX_HEATMAP_ROWS
from msdash.analysis.finding import curve_error, finding, peak_count
from msdash.analysis.markers.peak_window import spectra_around
from msdash.analysis.pipeline import Pipeline
from msdash.data.words import counted, error_name
from msdash.figures.cv_curve import cv_figure, delta_shapes
from msdash.figures.heatmap import heatmap_figure
from msdash.figures.histograms import histogram_figure, histogram_shapes
from msdash.figures.peak import peak_figure
from msdash.figures.theme import Figure, Trace, class_colours, mz_label, with_shapes
from msdash.report.section import ReportFigure, Section
from msdash.report.table import ResultTable, TableColumn

HISTOGRAMS, CURVE, HEATMAP = "ppc-histograms", "cv-curve", "heatmap"
_TITLE = "Peak probability contrasts"
_ABOUT = (
    "Each peak is split at the height that best parts the classes, and a sample is classified by "
    "which side of each split it is on. Shrinkage Δ drops the peaks where the classes differ "
    "least. The methods call an m/z at which the samples' peaks gather a site."
)
_CURVE = {
    True: "The mean of the classes' errors, with its standard error. The best Δ is that with the "
    "lowest log loss, which need not be the lowest point here. It is optimistic, since Δ is chosen "
    "on these folds: quote the nested error under Validation.",
    False: "The error with its standard error. The minimum is optimistic, since Δ is chosen by "
    "it: quote the nested error under Validation.",
}
_HISTOGRAMS_HEIGHT = 540


def explore_section(pipeline: Pipeline, peak: float | None = None) -> Section:
    if not len(pipeline.fit.model.sites):
        return Section(_TITLE, [finding(pipeline)], tables=[curve_table(pipeline)])
    site, samples = explore.chosen_site(pipeline, peak), pipeline.samples
    colours = class_colours(pipeline.study, samples.classes)
    panels = histogram_figure(explore.panels(pipeline), samples, colours)
    histograms = _with_legend(with_shapes(panels, _veil(pipeline)), pipeline)
    histograms["layout"]["height"] = _HISTOGRAMS_HEIGHT
    figures = [
        ReportFigure(
            HISTOGRAMS,
            "The strongest peaks",
            "Peak heights in each class under the peak's m/z, with the split (|), near-best splits "
            "(ticks) and the share above the split. They run row by row in the order in which "
            "they outlast Δ; those that it drops are faded.",
            histograms,
            wide=True,
        ),
        ReportFigure(
            CURVE,
            "Cross-validation against Δ",
            _CURVE[pipeline.settings.is_balanced],
            with_shapes(cv_figure(explore.tuning_curve(pipeline)), delta_shapes(pipeline.delta)),
        ),
    ]
    if site is not None:
        mz = mz_label(pipeline.fit.model.sites.mz[site], pipeline.resolved.peak_width)
        title = f"The peak at m/z {mz}"
        shown = "Typical spectra" if pipeline.has_profiles else "Listed peaks"
        caption = f"{shown} of each class. The band is the peak width, the dashes the split."
        spectra = peak_figure(spectra_around(pipeline, site), samples.classes, colours)
        drawn = _with_legend(spectra, pipeline)
        figures.append(ReportFigure("strongest-peak", title, caption, drawn))
    caption = (
        f"Up to {MAX_HEATMAP_ROWS} peaks that Δ keeps. "
        "Each column is a sample; dark is above the split."
    )
    heatmap = nameless_heatmap(pipeline)
    figures.append(ReportFigure(HEATMAP, "Surviving peaks", caption, heatmap, wide=True))
    return Section(_TITLE, [_ABOUT], figures, [curve_table(pipeline)])


def delta_steps(pipeline: Pipeline) -> dict[str, Any]:
    """What the report's slider shows at each Δ. Steps refer to heatmaps, since many share one."""
    steps, heatmaps = [], {}
    for delta in np.union1d(pipeline.curve.grid, pipeline.delta).tolist():
        at = pipeline.replace(delta=delta)
        rows = str(explore.surviving_peaks(at).mz.tolist())
        if rows not in heatmaps:
            heatmaps[rows] = nameless_heatmap(at)
        shapes = {HISTOGRAMS: _veil(at), CURVE: delta_shapes(delta)}
        kept = counted(peak_count(at), "peak")
        reading = f"Δ = {delta:g}. It keeps {kept}. Tuning error: {curve_error(at):.0%}."
        heatmap = list(heatmaps).index(rows)
        steps.append({"delta": delta, "reading": reading, "shapes": shapes, "heatmap": heatmap})
    start = [step["delta"] for step in steps].index(pipeline.delta)
    return {"steps": steps, "heatmaps": list(heatmaps.values()), "start": start}


def _veil(pipeline: Pipeline) -> list[Trace]:
    return histogram_shapes(*explore.panel_states(pipeline, None))


def nameless_heatmap(pipeline: Pipeline) -> Figure:
    """The heatmap without sample names, tall enough to label every row."""
    kept, samples = explore.surviving_peaks(pipeline), pipeline.samples
    return heatmap_figure(kept, samples, class_colours(pipeline.study, samples.classes), alone=True)


def _with_legend(figure: Figure, pipeline: Pipeline) -> Figure:
    """The figure with its own legend of the classes, which on the page is shared."""
    classes = len(pipeline.samples.classes)
    data = [{**trace, "showlegend": k < classes} for k, trace in enumerate(figure["data"])]
    return {"data": data, "layout": {**figure["layout"], "showlegend": True}}


def curve_table(pipeline: Pipeline) -> ResultTable:
    curve = pipeline.curve
    columns = [
        TableColumn("Δ", curve.grid, "number"),
        TableColumn("Peaks", pipeline.fit.model.peak_counts(curve.grid), "count"),
        TableColumn(
            error_name(curve.balanced).capitalize(), curve.error, "percent", heading="Error"
        ),
        TableColumn("Standard error", curve.standard_error, "percent"),
    ]
    return ResultTable("cv-curve", "Cross-validation by Δ", columns, summary=())
