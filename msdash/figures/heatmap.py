"""Which samples are above the split at each surviving peak (Tibshirani 2004, Figure 8)."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from msdash.analysis.explore import SurvivingPeaks
from msdash.data.arrays import Ints
from msdash.data.samples import Samples
from msdash.figures.theme import (
    MUTED,
    Figure,
    Trace,
    axis,
    figure,
    margin,
    message_figure,
    mz_label,
    packed,
    plain,
    tinted,
)

# Fewer rows than this leave the rest of the frame empty, and do not grow into stripes.
_MIN_ROWS = 10
# Beyond this a column is too thin to point at, and its name only slows the drawing.
_MAX_NAMED = 1000
_ROW_HEIGHT = 13


def heatmap_figure(
    peaks: SurvivingPeaks, samples: Samples, colours: Sequence[str], alone: bool = False
) -> Figure:
    """Peaks x samples. A cell above the split is dark, in its class's colour.

    A figure that stands `alone` names no sample, and has the height that its rows need.
    """
    above, mz, y, classes = peaks.above, peaks.mz, samples.y, samples.classes
    if not mz.size:
        return message_figure("No peak survives.<br>Lower the shrinkage Δ.")
    order = np.argsort(y, kind="stable")
    shades = [shade for colour in colours for shade in (tinted(colour, 0.1), colour)]
    labels = _distinct([mz_label(each) for each in mz])
    cells = {
        "type": "heatmap",
        "z": packed((2 * y[:, None] + above)[order].T, "u1"),
        "y": labels,
        "zmin": 0,
        "zmax": len(shades) - 1,
        "colorscale": [[k / (len(shades) - 1), shade] for k, shade in enumerate(shades)],
        "showscale": False,
        "hovertemplate": "m/z %{y}<extra></extra>",
    }
    if is_named := not alone and y.size <= _MAX_NAMED:
        cells["x"] = _distinct([plain(samples.names[sample], 60) for sample in order])
        cells["hovertemplate"] = "%{x}<br>m/z %{y}<extra></extra>"
    bare: Trace = {"type": "category", "fixedrange": True, "showline": False, "showgrid": False}
    rows = mz.size if alone else max(mz.size, _MIN_ROWS)
    return figure(
        [cells],
        xaxis={"type": "category" if is_named else "linear", "visible": False, "fixedrange": True},
        yaxis=axis(
            "m/z" * alone, **bare, ticks="", range=[rows - 0.5, -0.5], dtick=1, ticklabelstandoff=3
        ),
        annotations=_class_names(np.bincount(y, minlength=len(classes)), classes, alone),
        margin=margin(68 if alone else 50, 6, 20, 4),
        **({"height": _ROW_HEIGHT * max(rows, 4) + 40} if alone else {}),
    )


def _class_names(sizes: Ints, classes: Sequence[str], is_wide: bool) -> list[Trace]:
    """Each class's name over its columns, cut to their width, with its size if there is room."""
    shares = sizes / sizes.sum()
    middles = np.cumsum(shares) - shares / 2
    style = {"xref": "paper", "yref": "paper", "y": 1, "yanchor": "bottom", "showarrow": False}
    style["font"] = {"size": 11, "color": MUTED}

    def label(name: str, size: int, room: int) -> str:
        counted = f"{name} ({size:,})"
        return plain(counted if len(counted) <= room else name, room)

    return [
        {**style, "x": x, "xanchor": "center", "text": label(name, size, room)}
        for name, size, x, share in zip(classes, sizes, middles.tolist(), shares, strict=True)
        if (room := int(share * (110 if is_wide else 36))) >= 4
    ]


def _distinct(labels: Sequence[str]) -> list[str]:
    """The labels made unique, since Plotly would fold two categories of one name into one."""
    seen: Counter[str] = Counter()
    numbered = []
    for label in labels:
        seen[label] += 1
        numbered.append(label if seen[label] == 1 else f"{label} [{seen[label]}]")
    return numbered
