"""Q5's figures (Lilien 2003, Figures 1, 4 and 6)."""

from collections.abc import Sequence

import numpy as np

from msdash.analysis.compare.q5 import MEASURES, THRESHOLDS, Run, Significance
from msdash.data.arrays import Floats
from msdash.data.samples import Samples
from msdash.figures.categories import class_axis, scattered
from msdash.figures.lines import thinned
from msdash.figures.theme import (
    ACCENT,
    INK,
    MUTED,
    Figure,
    Trace,
    axis,
    figure,
    margin,
    mz_label,
    packed,
    plain,
    tinted,
)

_LINES = (
    {"color": INK, "width": 2.2, "dash": "dash"},
    {"color": INK, "width": 2.2},
    {"color": MUTED, "width": 1},
    {"color": MUTED, "width": 1.4, "dash": "dot"},
    {"color": MUTED, "width": 1, "dash": "dashdot"},
)
_POINTS_DRAWN, _PEAKS_NAMED = 4000, 3


def threshold_figure(run: Run, threshold: float) -> Figure:
    lines = [
        {
            "name": name,
            "x": THRESHOLDS.tolist(),
            "y": packed(mean),
            "mode": "lines",
            "line": line,
            "hovertemplate": "%{y:.1%}",
        }
        for name, mean, line in zip(MEASURES, run.mean, _LINES, strict=True)
    ]
    mark = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "x0": threshold, "x1": threshold}
    return figure(
        lines,
        xaxis=axis("Threshold", range=[0.495, 1], fixedrange=True, showgrid=False),
        yaxis=axis("Share", range=[-0.02, 1.03], tickformat=".0%", fixedrange=True),
        shapes=[{**mark, "line": {"color": ACCENT, "width": 2}}],
        showlegend=True,
        margin=margin(56, top=30),
        hovermode="x unified",
        dragmode=False,
    )


def discriminant_figure(
    run: Run, samples: Samples, colours: Sequence[str], threshold: float
) -> Figure:
    """One split's samples on the discriminant; the first two classes' centres are 1 apart."""
    unit = float(np.linalg.norm(run.centres[1] - run.centres[0])) or 1.0
    origin = run.centres.mean(axis=0)
    place, centres = (run.place - origin) / unit, (run.centres - origin) / unit
    reach, flat = np.sqrt(-run.variance * np.log(threshold)) / unit, place.shape[1] == 1
    up = scattered(samples.y, place[:, 0]) if flat else place[:, 1]

    def dots(name: str, who: np.ndarray, **marker: object) -> Trace:
        return {
            "name": name,
            "x": place[who, 0].round(4).tolist(),
            "y": up[who].round(4).tolist(),
            "text": [plain(samples.classes[k], 60) for k in samples.y[who]],
            "mode": "markers",
            "marker": {"color": [colours[k] for k in samples.y[who]], **marker},
            "hovertemplate": "%{text} (%{fullData.name})<extra></extra>",
        }

    return figure(
        [
            dots("training", ~run.tested, size=4, opacity=0.4),
            dots("tested", run.tested, size=8, opacity=0.85),
        ],
        xaxis=axis("Discriminant" if flat else "First discriminant", showgrid=False),
        yaxis=class_axis("", samples.classes)
        if flat
        else axis("Second discriminant", scaleanchor="x"),
        shapes=[_region(*each) for each in zip(centres, reach, colours, strict=True)],
    )


def _region(centre: Floats, reach: float, colour: str) -> Trace:
    """Where a class's probability passes the threshold."""
    style = {"fillcolor": tinted(colour, 0.12), "line": {"width": 0}, "layer": "below"}
    across = {**style, "x0": float(centre[0] - reach), "x1": float(centre[0] + reach)}
    if centre.size == 1:
        return {**across, "type": "rect", "yref": "paper", "y0": 0, "y1": 1}
    low, high = float(centre[1] - reach), float(centre[1] + reach)
    return {**across, "type": "circle", "y0": low, "y1": high}


def _named(significance: Significance) -> list[bool]:
    """The highest peaks, but for one whose label would run into that of a higher one."""
    peaks = significance.peaks
    x, y = significance.mz[peaks] / np.ptp(significance.mz), significance.value[peaks]
    near = (np.abs(x - x[:, None]) < 0.06) & (np.abs(y - y[:, None]) < 0.09)
    return [rank < _PEAKS_NAMED and not near[rank, :rank].any() for rank in range(peaks.size)]


def significance_figure(significance: Significance) -> Figure:
    mz, value, peaks = significance.mz, significance.value, significance.peaks
    x, y = thinned(mz, value, _POINTS_DRAWN)
    labels = [mz_label(each) for each in mz[peaks]]
    line = {"x": packed(x), "y": packed(y), "mode": "lines", "hoverinfo": "skip"}
    tops = {
        "name": "peaks",
        "x": mz[peaks].round(3).tolist(),
        "y": value[peaks].round(4).tolist(),
        "customdata": labels,
        "text": [label * named for label, named in zip(labels, _named(significance), strict=True)],
        "mode": "markers+text",
        "textposition": "middle right",
        "textfont": {"size": 11},
        "marker": {"size": 7, "color": ACCENT},
        "hovertemplate": "m/z %{customdata}: %{y:.2f}<extra></extra>",
    }
    return figure(
        [{**line, "name": "significance", "line": {"color": INK, "width": 1}}, tops],
        xaxis=axis("m/z", showgrid=False),
        yaxis=axis("Significance (highest = 1)", range=[0, 1.06], fixedrange=True),
    )
