"""Methods side by side (Liu 2006, Figure 14), and Wagner's (2003) checks."""

from collections.abc import Sequence

import numpy as np

from msdash.analysis.compare.checks import Shuffles, Sweep
from msdash.analysis.compare.results import Choices, ComparisonResults, MethodResult
from msdash.figures.categories import CELLS, category_axis
from msdash.figures.marks import DOTTED, across, dot_trace, line_trace, upright
from msdash.figures.performance import roc_figure
from msdash.figures.theme import (
    ACCENT,
    INK,
    MUTED,
    PALE,
    RULE,
    Figure,
    Trace,
    axis,
    captioned,
    class_key,
    figure,
    margin,
    message_figure,
    mz_label,
    share_axis,
    tinted,
)

_MAX_PLACES = 20
_WRONG_WAY = "#a3261b"
# With fewer test samples a split's error is little more than right or wrong.
_MIN_TESTED = 3


def split_boxes(results: ComparisonResults, chosen: MethodResult) -> Figure:
    comparison = results.comparison
    if comparison.plan.scheme == "leave-one-out" or comparison.tests.sum(1).mean() < _MIN_TESTED:
        # A random split tests a quarter of the samples.
        advice = " Try random splits." * (len(comparison.samples) >= 4 * _MIN_TESTED)
        return message_figure(f"Each split tests too few samples to show a spread.{advice}")

    def box(name: str, errors: np.ndarray, colour: str) -> Trace:
        return {
            "type": "box",
            "name": name,
            "y": errors.round(4).tolist(),
            "boxpoints": "all",
            "pointpos": 0,
            "jitter": 0.5,
            "marker": {"size": 4, "color": colour, "opacity": 0.6},
            "line": {"width": 1.2, "color": colour},
            "fillcolor": tinted(colour, 0.1),
            "hoverinfo": "y",
        }

    boxes = [
        box(row.method.title, row.split_errors, ACCENT if row is chosen else INK)
        for row in results.rows
    ]
    return figure(
        [*boxes, box("Guessing", results.split_guessing, MUTED)],
        xaxis=axis(showgrid=False, automargin=True, fixedrange=True),
        yaxis=share_axis(results.measure.capitalize(), rangemode="tozero"),
        boxgap=0.5,
    )


def method_rocs(results: ComparisonResults, chosen: MethodResult, colours: Sequence[str]) -> Figure:
    """ROC curves: for two classes each method's; for more, the chosen method's for each class."""
    classes = results.comparison.samples.classes
    if len(classes) > 2:
        return roc_figure(chosen.roc, classes, colours)
    rows = [*(row for row in results.rows if row is not chosen), chosen]
    names, shades = [row.method.title for row in rows], [RULE] * (len(rows) - 1) + [ACCENT]
    drawn = roc_figure([row.roc[1] for row in rows], names, shades)
    sizes = class_key(classes, ["", ""], results.comparison.samples.y)
    key = [(names[-1], ACCENT), *[("Other methods", RULE)] * (len(rows) > 1), *sizes]
    return captioned({**drawn, "layout": {**drawn["layout"], "showlegend": False}}, key=key)


def choice_map(choices: Choices) -> Figure:
    if not choices.methods:
        return message_figure("These methods use all that they are given. Set a number of peaks.")
    mz, share = choices.mz[:_MAX_PLACES], choices.share[:, :_MAX_PLACES]
    labels, titles = [mz_label(each) for each in mz], [each.title for each in choices.methods]
    cells = {
        **CELLS,
        "z": share.round(3).tolist(),
        "meta": {"Share of the splits": share.tolist()},
        "text": [[f"{title}, m/z {label}" for label in labels] for title in titles],
        "customdata": [mz.round(2).tolist()] * len(titles),
        "colorscale": [[0, PALE], [1, INK]],
        "colorbar": {"thickness": 8, "tickformat": ".0%", "outlinewidth": 0, "dtick": 0.5},
        "hovertemplate": "%{text}: chosen in %{z:.0%} of the splits<extra></extra>",
    }
    return figure(
        [cells],
        xaxis=category_axis("m/z", labels),
        yaxis=category_axis("", titles, downwards=True),
    )


def shuffle_figure(shuffles: Shuffles) -> Figure:
    rows = shuffles.real.rows
    points = [(e, k) for k, row in enumerate(rows) for e in shuffles.errors[row.method.name]]
    hover, errors = "%{fullData.name}: %{x:.0%}", [row.judged.value for row in rows]
    real = dot_trace(errors, list(range(len(rows))), {"size": 11, "color": INK}, hover)
    # Under the line, or the real error would hide those that equal it.
    x, y = [error for error, _ in points], [row + 0.25 for _, row in points]
    shuffled = dot_trace(x, y, {"size": 9, "color": MUTED, "symbol": "circle-open"}, hover)
    titles = [row.method.title for row in rows]
    return figure(
        [shuffled | {"name": "Shuffled labels"}, real | {"name": "Real labels"}],
        xaxis=share_axis(shuffles.real.measure.capitalize(), rangemode="tozero"),
        yaxis=category_axis("", titles, downwards=True, showgrid=True),
        shapes=[_guessing_line(shuffles.real.judged_guessing, "x")],
        showlegend=True,
        margin=margin(top=30, right=28),
    )


def sweep_figure(sweep: Sweep, shuffled: bool) -> Figure:
    def line(name: str, errors: np.ndarray, colour: str, dash: str) -> Trace:
        x, y = sweep.counts.tolist(), errors[int(shuffled)].round(4).tolist()
        look, hover = {"color": colour, "width": 2, "dash": dash}, "%{x} peaks: %{y:.0%} errors"
        return line_trace(x, y, look, hover, name=name, mode="lines+markers")

    top = max(sweep.nested.max(), sweep.preselected.max(), sweep.guessing) + 0.06
    return figure(
        [
            line("Peaks chosen in each fold", sweep.nested, INK, "solid"),
            line("The wrong way: chosen beforehand", sweep.preselected, _WRONG_WAY, "dash"),
        ],
        xaxis=axis("Number of peaks", type="log", tickvals=sweep.counts.tolist(), fixedrange=True),
        yaxis=share_axis(sweep.measure.capitalize(), rangemode="tozero", range=[-0.01, top]),
        shapes=[_guessing_line(sweep.guessing, "y")],
        showlegend=True,
        margin=margin(top=44),
    )


def _guessing_line(error: float, along: str) -> Trace:
    draw, anchor = (upright, "center") if along == "x" else (across, "right")
    label: Trace = {"text": "guessing", "textposition": "end", "font": {"size": 11, "color": MUTED}}
    label |= {"textangle": 0, "xanchor": anchor, "yanchor": "bottom"}
    return draw(error, DOTTED) | {"label": label}
