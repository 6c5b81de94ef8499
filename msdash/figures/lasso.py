"""The lasso against its number of peaks (Tibshirani 2004, Figure 9; Liu 2006, Figure 11)."""

from typing import Any

import numpy as np

from msdash.analysis.compare.lasso import LassoPaths
from msdash.analysis.explore import TuningCurve
from msdash.data.words import counted
from msdash.figures.marks import level_line, line_trace, upright
from msdash.figures.theme import (
    ACCENT,
    INK,
    MUTED,
    RULE,
    Figure,
    Trace,
    axis,
    figure,
    margin,
    mz_label,
    share_axis,
)

_TICKS = [step * 10**power for power in range(5) for step in (1, 2, 5)]


def curves_figure(paths: LassoPaths) -> Figure:
    def line(name: str, curve: TuningCurve, colour: str, mode: str) -> Trace:
        used = curve.peak_counts > 0
        x, y = curve.peak_counts[used].tolist(), curve.error[used].round(4).tolist()
        hover = f"{name}, %{{x}} peaks: %{{y:.0%}} errors"
        return line_trace(x, y, {"color": colour, "width": 2}, hover, name=name, mode=mode)

    top = max(paths.ppc.error.max(), paths.lasso.error.max(), paths.ppc.guessing) + 0.06
    return figure(
        [
            line("PPC", paths.ppc, INK, "lines"),
            line("Lasso on PPC's splits", paths.lasso, ACCENT, "lines+markers"),
        ],
        xaxis=axis("Number of peaks", type="log", tickvals=_TICKS, fixedrange=True),
        yaxis=share_axis(paths.measure.capitalize(), range=[-0.01, top]),
        shapes=[level_line(paths.ppc.guessing, "guessing")],
        showlegend=True,
        margin=margin(top=30),
    )


def weights_figure(paths: LassoPaths) -> Figure:
    """A line for each peak, dark if it is in use at the lowest Cp."""
    path, lines = paths.path, []
    steps, kept = list(range(path.cp.size)), path.weights[path.best] != 0
    for peak in np.argsort(kept, kind="stable"):
        name, look = f"m/z {mz_label(paths.mz[peak])}", {"color": INK if kept[peak] else RULE}
        y = path.weights[:, peak].round(5).tolist()
        lines.append(line_trace(steps, y, look | {"width": 1.2}, f"{name}: %{{y:.3f}}", name=name))
    return _along_path(paths, lines, axis("Weight (per SD of height)", fixedrange=True))


def cp_figure(paths: LassoPaths) -> Figure:
    path, look = paths.path, {"color": INK, "width": 2}
    hover = "%{customdata} peaks: Cp %{y:.1f}"
    line = line_trace(list(range(path.cp.size)), path.cp.round(2).tolist(), look, hover, name="Cp")
    line |= {"mode": "lines+markers", "customdata": path.sizes.tolist(), "marker": {"size": 4}}
    # With a strong marker the first steps would flatten all the rest.
    scale: Trace = (
        {"type": "log", "tickvals": _TICKS} if 0 < 30 * path.cp.min() < path.cp.max() else {}
    )
    return _along_path(paths, [line], axis("Mallows' Cp", fixedrange=True, **scale))


def _along_path(paths: LassoPaths, traces: list[Trace], yaxis: dict[str, Any]) -> Figure:
    path = paths.path
    text = f"lowest Cp: {counted(int(path.sizes[path.best]), 'peak')}"
    label: Trace = {"text": text, "textposition": "end", "textangle": 0, "yanchor": "bottom"}
    label["xanchor"] = "left" if 2 * path.best < path.cp.size else "right"
    lowest = upright(path.best, {"color": ACCENT, "width": 2})
    return figure(
        traces,
        xaxis=axis("Step of the lasso: a peak enters or leaves", fixedrange=True, showgrid=False),
        yaxis=yaxis,
        shapes=[lowest | {"label": label | {"font": {"size": 11, "color": MUTED}}}],
        margin=margin(58, top=22),
    )
