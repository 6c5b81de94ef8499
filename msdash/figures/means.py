"""The mean spectrum of each class, with its spread."""

from collections.abc import Sequence

import numpy as np

from msdash.analysis.quality.summaries import Means
from msdash.data.arrays import Floats, Matrix, Window, in_window
from msdash.figures.lines import polylines, thinned
from msdash.figures.mz_axis import HOVER, POINTS, along_mz, height_axis, mz_line, stems
from msdash.figures.theme import (
    Figure,
    Trace,
    plain,
    tinted,
)

_MAX_BANDS = 6


def means_figure(
    means: Means, window: Window, names: Sequence[str], colours: Sequence[str]
) -> Figure:
    """Each class's mean, and one standard deviation to either side."""
    inside = in_window(means.mz, window)
    mz, spreads, lines = means.mz[inside], [], []
    shade = round(0.36 / max(means.levels.size, 2), 2)
    for k, mean, sd in zip(means.levels, means.mean[:, inside], means.sd[:, inside], strict=True):
        colour, name = colours[k], plain(names[k], 40)
        line = mz_line(mz, mean, POINTS) | {
            "name": name,
            "line": {"color": tinted(colour, 0.8), "width": 1.2},
        }
        line["hovertemplate"] = f"{name}<br>{HOVER}"
        if means.listed:
            line |= {"mode": "markers", "marker": {"color": colour, "size": 4}}
            ends = stems(mz, np.maximum(mean - sd, 0), mean + sd)
            spreads.append(polylines(*ends, line={"color": tinted(colour, 0.4), "width": 1}))
        else:
            spreads.append(_band(mz, mean - sd, mean + sd, tinted(colour, shade)))
        lines.append(line)
    shown = [{**each, "showlegend": False} for each in spreads if len(spreads) <= _MAX_BANDS]
    # One wild spectrum widens a band so far that the means would lie flat.
    low, high = (float(end(means.mean[:, inside], initial=0)) for end in (np.min, np.max))
    room = {"range": [low - 0.1 * (high - low), high + 0.25 * (high - low)]} if high > low else {}
    return along_mz([*shown, *lines], window, yaxis=height_axis("Intensity", **room))


def _band(mz: Floats, low: Matrix, high: Matrix, colour: str) -> Trace:
    (x_high, y_high), (x_low, y_low) = (thinned(mz, edge, POINTS // 2) for edge in (high, low))
    outline = [np.concatenate([x_high, x_low[::-1]])], [np.concatenate([y_high, y_low[::-1]])]
    return polylines(*outline, fill="toself", fillcolor=colour, line={"width": 0})
