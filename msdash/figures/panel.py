"""The cross-validation error against the number of molecules in a panel."""

import numpy as np

from msdash.analysis.validate.panel import PanelCurve
from msdash.figures.marks import across, dot_trace, level_line, line_trace
from msdash.figures.theme import ACCENT, INK, Figure, axis, figure, margin, share_axis, tinted


def panel_figure(curve: PanelCurve) -> Figure:
    sizes, error = curve.sizes.tolist(), curve.error.round(6).tolist()
    best, noise = error[curve.best], float(curve.standard_error[curve.best])
    band = across(max(best - noise, 0), {"width": 0})
    band |= {"type": "rect", "y1": best + noise, "fillcolor": tinted(INK, 0.11), "layer": "below"}
    line = line_trace(sizes, error, {"color": INK, "width": 2}, "Panel of %{x}: %{y:.1%} errors")
    line |= {"name": "error", "mode": "lines+markers", "marker": {"size": 5}, "cliponaxis": False}
    marks = [("chosen", curve.chosen, ACCENT), ("best", curve.best, INK)]
    dots = [
        dot_trace([sizes[at]], [error[at]], {"size": 11, "color": colour}, name=name)
        | {"mode": "markers+text", "text": [name], "textposition": "top center"}
        | {"textfont": {"size": 11, "color": colour}, "cliponaxis": False}
        for name, at, colour in marks[: 1 + (curve.best != curve.chosen)]
    ]
    # Guessing is shown where it is near: far above, it would flatten the curve.
    highest = max(*error, best + noise, 0.04)
    is_near = curve.chance <= 2 * highest
    extent = [-0.05, float(np.log10(sizes[-1])) + 0.05]
    return figure(
        [line, *dots],
        xaxis=axis("Molecules", type="log", tickvals=sizes, range=extent, fixedrange=True),
        yaxis=share_axis(
            "Balanced error" if curve.balanced else "Error",
            range=[0, 1.2 * max(highest, curve.chance * is_near)],
            nticks=5,
        ),
        shapes=[band, *[level_line(curve.chance, "guessing")] * is_near],
        margin=margin(56, 14, 12, 38),
    )
