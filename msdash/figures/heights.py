"""One peak's heights, a point a subject: by class, by group and class, or against a measurement."""

from collections.abc import Sequence

import numpy as np

from msdash.analysis.markers.peak_by_column import ByColumn
from msdash.analysis.markers.sites import Subjects
from msdash.data.arrays import Floats, Ints
from msdash.figures.categories import GOLDEN
from msdash.figures.marks import dot_trace, level_line
from msdash.figures.theme import Figure, Trace, axis, figure, margin, packed, plain, tinted

_MAX_POINTS = 800
_MAX_TICKS = 12


def heights_by_class(
    subjects: Subjects, split: float, classes: Sequence[str], colours: Sequence[str]
) -> Figure:
    heights, y, traces = subjects.heights, subjects.y, []
    for k, colour in enumerate(colours):
        traces += boxes(heights[y == k], y[y == k].astype(np.float64), 0.6, colour, y.size)
    # On one line, more than three names would be slanted and leave the plot no height.
    gap = "<br>" if len(classes) > 3 else " "
    names = [f"{plain(name, 16)}{gap}({np.sum(y == k):,})" for k, name in enumerate(classes)]
    return _frame(traces, named_axis("", names), shapes=[level_line(split, "split")])


def heights_by_column(by: ByColumn, colours: Sequence[str]) -> Figure:
    """Heights against a measurement, or in groups with the classes side by side in each."""
    slot, title, traces = 0.8 / len(colours), plain(by.column, 40), []
    for k, colour in enumerate(colours):
        heights, value = by.heights[by.y == k], by.value[by.y == k]
        if by.levels is None:
            shown = _spread_over(heights, by.y.size)
            traces.append(_points(value[shown], heights[shown], colour))
        else:
            # Of many groups, not all are named on the axis.
            names = [plain(by.levels[int(each)], 40) for each in value]
            at = value + slot * (k + 0.5) - 0.4
            traces += boxes(heights, at, 0.8 * slot, colour, by.y.size, names)
    if by.levels is None:
        return _frame(traces, axis(title, showgrid=False, fixedrange=True))
    return _frame(traces, named_axis(title, [plain(level, 16) for level in by.levels]))


def boxes(
    heights: Floats, at: Floats, width: float, colour: str, total: int, names: Sequence[str] = ()
) -> list[Trace]:
    """Box plots with their points. A box covers every subject, its whiskers the whole range."""
    if not heights.size:
        return []
    places = np.unique(at)
    five = np.array([np.quantile(heights[at == x], [0, 0.25, 0.5, 0.75, 1]) for x in places])
    boxes = {
        "type": "box",
        "x": places.tolist(),
        **dict(
            zip(("lowerfence", "q1", "median", "q3", "upperfence"), five.T.tolist(), strict=True)
        ),
        "width": width,
        "whiskerwidth": 0,
        "line": {"color": colour, "width": 1.2},
        "fillcolor": tinted(colour, 0.1),
        "hoverinfo": "skip",
    }
    shown = _spread_over(heights, total)
    jitter = ((np.arange(shown.size) * GOLDEN + 0.5) % 1 - 0.5) * 0.8 * width
    points = _points(at[shown] + jitter, heights[shown], colour)
    if names:
        hover = "%{text}<br>" + points["hovertemplate"]
        points |= {"text": [names[each] for each in shown], "hovertemplate": hover}
    return [boxes, points]


def _spread_over(heights: Floats, total: int) -> Ints:
    """Every subject; of thousands, some at even quantiles, with the lowest and the highest."""
    count = min(heights.size, max(heights.size * _MAX_POINTS // total, 20))
    return np.argsort(heights)[np.linspace(0, heights.size - 1, count).round().astype(np.int64)]


def _points(x: Floats, y: Floats, colour: str) -> Trace:
    marker = {"color": tinted(colour, 0.6), "size": 4.5}
    return dot_trace(packed(x), packed(y), marker, "Height %{y:.3~r}")


def named_axis(title: str, names: Sequence[str]) -> Trace:
    step = -(-len(names) // _MAX_TICKS)
    # Counted from the last, and slanted to the left: a label that runs out of the figure is lost.
    shown = list(range(len(names) - 1, -1, -step))[::-1]
    ticks = {"tickvals": shown, "ticktext": [names[k] for k in shown], "autotickangles": [0, -35]}
    whole = {"range": [-0.6, len(names) - 0.4], "fixedrange": True}
    # Only many names are slanted, and need more room than the margin has.
    return axis(title, **ticks, **whole, showgrid=False, automargin=len(names) > 3)


def _frame(traces: list[Trace], xaxis: Trace, shapes: Sequence[Trace] = ()) -> Figure:
    return figure(
        traces,
        xaxis=xaxis,
        yaxis=axis("Height", fixedrange=True, automargin=True),
        shapes=list(shapes),
        margin=margin(46, 10, 8, 38 if xaxis["title"]["text"] else 24),
    )
