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

_LABELLED_ROWS = 7


def heatmap_figure(peaks: SurvivingPeaks, samples: Samples, colours: Sequence[str]) -> Figure:
    """Peaks x samples. A cell above the split is dark, in its class's colour."""
    above, mz, names, y, classes = peaks.above, peaks.mz, samples.names, samples.y, samples.classes
    if not mz.size:
        return message_figure("No peak survives. Move the shrinkage Δ to the left.")
    order = np.argsort(y, kind="stable")
    shades = [shade for colour in colours for shade in (tinted(colour, 0.1), colour)]
    labels = _distinct([mz_label(each) for each in mz])
    cells = {
        "type": "heatmap",
        "z": packed((2 * y[:, None] + above)[order].T, "u1"),
        "x": _distinct([plain(names[sample], 60) for sample in order]),
        "y": labels,
        "zmin": 0,
        "zmax": len(shades) - 1,
        "colorscale": [[k / (len(shades) - 1), shade] for k, shade in enumerate(shades)],
        "showscale": False,
        "hovertemplate": "%{x}<br>m/z %{y}<extra></extra>",
    }
    bare: Trace = {"type": "category", "fixedrange": True, "showline": False, "showgrid": False}
    every = -(-mz.size // _LABELLED_ROWS)
    return figure(
        [cells],
        xaxis=axis(**bare, ticks="", showticklabels=False),
        yaxis=axis("m/z", **bare, ticks="", range=[mz.size - 0.5, -0.5], dtick=every),
        annotations=_class_names(np.bincount(y, minlength=len(classes)), classes),
        margin=margin(68, 6, 4, 20),
    )


def _class_names(sizes: Ints, classes: Sequence[str]) -> list[Trace]:
    shares = sizes / sizes.sum()
    middles = np.cumsum(shares) - shares / 2
    style = {"xref": "paper", "yref": "paper", "y": 0, "yanchor": "top", "showarrow": False}
    style["font"] = {"size": 11, "color": MUTED}
    return [
        {**style, "x": x, "xanchor": "center", "text": f"{plain(name, room)} ({size:,})"}
        for name, size, x, share in zip(classes, sizes, middles.tolist(), shares, strict=True)
        if (room := int(share * 130)) >= 4
    ]


def _distinct(labels: Sequence[str]) -> list[str]:
    """The labels made unique, since Plotly would fold two categories of one name into one."""
    seen: Counter[str] = Counter()
    numbered = []
    for label in labels:
        seen[label] += 1
        numbered.append(label if seen[label] == 1 else f"{label} [{seen[label]}]")
    return numbered
