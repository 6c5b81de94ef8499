"""New samples: how sure each call is, and what one sample's call rests on."""

from collections.abc import Sequence

import numpy as np

from msdash.analysis.predict.contributions import Explanation, rivals
from msdash.analysis.predict.prediction import Answer, Prediction
from msdash.data.arrays import Floats
from msdash.data.spectra import Spectrum
from msdash.figures.categories import category_axis, class_axis
from msdash.figures.lines import polylines, thinned
from msdash.figures.marks import dot_trace, shaded
from msdash.figures.performance import probability_dots
from msdash.figures.theme import (
    INK,
    MUTED,
    Figure,
    axis,
    captioned,
    class_key,
    figure,
    margin,
    message_figure,
    mz_label,
    plain,
    share_axis,
    tinted,
)

_POINTS = 2400
_REPLICATES_SHOWN = 4


def calls_figure(
    prediction: Prediction, threshold: float, colours: Sequence[str], named: bool = True
) -> Figure:
    """A dot for each sample beside its predicted class; `customdata` numbers the answers."""
    classes, answers = prediction.model.classes, prediction.answers
    verdicts = {at: answer.verdict for at, answer in enumerate(answers) if answer.verdict}
    if not verdicts:
        return message_figure("No sample has an answer.")
    first = np.array([rivals(each.probabilities)[0] for each in verdicts.values()])
    sure = np.array([each.probabilities.max() for each in verdicts.values()])
    decided = [answers[at].called(threshold) is not None for at in verdicts]
    marker = {
        "color": [colours[k] for k in first],
        "symbol": np.where(decided, "circle", "circle-open").tolist(),
        "size": 9 if sure.size < 300 else 5,
        "opacity": 0.85,
    }
    texts = [f"{plain(answers[at].name, 60)}<br>" * named for at in verdicts]
    dots = probability_dots(first, sure, marker, "%{text}")
    dots |= {"text": texts, "customdata": list(verdicts)}
    even = 1 / len(classes)
    reach = max(float(sure.max()), threshold, even + 0.05) - even
    ends = [even - 0.03 * reach, even + 1.04 * reach]
    title = "Probability of the predicted class"
    drawn = figure(
        [dots],
        xaxis=share_axis(title, range=ends, nticks=6),
        yaxis=class_axis("", classes),
        shapes=[shaded(0, threshold, MUTED, 0.12)] if threshold > even else [],
        margin=margin(top=4, right=16),
    )
    return captioned(drawn, key=class_key([f"Nearest to {c}" for c in classes], colours, first))


def contributions_figure(
    verdict: Explanation, classes: Sequence[str], colours: Sequence[str]
) -> Figure:
    """A bar for each peak's contribution: right for the predicted class, left for the second."""
    contributions, (first, second) = verdict.contributions, rivals(verdict.probabilities)
    sides = _sides(verdict)
    labels = [f"{mz_label(each.mz)} {each.level}" for each in contributions]
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": [round(each.weight, 4) for each in contributions],
        "y": list(range(len(contributions))),
        "marker": {"color": [colours[k] for k in sides]},
        "hovertext": [
            f"m/z {label}: for {plain(classes[k], 40)}"
            for label, k in zip(labels, sides, strict=True)
        ],
        "hovertemplate": "%{hovertext}<extra></extra>",
    }
    reach = 1.08 * max(abs(each.weight) for each in contributions)
    title = f"← {plain(classes[second], 16)}   Weight (log odds)   {plain(classes[first], 16)} →"
    line = {"zeroline": True, "zerolinecolor": MUTED}
    drawn = figure(
        [bars],
        xaxis=axis(title, range=[-reach, reach], nticks=5, tickangle=0, fixedrange=True, **line),
        yaxis=category_axis("", labels, downwards=True),
        margin=margin(top=4, right=16),
        bargap=0.3,
    )
    note = "Each bar is the weight of a peak, by its m/z, in this sample's call."
    key = [(f"For {classes[k]}", colours[k]) for k in (first, second)]
    return captioned(drawn, note=note, key=key)


def beside_training_figure(
    answer: Answer, example: Spectrum, mz_range: tuple[float, float], colours: Sequence[str]
) -> Figure:
    """The sample's spectra as read, and upside down one that the model learned from."""
    own = [_outline(one, mz_range) for one in answer.spectra[:_REPLICATES_SHOWN]]
    mz, height = _outline(example, mz_range)
    traces = [
        polylines([mz], [-height], name="training", line={"color": tinted(MUTED, 0.7), "width": 1}),
        polylines(*zip(*own, strict=True), name="new", line={"color": INK, "width": 1}),
    ]
    if answer.verdict:
        peaks, shades = answer.verdict.contributions, [colours[k] for k in _sides(answer.verdict)]
        marker = {"symbol": "triangle-down", "size": 9, "color": shades}
        marks = dot_trace([each.mz for each in peaks], [1.12] * len(peaks), marker, "%{text}")
        texts = [f"m/z {mz_label(each.mz)} {each.level}" for each in peaks]
        traces.append(marks | {"text": texts, "name": "contributing peaks"})
    drawn = figure(
        traces,
        xaxis=axis("m/z", range=list(mz_range), showgrid=False, fixedrange=True),
        yaxis=category_axis(
            "", ["This sample", "Training"], tickvals=[0.5, -0.5], range=[-1.05, 1.25]
        ),
        margin=margin(top=4, right=16),
    )
    note = "As read, each scaled to its tallest peak. Triangles mark the peaks behind the call."
    return captioned(drawn, note=note, y="Relative intensity")


def _sides(verdict: Explanation) -> list[int]:
    """The class that each contribution speaks for: the predicted one, or the second."""
    first, second = rivals(verdict.probabilities)
    return [first if each.weight > 0 else second for each in verdict.contributions]


def _outline(spectrum: Spectrum, mz_range: tuple[float, float]) -> tuple[Floats, Floats]:
    inside = slice(*np.searchsorted(spectrum.mz, mz_range))
    mz, height = thinned(spectrum.mz[inside], spectrum.intensity[inside], _POINTS)
    # A detector's offset would only open a gap between the two spectra.
    height = height - (height.min() if height.size and spectrum.kind != "peaks" else 0)
    height = height / (np.abs(height).max(initial=0) or 1)
    if spectrum.kind == "peaks":
        return mz.repeat(3), np.column_stack([0 * height, height, 0 * height]).ravel()
    return mz, height
