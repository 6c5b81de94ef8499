"""One peak in the spectra of each class, as read and as analysed (Tibshirani 2004, Figure 6).

The two panels share one pair of axes, which draws in half the time of two subplots.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from msdash.analysis.markers.peak_window import Curves, PeakWindow
from msdash.data.arrays import Floats
from msdash.figures.lines import polylines, thinned
from msdash.figures.marks import across, shaded
from msdash.figures.theme import (
    ACCENT,
    INK,
    MUTED,
    NO_PEAK,
    Figure,
    Trace,
    axis,
    figure,
    margin,
    message_figure,
    packed,
    plain,
    tinted,
)


@dataclass(frozen=True, eq=False)
class _Strip:
    """Curves whose intensities from `low` to `high` fill the y axis from `floor` to `ceiling`."""

    title: str
    curves: Curves
    floor: float
    ceiling: float
    low: float
    high: float

    @classmethod
    def fitted(
        cls, title: str, curves: Curves, floor: float, ceiling: float, split: float = 0
    ) -> "_Strip":
        values = np.concatenate([[0, split], *(intensity for _, intensity in curves)])
        low, high = float(values.min()), float(values.max())
        return cls(title, curves, floor, ceiling, low, high if high > low else low + 1)

    def place(self, intensity: ArrayLike) -> Floats:
        share = (np.asarray(intensity) - self.low) / (self.high - self.low)
        return self.floor + (self.ceiling - self.floor) * share

    @property
    def ticks(self) -> list[float]:
        """Zero, and a round number near the top."""
        if self.high <= 0:
            return [0]
        power = 10.0 ** np.floor(np.log10(self.high))
        return [0, float(self.high // power * power)]


def peak_figure(
    peak_window: PeakWindow | None,
    classes: Sequence[str],
    colours: Sequence[str],
    points: int = 240,
) -> Figure:
    """The spectra around a peak, with its width as a band and its split as a dashed line.

    Each curve is cut to about so many `points`.
    """
    draw: Callable[[Sequence[_Strip], list[int], str], Trace]
    if peak_window is None:
        return message_figure(NO_PEAK)
    if peak_window.smoothed is None:
        draw, listed = _dots, _side_by_side(peak_window, len(classes))
        strips = [_Strip.fitted("Listed peaks", listed, 0, 0.94, peak_window.split)]
    else:
        draw = partial(_lines, points=points)
        # Baselines differ by more than a peak is tall, and would press every curve flat.
        lowered = [(mz, raw - raw.min(initial=np.inf)) for mz, raw in peak_window.raw]
        strips = [
            _Strip.fitted("Raw spectra", lowered, 0.54, 0.94),
            _Strip.fitted("Smoothed", peak_window.smoothed, 0, 0.4, peak_window.split),
        ]
    traces = [
        {**draw(strips, np.flatnonzero(peak_window.y == k).tolist(), colour), "name": plain(name)}
        for k, (name, colour) in enumerate(zip(classes, colours, strict=True))
    ]
    dashed = {"color": INK, "width": 1, "dash": "4px,3px"}
    split = across(float(strips[-1].place(peak_window.split)), dashed)
    bare: Trace = {"fixedrange": True, "showgrid": False}
    scale = axis("Intensity", range=[-0.02, 1.03], showticklabels=False, ticks="", **bare)
    scale["title"]["standoff"] = 36
    return figure(
        [*traces, _labels(strips, peak_window.window[0])],
        xaxis=axis("m/z", range=list(peak_window.window), nticks=4, tickformat="~f", **bare),
        yaxis=scale,
        shapes=[shaded(*peak_window.band, ACCENT, 0.06), split],
        margin=margin(56, 14, 6, 38),
        hovermode=False,
    )


def _side_by_side(peak_window: PeakWindow, classes: int) -> Curves:
    """The listed peaks, shifted apart by class: at one m/z, a class would hide the others."""
    low, high = peak_window.window
    apart = (high - low) * min(0.02, 0.1 / classes)
    inside = [(mz >= low) & (mz <= high) for mz, _ in peak_window.raw]
    return [
        (mz[own] + apart * (k - (classes - 1) / 2), height[own])
        for (mz, height), own, k in zip(peak_window.raw, inside, peak_window.y, strict=True)
    ]


def _dots(strips: Sequence[_Strip], members: list[int], colour: str) -> Trace:
    (strip,) = strips
    mz, height = map(np.concatenate, zip(*(strip.curves[each] for each in members), strict=True))
    marker = {"color": tinted(colour, 0.75), "size": 5}
    return {"x": packed(mz), "y": packed(strip.place(height)), "mode": "markers", "marker": marker}


def _lines(strips: Sequence[_Strip], members: list[int], colour: str, points: int) -> Trace:
    cut = [(strip, *thinned(*strip.curves[each], points)) for strip in strips for each in members]
    line = {"color": tinted(colour, 0.7), "width": 1}
    return polylines([x for _, x, _ in cut], [strip.place(y) for strip, _, y in cut], line=line)


def _labels(strips: Sequence[_Strip], left: float) -> Trace:
    """Titles and ticks. As the axis's own, ticks would make Plotly redraw all for a new shape."""
    titles = [(strip.ceiling + 0.05, f" {strip.title}", "middle right") for strip in strips]
    ticks = [
        (float(strip.place(tick)), f"{_short(tick)} ", "middle left")
        for strip in strips
        for tick in strip.ticks
    ]
    y, text, position = map(list, zip(*titles, *ticks, strict=True))
    return {
        "x": [left] * len(y),
        "y": y,
        "text": text,
        "mode": "text",
        "textposition": position,
        "textfont": {"size": 11, "color": MUTED},
        "cliponaxis": False,
    }


def _short(value: float) -> str:
    return f"{value / 1000:g}k" if 10_000 <= value < 1e6 else f"{value:g}".replace("e+0", "e")
