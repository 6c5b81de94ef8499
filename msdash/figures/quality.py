"""A dot for each spectrum: one measure of its quality, or its place on two components."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from msdash.analysis.quality.summaries import Dots
from msdash.data.arrays import Floats, Ints
from msdash.data.columns import SheetColumn, day
from msdash.figures.marks import dot_trace
from msdash.figures.theme import (
    INK,
    PALETTE,
    RULE,
    Figure,
    Trace,
    axis,
    figure,
    margin,
    packed,
    plain,
)
from msdash.markers.quality import PrincipalComponents

MAX_DOTS = 700
"""A browser draws more too slowly for a slider. Outliers and extremes are always among them."""

_EXTREMES = 25
_MIN_FOR_SCALE = 7


def measure_figure(dots: Dots, colours: Sequence[str], values: Floats, order: Ints) -> Figure:
    """One measure, with the spectra side by side in `order`."""
    x = places(order)
    shown, hover = _shown(dots, values), "%{text}<br>%{y:.4~g}"
    size = 6 if x.size < 40 else 4 if x.size < 300 else 3
    traces = [
        _scatter(dots, x, values, own, hover, color=colour, size=size)
        for k, colour in enumerate(colours)
        if (own := shown[dots.classes.level[shown] == k]).size
    ]
    bare = {"showticklabels": False, "ticks": "", "showgrid": False, "fixedrange": True}
    ends = [0.5 - 0.04 * x.size, 0.5 + 1.04 * x.size]
    return figure(
        [*traces, _crosses(dots, x, values)],
        xaxis=axis("", **bare, range=ends),
        yaxis=axis("", fixedrange=True, nticks=7, exponentformat="SI", minexponent=4),
        margin=margin(40, 4, 6, 4),
    )


def pca_figure(
    dots: Dots, colours: Sequence[str], components: PrincipalComponents, column: SheetColumn
) -> Figure:
    """The first two components, coloured by `column`: along a scale if it has many values."""
    x, y = components.scores[:, 0], components.scores[:, 1]
    shown, size = _shown(dots, x, y), 7 if x.size < 300 else 4
    hover = "%{text}"
    told = [column.levels[k] if k >= 0 else "unknown" for k in column.level]
    names = [f"{name}: {cell}" for name, cell in zip(dots.names, told, strict=True)]
    dots = Dots(names, dots.rows, dots.classes, dots.outlier)
    known = shown[column.level[shown] >= 0]
    traces = [_scatter(dots, x, y, np.setdiff1d(shown, known), hover, color=RULE, size=size)]
    # Other columns get the palette's far end, so that a batch is not taken for a class.
    colours = colours if column is dots.classes else PALETTE[4:] + PALETTE[:4]
    values = np.unique(column.value[known])
    if values.size >= _MIN_FOR_SCALE and np.isfinite(values).all():
        traces.append(_scatter(dots, x, y, known, hover, size=size, **_scale(column, known)))
    elif len(column.levels) > len(PALETTE):
        cycled = [colours[k % len(colours)] for k in column.level[known]]
        traces.append(_scatter(dots, x, y, known, hover, color=cycled, size=size))
    else:
        for k, name in enumerate(column.levels):
            own = known[column.level[known] == k]
            trace = _scatter(dots, x, y, own, hover, color=colours[k], size=size)
            traces.append({**trace, "name": plain(name, 14), "showlegend": True})
    first, second = (f"PC{k + 1} ({components.explained[k]:.0%})" for k in (0, 1))
    return figure(
        [*traces, _crosses(dots, x, y)],
        xaxis=axis(first, showgrid=False, nticks=5),
        yaxis=axis(second, showgrid=False, nticks=5),
        showlegend=True,
        legend={"font": {"size": 11}, "itemwidth": 30, "x": 1, "y": 1},
        margin=margin(50, 8, 6, 38),
    )


def places(order: Ints) -> Floats:
    """Where each spectrum stands in a figure of one measure."""
    return np.argsort(order).astype(np.float64) + 1


def _shown(dots: Dots, *measures: Floats) -> Ints:
    known = np.flatnonzero(np.isfinite(measures[0]))
    if known.size <= MAX_DOTS:
        return known
    by_size = [known[np.argsort(each[known])] for each in measures]
    ends = [end for each in by_size for end in (each[:_EXTREMES], each[-_EXTREMES:])]
    # Drawn at random: every tenth spectrum could be the same replicate or the same class.
    some = np.random.default_rng(0).choice(known, MAX_DOTS, replace=False)
    return np.unique(np.concatenate([some, *ends, known[dots.outlier[known]]]))


def _scatter(dots: Dots, x: Floats, y: Floats, own: Ints, hover: str, **marker: Any) -> Trace:
    trace = dot_trace(packed(x[own]), packed(y[own]), marker, hover, showlegend=False)
    texts = [plain(dots.names[index], 70) for index in own]
    return trace | {"customdata": dots.rows[own].tolist(), "text": texts}


def _crosses(dots: Dots, x: Floats, y: Floats) -> Trace:
    own = np.flatnonzero(dots.outlier & np.isfinite(y))
    marker = {"symbol": "x-thin", "size": 8, "line": {"color": INK, "width": 1.2}}
    return dot_trace(packed(x[own]), packed(y[own]), marker, name="outliers", showlegend=False)


def _scale(column: SheetColumn, own: Ints) -> dict[str, Any]:
    values = column.value[own]
    bar: dict[str, Any] = {"thickness": 9, "outlinewidth": 0, "tickfont": {"size": 10}, "xpad": 2}
    if column.kind == "times":
        # By rank: a year's pause would leave two colours for all the days on either side of it.
        times = np.unique(values)
        values = np.searchsorted(times, values).astype(np.float64)
        ends = [day(times[0]), day(times[-1])]
        bar |= {
            "tickvals": [0, times.size - 1],
            "ticktext": ends if len({*ends}) > 1 else ["first", "last"],
        }
    return {"color": packed(values), "colorscale": "Viridis", "colorbar": bar}
