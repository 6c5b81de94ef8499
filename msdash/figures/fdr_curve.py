"""The false discovery rate against the number of peaks called (Tibshirani 2004, Figure 7)."""

import numpy as np

from msdash.data.arrays import Floats
from msdash.figures.marks import level_line, line_trace
from msdash.figures.theme import (
    INK,
    NO_PEAK,
    Figure,
    axis,
    figure,
    margin,
    message_figure,
    packed,
    share_axis,
)
from msdash.markers.fdr import FDR_LEVEL


def fdr_figure(score: Floats, fdr: Floats) -> Figure:
    """The rate against the number of peaks called. Sites that tie in score make one point."""
    if not score.size:
        return message_figure(NO_PEAK)
    _, site, tied = np.unique(-score.round(9), return_index=True, return_counts=True)
    called = np.cumsum(tied)
    hover = "Of the strongest %{x}, about %{customdata:.1f} are false (%{y:.1%})"
    curve = line_trace(packed(called), packed(fdr[site]), {"color": INK, "width": 1.5}, hover)
    curve |= {"customdata": packed(called * fdr[site]), "marker": {"size": 3.5}}
    curve["mode"] = "lines+markers" if called.size <= 200 else "lines"
    steps = (1, 2, 5) if score.size < 600 else (1,)
    ticks = [step * 10**power for power in range(6) for step in steps]
    return figure(
        [curve],
        xaxis=axis(
            "Peaks called, strongest first",
            type="log",
            range=[-0.05, float(np.log10(max(score.size, 2))) + 0.05],
            tickvals=ticks,
            fixedrange=True,
            showgrid=False,
        ),
        yaxis=share_axis("False discovery rate", range=[-0.03, 1.03]),
        shapes=[level_line(FDR_LEVEL, f"{FDR_LEVEL:.0%}")],
        margin=margin(54, 12, 8, 38),
        hovermode="x",
    )
