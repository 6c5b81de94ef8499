"""What all figures share: colours, type, axes, and the two ways that values enter one.

Figures are plain dicts. `plotly.graph_objects` would validate each one anew at every slider move.
"""

import base64
import html
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from msdash.data.arrays import Ints
from msdash.data.samples import control_first
from msdash.data.study import Study
from msdash.data.words import unit_of_width

Figure = dict[str, Any]
Trace = dict[str, Any]

INK, MUTED, RULE, GRID, PALE = "#1c2733", "#5a6673", "#c5ccd4", "#edf0f3", "#f4f6f8"
ACCENT = "#4a3aa8"
"""Marks what the user chose. No class has it."""
FONT = '-apple-system, BlinkMacSystemFont, "Segoe UI", Inter, Roboto, Arial, sans-serif'
CONFIG = {
    # Plotly's "Share chart" button would send the patients' data to its cloud.
    "showSendToCloud": False,
    "displaylogo": False,
    "showTips": False,
    "modeBarButtonsToRemove": [
        *("select2d", "lasso2d", "autoScale2d", "zoomIn2d", "zoomOut2d", "toImage"),
    ],
}
# Okabe and Ito (2008), then Tol's muted scheme: both stay apart under colour blindness.
PALETTE = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
    *("#882255", "#999933", "#44aa99", "#117733", "#aa4499", "#777777"),
)
NO_PEAK = "There is no peak to show."
CHOSEN = "chosen"
"""The name of a shape that marks the user's choice. A saved figure is without it."""


def class_colours(study: Study, classes: Sequence[str]) -> list[str]:
    """Each class's colour, which is the same whichever others are compared with it."""
    order = control_first({*filter(None, study.sheet.labels()), *classes})
    return [PALETTE[order.index(name) % len(PALETTE)] for name in classes]


def tinted(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def plain(text: str, longest: int | None = None) -> str:
    """A user's text for a figure. Plotly would render tags, links, `%{...}` and `$TeX$` in it."""
    if longest and len(text) > longest:
        text = text[: longest - 1] + "…"
    return html.escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def packed(values: ArrayLike, dtype: str = "f4") -> dict[str, str]:
    """Numbers as Plotly's typed array, which is far quicker than JSON. NaN breaks a line."""
    array = np.ascontiguousarray(values, dtype=f"<{dtype}")
    spec = {"dtype": dtype, "bdata": base64.b64encode(array.tobytes()).decode()}
    return spec if array.ndim == 1 else {**spec, "shape": ",".join(map(str, array.shape))}


def mz_label(mz: float, peak_width: float = 1.0) -> str:
    """The m/z to about five digits; to three decimals where the peak width is a reflector's."""
    if unit_of_width(peak_width)[0] == "ppm":
        return f"{mz:.3f}"
    return f"{mz:.1f}" if mz < 10_000 else f"{mz:.0f}"


def p_label(p: float, name: str = "p") -> str:
    return f"{name} < 0.0001" if p < 1e-4 else f"{name} = {p:.2g}"


def axis(title: str = "", **options: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 4, "font": {"size": 12, "color": MUTED}},
        "showline": True,
        "linecolor": RULE,
        "gridcolor": GRID,
        "zeroline": False,
        "ticks": "outside",
        "ticklen": 3,
        "tickcolor": RULE,
        "tickfont": {"size": 11, "color": MUTED},
        "exponentformat": "none",
        **options,
    }


def share_axis(title: str, **options: Any) -> dict[str, Any]:
    return axis(title, tickformat=".0%", fixedrange=True, **options)


def hidden_axis(low: float, high: float) -> dict[str, Any]:
    return {"visible": False, "fixedrange": True, "range": [low, high]}


def margin(left: int = 52, right: int = 12, top: int = 12, bottom: int = 40) -> dict[str, int]:
    return {"l": left, "r": right, "t": top, "b": bottom}


def figure(traces: Sequence[Trace], **layout: Any) -> Figure:
    shared: dict[str, Any] = {
        "font": {"family": FONT, "size": 12, "color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": margin(),
        "showlegend": False,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "hovermode": "closest",
        "hoverlabel": {
            "bgcolor": "white",
            "bordercolor": RULE,
            "align": "left",
            "font": {"family": FONT, "size": 12, "color": INK},
        },
    }
    if all(layout.get(name, {}).get("fixedrange") for name in ("xaxis", "yaxis")):
        shared["dragmode"] = False
    return {"data": list(traces), "layout": {**shared, **layout}}


def with_legend(drawn: Figure) -> Figure:
    """The figure with Plotly's own legend, for where no card carries its key."""
    return {**drawn, "layout": {**drawn["layout"], "showlegend": True}}


def with_shapes(figure: Figure, shapes: list[Trace]) -> Figure:
    return {**figure, "layout": {**figure["layout"], "shapes": shapes}}


def captioned(figure: Figure, **words: Any) -> Figure:
    """The figure with the plain text that it gets when enlarged or saved: any of `title`, `note`,
    `basis` (which samples were classified), `key` as (label, colour), and `x` and `y`
    for the CSV's headings where an axis has no title."""
    layout = figure["layout"]
    return {**figure, "layout": {**layout, "meta": layout.get("meta", {}) | words}}


def class_key(classes: Sequence[str], colours: Sequence[str], y: Ints) -> list[tuple[str, str]]:
    """Each class with its size by `y`, and its colour."""
    sizes = np.bincount(y[y >= 0], minlength=len(classes))
    return [(f"{c} (n = {n:,})", tone) for c, n, tone in zip(classes, sizes, colours, strict=True)]


def message_figure(text: str = "") -> Figure:
    """An empty frame that says why it is empty. `text` is figure text: pass a user's as `plain`."""
    note = {"text": text, "showarrow": False, "font": {"size": 13, "color": MUTED}}
    return figure(
        [],
        xaxis=hidden_axis(0, 1),
        yaxis=hidden_axis(0, 1),
        annotations=[{**note, "x": 0.5, "y": 0.5}] if text else [],
    )
