"""The share of planted markers that were found, against their size."""

import numpy as np

from msdash.analysis.markers.spiking import POWER, Spiking
from msdash.data.arrays import Floats
from msdash.figures.marks import level_line, upright
from msdash.figures.theme import ACCENT, INK, MUTED, Figure, Trace, axis, figure, margin, share_axis


def size_label(size: float) -> str:
    return f"{size:g}×" if size >= 1 else f"{100 * size:.2g}%"


def spiking_figure(result: Spiking) -> Figure:
    # Size 0 has no place on an axis that doubles.
    sizes = result.sizes[1:]

    def curve(name: str, shares: Floats, line: Trace) -> Trace:
        return {
            "x": np.log2(sizes).tolist(),
            "y": shares[1:].tolist(),
            "name": name,
            "mode": "lines+markers",
            "line": line,
            "hovertemplate": "%{y:.0%}",
        }

    shapes = [level_line(POWER, "four in five")]
    if result.smallest:
        shapes.append(upright(float(np.log2(result.smallest)), {"color": ACCENT, "width": 2}))
    ticks = {"tickvals": np.log2(sizes).tolist(), "ticktext": list(map(size_label, sizes))}
    title = "Height of the marker, relative to the mean intensity at its m/z"
    return figure(
        [
            curve("Markers found", result.found, {"color": INK, "width": 2}),
            curve("Test error", result.top_error, {"color": MUTED, "width": 1.2, "dash": "dash"}),
        ],
        xaxis=axis(title, **ticks, fixedrange=True, showgrid=False),
        yaxis=share_axis("Share", range=[-0.03, 1.04]),
        shapes=shapes,
        showlegend=True,
        margin=margin(54, 14, 28, 42),
        hovermode="x unified",
    )
