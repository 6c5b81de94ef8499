"""What the figures along the m/z axis share, so that they line up and zoom together."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from msdash.data.arrays import Floats, Window
from msdash.figures.lines import thinned
from msdash.figures.theme import (
    MUTED,
    Figure,
    Trace,
    axis,
    captioned,
    figure,
    margin,
    packed,
)

POINTS = 1600
HOVER = "m/z %{x:.3f}<br>%{y:.4~g}<extra></extra>"
_MARKED_POINTS = 150


def along_mz(traces: Sequence[Trace], window: Window, **layout: Any) -> Figure:
    """A figure on an m/z axis, named beside its ticks: a title line would cost much height."""
    place = {"xref": "paper", "x": 0, "xanchor": "right", "xshift": -26}
    place |= {"yref": "paper", "y": 0, "yanchor": "top", "yshift": -2}
    title = {"text": "m/z", **place, "showarrow": False, "font": {"size": 12, "color": MUTED}}
    layout["annotations"] = [*layout.get("annotations", ()), title]
    xaxis = axis(range=list(window), showgrid=False)
    # Plotly would "reset" to the range that the figure came with, which is the zoomed one.
    layout["modebar"] = {"remove": ["resetScale2d"]}
    drawn = figure(traces, xaxis=xaxis, margin=margin(78, 12, 4, 20), **layout)
    return captioned(drawn, x="m/z", y="Intensity")


def height_axis(title: str = "", **options: Any) -> dict[str, Any]:
    """A y axis that is fixed, so that a drag zooms m/z alone and the heights then fit the view."""
    return axis(title, fixedrange=True, nticks=4, showgrid=False, exponentformat="SI", **options)


def mz_line(mz: Floats, values: NDArray[Any], points: int, guide: bool = False) -> Trace:
    x, y = thinned(mz, values, points)
    # In single precision, neighbouring points of a fine axis would fall together.
    trace = {"x": packed(x, "f8"), "y": packed(y), "mode": "lines"}
    if guide:
        return {**trace, "hoverinfo": "skip"}
    marks = {"mode": "lines+markers", "marker": {"size": 4}} if mz.size <= _MARKED_POINTS else {}
    return {**trace, "hovertemplate": HOVER, **marks}


def stems(x: Floats, low: NDArray[Any], high: NDArray[Any]) -> tuple[Floats, Floats]:
    return np.column_stack([x, x]), np.column_stack([low, high])
