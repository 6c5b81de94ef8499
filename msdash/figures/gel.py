"""All spectra as the lanes of a gel: dark where the signal is high."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from msdash.analysis.quality.summaries import GelView
from msdash.data.arrays import Window
from msdash.figures.marks import across
from msdash.figures.mz_axis import along_mz
from msdash.figures.theme import ACCENT, CHOSEN, INK, MUTED, Figure, Trace, axis, packed, plain

_SATURATED = 99.5
_MIN_NAMED_SHARE = 0.08


def gel_figure(gel: GelView, window: Window, colours: Sequence[str]) -> Figure:
    """The lanes as one grey image, with a strip of their classes' colours beside it."""
    lanes, names = gel.lanes, gel.names
    low, high = np.percentile(lanes, [5, _SATURATED])
    high = high if high > low else lanes.max()
    shade = np.clip((lanes - low) / max(high - low, 1e-30), 0, 1)
    step = (window[1] - window[0]) / lanes.shape[1]
    image = {
        "type": "heatmap",
        "z": packed(np.rint(255 * shade**0.7), "u1"),
        "x0": window[0] + step / 2,
        "dx": step,
        "y": [plain(name) for name in names],
        "zmin": 0,
        "zmax": 255,
        "colorscale": [[0, "white"], [1, INK]],
        "showscale": False,
        "hovertemplate": "%{y}<br>m/z %{x:.2f}<extra></extra>",
    }
    bare: dict[str, Any] = {
        "showticklabels": False,
        "ticks": "",
        "showgrid": False,
        "showline": False,
    }
    rule = {"color": MUTED, "width": 0.5}
    named = [run for run in _runs(gel.blocks) if run[2] - run[1] >= _MIN_NAMED_SHARE * len(names)]
    edges = sorted({edge for run in named for edge in run[1:]})[1:-1]
    return along_mz(
        [image],
        window,
        yaxis=axis(**bare, type="category", fixedrange=True, range=[len(names) - 0.5, -0.5]),
        shapes=[
            *(_strip(*run) for run in _runs([colours[k] for k in gel.group])),
            *(across(edge - 0.5, rule) for edge in edges),
        ],
        annotations=[_block_name(*run) for run in named if run[0]],
        meta={"rows": gel.rows.tolist()},
    )


def lane_pointer(lane: int, lanes: int) -> Trace:
    """Marks the chosen spectrum at the gel's right edge. On the axis, the ends would clip it."""
    place = {"xref": "paper", "xanchor": 1, "xsizemode": "pixel"}
    place |= {"yref": "paper", "yanchor": 1 - (lane + 0.5) / lanes, "ysizemode": "pixel"}
    look = {"name": CHOSEN, "fillcolor": ACCENT, "line": {"width": 0}}
    return {"type": "path", "path": "M1,0L9,4L9,-4Z", **place, **look}


def _runs(values: Sequence[str]) -> list[tuple[str, int, int]]:
    starts = [k for k, value in enumerate(values) if not k or value != values[k - 1]]
    ends = [*starts[1:], len(values)]
    return [(values[start], start, end) for start, end in zip(starts, ends, strict=True)]


def _strip(colour: str, start: int, end: int) -> Trace:
    place = {"xref": "paper", "xanchor": 0, "xsizemode": "pixel", "x0": -8, "x1": -2}
    lanes = {"yref": "y", "y0": start - 0.5, "y1": end - 0.5}
    return {"type": "rect", **place, **lanes, "fillcolor": colour, "line": {"width": 0}}


def _block_name(name: str, start: int, end: int) -> Trace:
    place = {"xref": "paper", "x": 0, "xanchor": "right", "xshift": -9, "yref": "y"}
    look = {"showarrow": False, "font": {"size": 10.5, "color": MUTED}}
    return {"text": plain(name, 10), **place, "y": (start + end - 1) / 2, **look}
