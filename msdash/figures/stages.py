"""One spectrum through the stages of preprocessing."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from msdash.data.arrays import Bools, Floats, Matrix, Window, in_window
from msdash.data.settings import Settings
from msdash.data.words import counted, listed
from msdash.figures.lines import polylines, thinned
from msdash.figures.mz_axis import HOVER, POINTS, along_mz, height_axis, mz_line, stems
from msdash.figures.theme import (
    ACCENT,
    INK,
    MUTED,
    Figure,
    Trace,
    packed,
)
from msdash.peaks.stages import Stages

_MAX_MARKS = 1000
_USUAL_SHARE, _MAX_HEADROOM = 0.98, 2


def stages_figure(stages: Stages, window: Window, colour: str, settings: Settings) -> Figure:
    """Three panels on one m/z axis, cut to `window` at the finest detail that it can show."""
    inside = in_window(stages.mz, window)
    mz = stages.mz[inside]

    def curve(name: str, values: Matrix, panel: str, **line: Any) -> Trace:
        guide = bool(line)
        trace = mz_line(mz, values[inside], POINTS // 4 if guide else POINTS, guide)
        return {
            **trace,
            "name": name,
            "yaxis": panel,
            "line": line or {"color": colour, "width": 1},
        }

    guide = {"color": INK, "width": 1.2}
    baselines = [stages.baseline, *(stages.band or ())] if stages.baseline.any() else []
    as_read = [_as_read(stages, each) for each in baselines]
    traces = [
        curve("raw", stages.raw, "y3"),
        *(curve("baseline", line, "y3", **guide) for line in as_read[:1]),
        *(curve("band", edge, "y3", **guide, dash="dot") for edge in as_read[1:]),
        curve("corrected", stages.corrected, "y2"),
        curve("smoothed", stages.smoothed, "y"),
        curve("threshold", stages.threshold, "y", **guide, dash="dash"),
        _peak_marks(stages.peak_mz, stages.peak_height, window),
    ]
    # Whoever zooms in on a peak wants to see all of it.
    whole = mz.size == stages.mz.size
    cut = _around_baseline(stages.raw, as_read[0]) if as_read and whole else None
    titles = _stage_titles(stages, settings, cut is not None)
    axes, notes = {}, []
    for place, (number, title) in enumerate(zip(("3", "2", ""), titles, strict=True)):
        top = 0.95 - place / 3
        axes[f"yaxis{number}"] = height_axis(domain=[max(top - 0.28, 0), top], anchor="x")
        notes.append(_panel_title(title, top))
    axes["yaxis2"]["title"]["text"] = "Intensity"
    axes["yaxis3"] |= {"range": cut} if cut else {}
    return along_mz(traces, window, annotations=notes, **axes)


def _around_baseline(raw: Matrix, baseline: Matrix) -> list[float] | None:
    """A range without the tips of a few tall peaks, if they would press the baseline flat."""
    low = min(float(raw.min()), float(baseline.min()))
    usual = max(float(np.quantile(raw, _USUAL_SHARE)), float(baseline.max())) - low
    if not 0 < _MAX_HEADROOM * usual < raw.max() - low:
        return None
    return [low - 0.05 * usual, low + 1.25 * usual]


def _stage_titles(stages: Stages, settings: Settings, cut: bool) -> tuple[str, str, str]:
    """The titles of the three panels, which name only the steps that the settings turn on."""
    corrects, peaks = bool(stages.baseline.any()), counted(stages.peak_mz.size, "peak")
    raw = "Raw" + ", with its baseline" * corrects + " and 95% band" * bool(stages.band)
    done = ["corrected"] * corrects + ["normalised"] * (settings.normalise != "none")
    smooths = not np.array_equal(stages.smoothed, stages.corrected)
    return (
        raw + " (the tallest peaks are cut off)" * cut,
        listed(done).capitalize() or "No baseline is removed, and it is not normalised",
        f"{'Smoothed' if smooths else 'Not smoothed'}, with its {peaks} (●) and noise threshold "
        "(dashed)",
    )


def listed_figure(
    mz: Floats, height: NDArray[Any], kept: Bools, window: Window, colour: str
) -> Figure:
    """A peak list as sticks; `kept` are the peaks that go into the analysis."""
    shown = (mz >= window[0]) & (mz <= window[1])
    x, y = thinned(mz[shown], height[shown], 2 * POINTS)
    sticks = polylines(*stems(x, np.zeros(x.size), y), line={"color": colour, "width": 1})
    traces = [{**sticks, "name": "listed"}, _peak_marks(mz[kept], height[kept], window)]
    title = f"{counted(int(np.count_nonzero(height)), 'listed peak')}; {kept.sum():,} used (●)"
    yaxis = height_axis("Intensity", domain=[0, 0.95], rangemode="tozero")
    return along_mz(traces, window, yaxis=yaxis, annotations=[_panel_title(title, 0.95)])


def _as_read(stages: Stages, values: Matrix) -> Matrix:
    """From the transformed scale back to the raw one. Any transform keeps the points' order."""
    scale, raw = (np.sort(each) for each in (stages.transformed, stages.raw))
    if np.array_equal(scale, raw):
        return values
    return np.interp(values, scale, raw).astype(np.float32)


def _peak_marks(mz: Floats, height: NDArray[Any], window: Window) -> Trace:
    shown = np.flatnonzero((mz >= window[0]) & (mz <= window[1]))
    shown = np.sort(shown[np.argsort(-height[shown])[:_MAX_MARKS]])
    return {
        "name": "peaks",
        "x": packed(mz[shown], "f8"),
        "y": packed(height[shown]),
        "mode": "markers",
        "marker": {"color": ACCENT, "size": 4 if shown.size > 40 else 7},
        "hovertemplate": f"Peak at {HOVER}",
    }


def _panel_title(text: str, top: float) -> Trace:
    place = {"xref": "paper", "x": 0, "xanchor": "left", "yref": "paper", "y": top, "yshift": -1}
    look = {"yanchor": "bottom", "showarrow": False, "font": {"size": 11, "color": MUTED}}
    return {"text": text, **place, **look}
