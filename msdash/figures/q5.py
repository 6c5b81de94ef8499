"""Q5's figures (Lilien 2003, Figures 1, 4 and 6)."""

from collections.abc import Sequence

import numpy as np

from msdash.analysis.compare.q5 import MEASURES, THRESHOLDS, Run, Significance
from msdash.data.arrays import Floats
from msdash.data.samples import Samples
from msdash.figures.categories import class_axis, scattered
from msdash.figures.lines import thinned
from msdash.figures.marks import dot_trace, line_trace, shaded, upright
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
    share_axis,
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
    return figure(
        lines,
        xaxis=axis("Threshold", range=[0.495, 1], fixedrange=True, showgrid=False),
        yaxis=share_axis("Share", range=[-0.02, 1.03]),
        shapes=[upright(threshold, {"color": ACCENT, "width": 2})],
        showlegend=True,
        margin=margin(56, top=30),
        hovermode="x unified",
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
        x, y = place[who, 0].round(4).tolist(), up[who].round(4).tolist()
        marker["color"] = [colours[k] for k in samples.y[who]]
        texts = [plain(samples.classes[k], 60) for k in samples.y[who]]
        return dot_trace(x, y, marker, "%{text} (%{fullData.name})", name=name, text=texts)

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
    band = shaded(float(centre[0] - reach), float(centre[0] + reach), colour, 0.12)
    if centre.size == 1:
        return band
    low, high = float(centre[1] - reach), float(centre[1] + reach)
    return band | {"type": "circle", "yref": "y", "y0": low, "y1": high}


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
    line = line_trace(packed(x), packed(y), {"color": INK, "width": 1}, name="significance")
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
        [line, tops],
        xaxis=axis("m/z", showgrid=False),
        yaxis=axis("Significance (highest = 1)", range=[0, 1.06], fixedrange=True),
    )
