"""The strongest peaks' heights, class above class (Tibshirani 2004, Figure 1).

All panels share one pair of axes and are placed by coordinates: thirty subplots draw seven times
more slowly, and this figure follows a drag.
"""

from collections.abc import Sequence

import numpy as np

from msdash.analysis.explore import Panel, panel_count
from msdash.data.arrays import Floats, Ints
from msdash.data.samples import Samples
from msdash.figures.lines import polylines
from msdash.figures.theme import (
    ACCENT,
    CHOSEN,
    INK,
    Figure,
    Trace,
    figure,
    hidden_axis,
    margin,
    message_figure,
    mz_label,
    packed,
    plain,
    tinted,
)

COLUMNS = 6
_BINS = 14
_BASE_LINE = 0.008
# A panel is the unit square, y downward: its title, the classes' strips, then the near-best marks.
_LEFT, _RIGHT, _TOP, _BOTTOM = 0.03, 0.7, 0.23, 0.88
# Marks are filled outlines, x and y: Plotly draws all of a trace's as one path, but lines and
# markers one by one.
_ACROSS = np.array([-0.006, 0.006, 0.006, -0.006])
_STROKE = np.repeat([_TOP, _BOTTOM + 0.08], 2)
_TICK = np.repeat([_BOTTOM + 0.02, _BOTTOM + 0.08], 2)
# Marks any closer would run into one blot.
_MARK_GAP = 0.03


def histogram_figure(
    panels: Sequence[Panel], samples: Samples, colours: Sequence[str], columns: int = COLUMNS
) -> Figure:
    """The panels row by row, strongest first. A point's `customdata` is its m/z."""
    y, classes = samples.y, samples.classes
    if not panels:
        return message_figure("No peaks were found. Try a smaller smoothing span.")
    rows = -(-panel_count(len(classes)) // columns)
    corners = np.column_stack(np.divmod(np.arange(len(panels)), columns)[::-1]).astype(np.float64)
    floors = np.linspace(_TOP, _BOTTOM, len(classes) + 1)
    outlines = np.array([_outlines(panel, y, floors) for panel in panels])
    bars = [
        polylines(
            outlines[:, 0] + corners[:, :1],
            outlines[:, k + 1] + corners[:, 1:],
            name=plain(name),
            mode="none",
            fill="toself",
            fillcolor=tinted(colour, 0.85),
        )
        for k, (name, colour) in enumerate(zip(classes, colours, strict=True))
    ]
    traces = [
        *bars,
        _split_marks(panels, corners),
        _labels(panels, corners, floors),
        _targets(panels, corners, classes),
    ]
    axes = {"xaxis": hidden_axis(0, columns), "yaxis": hidden_axis(rows, 0)}
    return figure(traces, **axes, margin=margin(2, 2, 2, 2), hoverdistance=70)


def histogram_shapes(
    surviving: Sequence[bool], chosen: int | None, columns: int = COLUMNS
) -> list[Trace]:
    """A veil over the panels that Δ has dropped, and a frame around the chosen one.

    They are shapes, so that Δ and a click leave the panels themselves as they are drawn.
    """

    def box(panel: int, inset: float) -> str:
        top, left = divmod(panel, columns)
        far = 1 - inset
        return f"M{left + inset},{top + inset}H{left + far}V{top + far}H{left + inset}Z"

    dropped = "".join(box(panel, 0) for panel, kept in enumerate(surviving) if not kept)
    veil = {"name": "dropped", "fillcolor": "rgba(255,255,255,0.62)", "line": {"width": 0}}
    frame = {"name": CHOSEN, "line": {"color": ACCENT, "width": 1.5}}
    paths = ((dropped, veil), ("" if chosen is None else box(chosen, 0.01), frame))
    return [{"type": "path", "path": path, **style} for path, style in paths if path]


def _place(panel: Panel, heights: Floats | float) -> Floats:
    """Heights as a share of the panel's width. Those beyond its extent go in the last bar."""
    low, top = panel.extent
    high = top + (top - low) / _BINS if top > low else low + 1
    return np.minimum((np.asarray(heights) - low) / (high - low), 1)


def _outlines(panel: Panel, y: Ints, floors: Floats) -> Floats:
    """The x of the bars' step outline, then its y for each class."""
    split, placed = float(_place(panel, panel.split)), _place(panel, panel.heights)
    # The split is the edge of a bar, so that the bars to its right are exactly the share above it.
    below = max(int(np.ceil(split * _BINS)), 1)
    steps = np.ceil((placed - split) * _BINS).astype(np.int64) + below - 1
    edges = split + (np.arange(_BINS + 2) - below) / _BINS
    counts = np.zeros((floors.size - 1, _BINS + 1))
    np.add.at(counts, (y, steps.clip(0, _BINS)), 1)
    counts /= np.maximum(counts.sum(axis=1, keepdims=True), 1)
    # The bar of the samples without the peak may dwarf the rest; each class then has its own scale.
    tallest = np.maximum(counts.max(axis=1, keepdims=True), 1e-9)
    rise = counts / tallest * np.diff(floors)[:, None] * 0.88
    steps_up = np.zeros((len(rise), 2 * edges.size))
    steps_up[:, 1:-1] = np.repeat(rise + _BASE_LINE, 2, axis=1)
    return np.vstack([_across(np.repeat(edges, 2)), floors[1:, None] - steps_up])


def _across(share: Floats) -> Floats:
    """The x within a panel of a share of its range, with room for one bar on each side."""
    return _LEFT + (_RIGHT - _LEFT) * (share * _BINS + 1) / (_BINS + 2)


def _split_marks(panels: Sequence[Panel], corners: Floats) -> Trace:
    """A stroke at each split, then a tick under each near-best one that stands clear."""
    x, y = [], []
    for panel, (left, top) in zip(panels, corners, strict=True):
        marked = [float(_across(_place(panel, panel.split)))]
        for near in _across(_place(panel, panel.near_best)).tolist():
            if all(abs(near - other) >= _MARK_GAP for other in marked):
                marked.append(near)
        x += [left + middle + _ACROSS for middle in marked]
        y += [top + _STROKE, *[top + _TICK] * (len(marked) - 1)]
    return polylines(x, y, name="split", mode="none", fill="toself", fillcolor=INK)


def _title(panel: Panel) -> str:
    return mz_label(panel.mz) + f" ({plain(panel.ion, 9)})" * bool(panel.ion)


def _labels(panels: Sequence[Panel], corners: Floats, floors: Floats) -> Trace:
    middles = (floors[:-1] + floors[1:]) / 2 if floors.size <= 11 else np.empty(0)
    offsets = np.array([(_LEFT, 0.125), *((_RIGHT + 0.01, y) for y in middles)])
    x, y = (corners[:, None] + offsets).reshape(-1, 2).T
    text = [
        label
        for panel in panels
        for label in (_title(panel), *(f"{s:.0%}" for s in panel.shares[: middles.size]))
    ]
    weight = ([600] + [400] * middles.size) * len(panels)
    return {
        "x": packed(x),
        "y": packed(y),
        "text": text,
        "mode": "text",
        "name": "labels",
        "textposition": "middle right",
        "textfont": {"size": 11, "color": INK, "weight": weight},
        "hoverinfo": "skip",
    }


def _targets(panels: Sequence[Panel], corners: Floats, classes: Sequence[str]) -> Trace:
    """An invisible point in each panel, which takes the hover and the click."""

    def describe(rank: int, panel: Panel) -> str:
        shares = zip(classes[:12], panel.shares, strict=False)
        return "<br>".join(
            [
                f"<b>m/z {mz_label(panel.mz)}</b>, rank {rank}, score {panel.score:.2f}",
                *[f"Probably {panel.note}"] * bool(panel.note),
                f"Split at height {panel.split:.3g} (tallest {panel.heights.max():.3g})",
                *(f"{plain(name, 40)}: {share:.0%} above it" for name, share in shares),
            ]
        )

    return {
        "x": packed(corners[:, 0] + 0.5),
        "y": packed(corners[:, 1] + 0.5),
        "mode": "none",
        "name": "peaks",
        "customdata": [panel.mz for panel in panels],
        "hovertext": [describe(rank, panel) for rank, panel in enumerate(panels, 1)],
        "hoverinfo": "text",
    }
