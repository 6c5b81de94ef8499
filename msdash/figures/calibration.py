"""The calibration plot: the probability stated against the share that came true."""

from collections.abc import Sequence

from msdash.analysis.finding import percent_range
from msdash.data.words import class_named
from msdash.figures.lines import polylines
from msdash.figures.marks import DOTTED, dot_trace
from msdash.figures.theme import INK, MUTED, Figure, figure, margin, plain, share_axis
from msdash.validation.reliability import CalibrationBin


def calibration_figure(bins: Sequence[CalibrationBin], classes: Sequence[str]) -> Figure:
    """A dot for each bin, with its 95% interval. On the diagonal, the probabilities are right."""
    stated, shares = [each.stated for each in bins], [each.observed for each in bins]
    texts = [f"{each.samples:,} samples; interval {percent_range(each.observed)}" for each in bins]
    bars = {
        "array": [each.high - each.value for each in shares],
        "arrayminus": [each.value - each.low for each in shares],
        "color": MUTED,
        "thickness": 1.2,
        "width": 0,
    }
    hover = "Stated %{x:.1%}, observed %{y:.1%}<br>%{text}"
    dots = dot_trace(stated, [each.value for each in shares], {"size": 8, "color": INK}, hover)
    name = plain(class_named(classes[1]), 24)
    titles = f"Probability of {name}", f"Share that is {name}"
    if classes[2:]:
        titles = "Probability of the call", "Share of calls right"
    scale = {"range": [-0.03, 1.03], "dtick": 0.25}
    return figure(
        [
            polylines([[0, 1]], [[0, 1]], name="calibrated", line=DOTTED),
            dots | {"name": "bins", "text": texts, "error_y": bars},
        ],
        xaxis=share_axis(titles[0], **scale),
        yaxis=share_axis(titles[1], **scale),
        margin=margin(56, 16),
    )
