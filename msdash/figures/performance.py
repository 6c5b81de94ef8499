"""How well a classifier did: the ROC curve, the confusion matrix, each sample's probability."""

from collections.abc import Sequence

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.data.words import class_named
from msdash.figures.categories import CELLS, class_axis, scattered
from msdash.figures.lines import polylines
from msdash.figures.marks import DOTTED, dot_trace, upright
from msdash.figures.theme import (
    INK,
    Figure,
    Trace,
    axis,
    captioned,
    class_key,
    figure,
    margin,
    plain,
    share_axis,
    tinted,
)
from msdash.validation.metrics import Roc

_MAX_NUMBERED_CLASSES = 12
_MAX_IN_LEGEND = 8


def roc_figure(curves: Sequence[Roc], names: Sequence[str], colours: Sequence[str]) -> Figure:
    """One line for each `roc_curve`. `names` are plain text, for the legend."""
    lines = [
        {
            "x": curve.false_positive_rate.round(5).tolist(),
            "y": curve.sensitivity.round(5).tolist(),
            "customdata": (1 - curve.false_positive_rate).round(5).tolist(),
            "name": plain(name, 60),
            "mode": "lines",
            "line": {"color": colour, "width": 2},
            "hovertemplate": "%{fullData.name}<br>Sensitivity %{y:.0%}, "
            "specificity %{customdata:.0%}<extra></extra>",
        }
        for curve, name, colour in zip(curves, names, colours, strict=True)
    ]
    chance = polylines([[0, 1]], [[0, 1]], name="guessing", line=DOTTED, showlegend=False)
    share = {"range": [-0.02, 1.02], "tickformat": ".0%", "fixedrange": True, "dtick": 0.25}
    return figure(
        [chance, *lines],
        xaxis=axis("False positives (1 − specificity)", **share),
        yaxis=axis("Sensitivity", **share),
        showlegend=len(lines) <= _MAX_IN_LEGEND,
        legend={
            "x": 0.98,
            "xanchor": "right",
            "y": 0.03,
            "bgcolor": "rgba(0,0,0,0)",
            "font": {"size": 11},
        },
        margin=margin(56, 16),
    )


def confusion_figure(counts: Ints, classes: Sequence[str]) -> Figure:
    """A heatmap of `counts` (true x predicted class), shaded by the share of the true class."""
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    names, numbers = [plain(name, 60) for name in classes], range(len(classes))
    cells = {
        **CELLS,
        "z": shares.round(4).tolist(),
        "meta": {"Count": counts.tolist()},
        "text": [
            [f"{counts[row, k]:,} of {names[row]} called {names[k]}" for k in numbers]
            for row in numbers
        ],
        "colorscale": [[0, tinted(INK, 0.03)], [1, tinted(INK, 0.42)]],
        "showscale": False,
        "hovertemplate": "%{text} (%{z:.0%})<extra></extra>",
    }
    style = {"showarrow": False, "font": {"size": 17 if len(classes) < 5 else 11}}
    written = [
        {**style, "x": column, "y": row, "text": f"{count:,}"}
        for (row, column), count in np.ndenumerate(counts)
        if len(classes) <= _MAX_NUMBERED_CLASSES
    ]
    return figure(
        [cells],
        xaxis=class_axis("Called", classes, downwards=False),
        yaxis=class_axis("True class", classes),
        annotations=written,
    )


def probability_dots(rows: Ints, probability: Floats, marker: Trace, lead: str) -> Trace:
    """A dot for each sample in its class's row. `lead` is the hover's text before the number."""
    x, y = probability.round(4).tolist(), scattered(rows, probability).round(3).tolist()
    return dot_trace(x, y, marker, lead + "Probability %{x:.1%}", name="samples")


def probability_figure(
    probabilities: Floats,
    y: Ints,
    predicted: Ints,
    classes: Sequence[str],
    colours: Sequence[str],
    names: Sequence[str] | None = None,
    undecided: float | None = None,
) -> Figure:
    """A dot for each sample: its probability of the second class or, with more, of its own.

    `undecided` is the probability at which the call changes, if that is not an even chance."""
    two = len(classes) == 2
    shown = probabilities[np.arange(y.size), 1 if two else y]
    called = [f"Called {plain(name, 60)}" for name in classes]
    titles = [f"{plain(name, 60)}<br>" for name in names] if names else [""] * y.size
    marker = {
        "color": [colours[k] for k in y],
        "symbol": np.where(predicted == y, "circle", "x").tolist(),
        "size": 8 if y.size < 400 else 5,
        "opacity": 0.8,
    }
    texts = [title + called[k] for title, k in zip(titles, predicted, strict=True)]
    dots = probability_dots(y, shown, marker, "%{text}<br>") | {"text": texts}
    title = f"Probability of {plain(class_named(classes[1]), 30) if two else 'its true class'}"
    # Uncalibrated probabilities, and those of a weak model, crowd around an even chance.
    even = undecided or 1 / len(classes)
    reach = 1.06 * max(float(np.abs(shown - even).max()), 0.02)
    ends = [max(even - reach, -0.03), min(even + reach, 1.03)]
    drawn = figure(
        [dots],
        xaxis=share_axis(title, range=ends, nticks=6, tickangle=0),
        yaxis=class_axis("True class", classes),
        shapes=[upright(even, DOTTED)] if two else [],
        margin=margin(right=16),
    )
    return captioned(drawn, key=class_key(classes, colours, y))
