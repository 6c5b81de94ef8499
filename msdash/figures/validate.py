"""The Validate page's figures from its results. The page and the report share them."""

from collections.abc import Sequence

import numpy as np

from msdash.analysis.validate.tried import Grid
from msdash.data.arrays import Floats
from msdash.data.study import Study
from msdash.data.words import class_named, error_name, unit_of_width
from msdash.figures.categories import CELLS, category_axis
from msdash.figures.marks import upright
from msdash.figures.performance import confusion_figure, probability_figure, roc_figure
from msdash.figures.theme import (
    ACCENT,
    CHOSEN,
    INK,
    MUTED,
    PALE,
    Figure,
    Trace,
    axis,
    captioned,
    class_colours,
    class_key,
    figure,
    margin,
    message_figure,
    share_axis,
    tinted,
)
from msdash.validation.performance import Performance
from msdash.validation.permutation import PermutationTest
from msdash.validation.reliability import Probabilities

# Errors closer than this are noise, and the map's shades should not make much of them.
_MIN_SHADED_RANGE = 0.1
_MAX_BARS = 50


def performance_figures(
    performance: Performance,
    study: Study,
    names: Sequence[str] | None = None,
    shown: Probabilities | None = None,
) -> tuple[Figure, Figure, Figure]:
    """The confusion matrix, the ROC curves and the samples' probabilities, or those `shown`."""
    classes, y = performance.classes, performance.y
    colours = class_colours(study, classes)
    areas = {k: performance.class_auc(k) for k in performance.positives}
    drawn = [k for k, area in areas.items() if not np.isnan(area.value)]
    titles = [f"{class_named(classes[k])[:24]}: AUC {areas[k].value:.2f}" for k in drawn]
    roc = roc_figure([performance.roc(k) for k in drawn], titles, [colours[k] for k in drawn])
    values, undecided = (
        (shown.values, shown.undecided) if shown else (performance.probabilities, None)
    )
    how = "cross-validated" if performance.cross_validated else "kept out of all training"
    basis = f"n counts samples, which were {how}."
    words = {"basis": basis, "key": class_key(classes, [""] * len(classes), y)}
    dots = probability_figure(values, y, performance.predicted, classes, colours, names, undecided)
    no_roc = message_figure("A ROC curve needs samples of two classes.")
    return (
        captioned(confusion_figure(performance.confusion, classes), **words),
        captioned(roc, **words) if drawn else no_roc,
        captioned(dots, basis=basis),
    )


def search_figure(grid: Grid, errors: Floats) -> Figure:
    """A map of `errors` (spans x widths, NaN if not tried), with the present setting framed."""
    known = errors[~np.isnan(errors)]
    lowest, highest = (known.min(), known.max()) if known.size else (0, 0)
    merit = 1 - (errors - lowest) / max(highest - lowest, _MIN_SHADED_RANGE)
    unit, scale = unit_of_width(grid.automatic_width or 1)
    automatic = f"{scale * grid.automatic_width:g} (auto)" if grid.automatic_width else "columns"
    widths = [f"{scale * width:g}" if width else automatic for width in grid.widths]
    spans = [_span_label(span, grid) for span in grid.spans]
    cells = {
        **CELLS,
        # Plotly takes no click on a gap, so an untried cell is the palest shade instead.
        "z": np.nan_to_num(0.12 + 0.88 * merit, nan=0).round(3).tolist(),
        "text": [["" if np.isnan(error) else f"{error:.0%}" for error in row] for row in errors],
        "customdata": [[[width, span] for width in grid.widths] for span in grid.spans],
        "hovertext": [
            [f"Peak width ({unit}): {width}<br>Span (%): {span}" for width in widths]
            for span in spans
        ],
        "meta": {
            "Error": [
                [None if np.isnan(error) else error for error in row] for row in errors.tolist()
            ]
        },
        "texttemplate": "%{text}",
        "textfont": {"size": 12, "color": INK},
        "hovertemplate": "%{hovertext}<br>Click to use it<extra></extra>",
        "colorscale": [[0, PALE], [1, "#8fa3b8"]],
        "showscale": False,
    }
    return figure(
        [cells],
        xaxis=category_axis(f"Peak width ({unit})", widths),
        yaxis=category_axis("Smoothing span (%)", spans, visible=bool(grid.automatic_span)),
        shapes=_frame(grid),
        margin=margin(top=4),
    )


def permutation_figure(test: PermutationTest, samples: int, balanced: bool = False) -> Figure:
    """A histogram of the shuffles' errors, each bar spanning a whole number of samples."""
    step = -(-samples // _MAX_BARS)
    counts = np.bincount(np.rint(test.shuffled * samples).astype(int) // step)
    bars = {
        "type": "bar",
        "x": ((np.arange(counts.size) * step + (step - 1) / 2) / samples).round(4).tolist(),
        "y": counts.tolist(),
        "width": 0.9 * step / samples,
        "marker": {"color": tinted(MUTED, 0.6)},
        "hovertemplate": "%{y} shuffles near %{x:.0%}<extra></extra>",
    }
    place = {"x": test.observed, "yref": "paper", "y": 1, "yanchor": "bottom"}
    right = max(test.observed, float(test.shuffled.max())) + 0.06
    return figure(
        [bars],
        xaxis=share_axis(f"Nested {error_name(balanced)}", range=[-0.03, right]),
        yaxis=axis("Shuffles", fixedrange=True),
        shapes=[upright(test.observed, {"color": INK, "width": 2})],
        annotations=[{**place, "text": f"Your labels: {test.observed:.0%}", "showarrow": False}],
        margin=margin(top=22),
    )


def _span_label(span: float | None, grid: Grid) -> str:
    if span is None:
        return "auto"
    return f"{100 * span:g}" if span else "off"


def _frame(grid: Grid) -> list[Trace]:
    present = grid.around
    width = None if present.auto_width else present.peak_width
    if width not in grid.widths or present.span not in grid.spans:
        return []
    x, y = grid.widths.index(width), grid.spans.index(present.span)
    corners = {"x0": x - 0.48, "x1": x + 0.48, "y0": y - 0.48, "y1": y + 0.48}
    return [{"type": "rect", "name": CHOSEN, **corners, "line": {"color": ACCENT, "width": 2}}]
