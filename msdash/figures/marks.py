"""What figures are drawn with: traces of dots and of lines, and shapes that span a plot."""

from typing import Any

from msdash.figures.theme import ACCENT, CHOSEN, MUTED, Trace, tinted

DOTTED = {"color": MUTED, "width": 1, "dash": "dot"}


def dot_trace(x: Any, y: Any, marker: Trace, hover: str = "", **more: Any) -> Trace:
    return {"x": x, "y": y, "mode": "markers", "marker": marker, **_hovering(hover), **more}


def line_trace(x: Any, y: Any, line: Trace, hover: str = "", **more: Any) -> Trace:
    return {"x": x, "y": y, "mode": "lines", "line": line, **_hovering(hover), **more}


def _hovering(template: str) -> Trace:
    """The template without Plotly's box for the trace's name; with none, no hover at all."""
    return {"hovertemplate": f"{template}<extra></extra>"} if template else {"hoverinfo": "skip"}


def upright(x: float, line: Trace) -> Trace:
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": line}


def across(y: float, line: Trace) -> Trace:
    return {"type": "line", "y0": y, "y1": y, "xref": "paper", "x0": 0, "x1": 1, "line": line}


def shaded(low: float, high: float, colour: str, opacity: float) -> Trace:
    """A band from `low` to `high` on the x axis, behind the traces."""
    look = {"type": "rect", "fillcolor": tinted(colour, opacity), "layer": "below"}
    return upright(low, {"width": 0}) | {"x1": high, **look}


def level_line(y: float, text: str) -> Trace:
    """A dotted line across a figure, with its name."""
    label = {"text": text, "textposition": "start", "font": {"size": 11, "color": MUTED}}
    return across(y, DOTTED) | {"label": {**label, "yanchor": "bottom"}}


def ring(x: float, y: float) -> Trace:
    """Marks the chosen dot."""
    place = {"xanchor": x, "yanchor": y, "xsizemode": "pixel", "ysizemode": "pixel"}
    size = {"x0": -7, "x1": 7, "y0": -7, "y1": 7}
    look = {"name": CHOSEN, "line": {"color": ACCENT, "width": 2}}
    return {"type": "circle", **place, **size, **look}
