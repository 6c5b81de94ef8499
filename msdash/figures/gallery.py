"""The chosen markers side by side: a box plot for each, on its own scale."""

from collections.abc import Sequence
from string import ascii_uppercase

import numpy as np

from msdash.analysis.markers.gallery import Gallery
from msdash.data.arrays import Floats
from msdash.figures.heights import boxes, named_axis
from msdash.figures.theme import (
    NO_PEAK,
    Figure,
    Trace,
    axis,
    figure,
    margin,
    message_figure,
    mz_label,
    p_label,
    plain,
)

_NAMED_CLASSES = 3
_SKEWED = 100
# Shares of a cell that its plot leaves for the y axis, the title and the classes' names.
_LEFT, _ABOVE, _BELOW = 0.25, 0.2, 0.13


def gallery_figure(
    gallery: Gallery, classes: Sequence[str], colours: Sequence[str], columns: int = 4
) -> Figure:
    count, y = gallery.mz.size, gallery.subjects.y
    if not count:
        return message_figure(NO_PEAK)
    columns = min(columns, max(count, 2))
    rows, names = -(-count // columns), [plain(name, 20 // len(classes) + 1) for name in classes]
    traces, axes, titles = [], {}, []
    for at, heights in enumerate(gallery.subjects.heights.T):
        (row, column), own = divmod(at, columns), str(at + 1) * bool(at)
        across = [(column + _LEFT) / columns, (column + 0.98) / columns]
        up = [1 - (row + 1 - _BELOW) / rows, 1 - (row + _ABOVE) / rows]
        place = {"xaxis": f"x{own}", "yaxis": f"y{own}"}
        for k, colour in enumerate(colours):
            # The dots that a figure may have are shared among its panels.
            drawn = boxes(heights[y == k], y[y == k].astype(np.float64), 0.6, colour, y.size * rows)
            traces += [trace | place for trace in drawn]
        axes[f"xaxis{own}"] = named_axis("", names) | {"domain": across, "anchor": f"y{own}"}
        axes[f"xaxis{own}"] |= {"showticklabels": len(classes) <= _NAMED_CLASSES, "tickangle": 0}
        scale = {"nticks": 5, "exponentformat": "SI", "minexponent": 4, "fixedrange": True}
        if _is_skewed(heights):
            scale |= {"type": "log", "dtick": 1}
        title = "" if column else "Intensity"
        axes[f"yaxis{own}"] = axis(title, domain=up, anchor=f"x{own}", **scale)
        titles.append(_title(gallery, at, across[0], up[1]))
    return figure(traces, **axes, annotations=titles, margin=margin(10, 4, 2, 2))


def _is_skewed(heights: Floats) -> bool:
    """Whether they span two decades, so that a few giants would press the boxes flat."""
    return bool(0 < heights.min() < heights.max() / _SKEWED)


def _title(gallery: Gallery, at: int, left: float, top: float) -> Trace:
    ion = f" ({plain(gallery.ions[at], 9)})" * bool(gallery.ions[at])
    name = f"{ascii_uppercase[at]}  m/z {mz_label(gallery.mz[at], gallery.peak_width)}{ion}"
    place = {"xref": "paper", "x": left, "xanchor": "left", "yref": "paper", "y": top}
    look = {"yanchor": "bottom", "align": "left", "showarrow": False, "font": {"size": 11}}
    text = f"<b>{name}</b><br>adjusted {plain(p_label(gallery.adjusted_p[at]))}"
    return {"text": text, **place, **look}
