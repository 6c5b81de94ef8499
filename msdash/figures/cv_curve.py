"""The cross-validation error against Δ (Tibshirani 2004, Figure 9)."""

import numpy as np

from msdash.analysis.explore import TuningCurve
from msdash.data.arrays import Floats, Ints
from msdash.data.words import error_name
from msdash.figures.lines import polylines
from msdash.figures.marks import DOTTED, line_trace, upright
from msdash.figures.theme import (
    ACCENT,
    INK,
    MUTED,
    Figure,
    Trace,
    axis,
    figure,
    margin,
    share_axis,
    tinted,
)


def cv_figure(tuning: TuningCurve) -> Figure:
    deltas, error, standard_error = tuning.deltas, tuning.error, tuning.standard_error
    peak_counts, guessing = tuning.peak_counts, tuning.guessing
    low, high = np.maximum(error - standard_error, 0), np.minimum(error + standard_error, 1)
    band = polylines(
        [np.append(deltas, deltas[::-1])],
        [np.append(high, low[::-1])],
        name="standard error",
        fill="toself",
        fillcolor=tinted(INK, 0.11),
        mode="none",
    )
    chance = polylines([deltas[[0, -1]]], [[guessing, guessing]], name="guessing", line=DOTTED)
    hover = "Δ %{x:.2f}: %{y:.0%} errors, %{customdata} peaks"
    curve = line_trace(deltas.tolist(), error.round(6).tolist(), {"color": INK, "width": 2}, hover)
    curve |= {"name": "error", "customdata": peak_counts.tolist()}
    # Between two ticks, so that none runs into the counts above the plot.
    top = np.ceil(5 * max(float(high.max()), guessing + 0.04) - 0.75) / 5 + 0.16
    step = 0.1 if top < 0.4 else 0.2
    return figure(
        [band, chance, curve, _labels(deltas, peak_counts, top, guessing)],
        xaxis=axis("Shrinkage Δ", range=[0, deltas[-1]], fixedrange=True, showgrid=False),
        yaxis=share_axis(error_name(tuning.balanced).capitalize(), range=[-0.01, top], dtick=step),
        margin=margin(62, 14, 20, 38),
        hovermode="x",
        hoverdistance=-1,
    )


def delta_shapes(delta: float) -> list[Trace]:
    return [upright(delta, {"color": ACCENT, "width": 2}) | {"name": "delta"}]


def _labels(deltas: Floats, peak_counts: Ints, top: float, guessing: float) -> Trace:
    """The number of peaks along the top, and the name of the dotted line."""
    step = 10 if deltas.size <= 70 else 20
    counts = [str(count) for count in peak_counts[::step]]
    return {
        "x": [*deltas[::step].tolist(), 0],
        "y": [top] * len(counts) + [guessing + 0.02 * top],
        "text": [f"Peaks {counts[0]}", *counts[1:], " guessing"],
        "name": "labels",
        "mode": "text",
        "textposition": ["top left", *["top center"] * (len(counts) - 1), "top right"],
        "textfont": {"size": 11, "color": MUTED},
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
