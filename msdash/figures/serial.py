"""A marker over time: the trajectories, the value against its history, and errors by horizon."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from msdash.analysis.serial.series import MarkerSeries
from msdash.data.arrays import Floats, Ints
from msdash.data.study import Study
from msdash.figures.lines import polylines
from msdash.figures.marks import dot_trace, line_trace, shaded, upright
from msdash.figures.theme import (
    ACCENT,
    MUTED,
    PALETTE,
    Figure,
    Trace,
    axis,
    captioned,
    class_colours,
    class_key,
    figure,
    margin,
    packed,
    plain,
    tinted,
)
from msdash.serial.horizons import HorizonCurve

_SKEWED = 30
"""Values that span this many times their least get a logarithmic axis."""
_MAX_LINES = 150
_SYMBOLS = ("circle-open", "x-thin-open")


def serial_colours(study: Study, classes: Sequence[str]) -> list[str]:
    """The classes' colours on the other pages; for a plain table, the palette's first two."""
    if set(classes) <= set(study.sheet.labels()):
        return class_colours(study, classes)
    return list(PALETTE[:2])


def _name(series: MarkerSeries) -> str:
    name = plain(series.visits.markers[series.marker], 24)
    return f"Height at {name}" if series.is_peak else name


def _scale(values: Floats) -> dict[str, Any]:
    known = values[np.isfinite(values)]
    if not known.size or not 0 < known.min() < known.max() / _SKEWED:
        return {}
    return {"type": "log", "dtick": 1}


def _points(
    series: MarkerSeries, visit: Ints, x: Floats, y: Floats, named: bool, **marker: Any
) -> Trace:
    visits = series.visits
    who = [plain(visits.subjects[subject], 40) for subject in visits.subject[visit]]
    hover = "%{text}<br>" * named + "%{x:.3~f}, %{y:.4~g}"
    return dot_trace(packed(x), packed(y), marker, hover) | ({"text": who} if named else {})


def trajectories(series: MarkerSeries, colours: Sequence[str], named: bool = True) -> Figure:
    """One line a subject, with a dot at each moment that is used. `named` puts names in hovers."""
    visits, moments = series.visits, series.moments
    values, traces = visits.values[:, series.marker], []
    for side, colour in enumerate(colours):
        subjects = np.flatnonzero(visits.is_case == side)
        subjects = subjects[:: -(-subjects.size // _MAX_LINES)]
        lines = [np.flatnonzero((visits.subject == one) & ~np.isnan(values)) for one in subjects]
        style = {"color": tinted(colour, 0.4), "width": 1}
        xs, ys = [visits.years[line] for line in lines], [values[line] for line in lines]
        used = moments.visit[np.isin(moments.subject, subjects)]
        name = plain(series.classes[side], 24)
        dots = _points(series, used, visits.years[used], values[used], named, color=colour, size=4)
        traces += [
            polylines(xs, ys, name=name, line=style, showlegend=False),
            {**dots, "name": name},
        ]
    start = max(-series.rule.horizon, float(visits.years.min()))
    return _with_legend(
        series,
        traces,
        xaxis=axis("Years from diagnosis", showgrid=False),
        yaxis=axis(_name(series), **_scale(values)),
        shapes=[shaded(start, 0, ACCENT, 0.08)],
        uirevision=series.marker,
    )


def against_history(series: MarkerSeries, colours: Sequence[str], named: bool = True) -> Figure:
    moments, level, mean = series.moments, series.level, series.mean
    both = np.concatenate([level, mean])
    ends = [np.nanmin(both), np.nanmax(both)] if np.isfinite(both).any() else []
    diagonal = {"color": MUTED, "width": 1}
    traces = [polylines([ends], [ends], name="no change", line=diagonal, showlegend=False)]
    for side, colour in enumerate(colours):
        own = moments.is_case == side
        style = {"color": colour, "size": 6, "symbol": _SYMBOLS[side], "line": {"width": 1 + side}}
        points = _points(series, moments.visit[own], mean[own], level[own], named, **style)
        traces.append({**points, "name": plain(series.classes[side], 24)})
    history = series.rule.history
    before = "The visit before" if history == 1 else f"Mean of the {history} visits before"
    return _with_legend(
        series,
        traces,
        xaxis=axis(before, **_scale(both)),
        yaxis=axis(f"{_name(series)}, now", **_scale(both)),
        uirevision=series.marker,
    )


def errors_by_horizon(series: MarkerSeries, curves: Sequence[HorizonCurve]) -> Figure:
    """Two panels on one scale: the cases missed, and the controls alarmed."""
    traces = []
    for curve in curves:
        ((marker, letters),) = curve.candidate
        colour = ACCENT if marker == series.marker else MUTED
        kind = "level only" if letters == "L" else f"with history ({', '.join(letters)})"
        name = f"{plain(series.visits.markers[marker], 24)}, {kind}"
        line = {"color": colour, "width": 2, "dash": "dot" if letters == "L" else None}
        marker_look = {"size": 5, "symbol": "circle-open" if letters == "L" else "circle"}
        both = {"name": name, "legendgroup": name, "mode": "lines+markers", "marker": marker_look}
        hover = f"{name}<br>%{{y:.0%}} at %{{x:.3~g}} years"
        for panel, errors in (("", curve.missed), ("2", curve.false_alarms)):
            own = {"xaxis": f"x{panel}", "yaxis": f"y{panel}", "showlegend": not panel}
            trace = line_trace(packed(curve.horizons), packed(errors), line, hover)
            traces.append(trace | both | own)
    now = upright(series.rule.horizon, {"color": tinted(ACCENT, 0.15), "width": 6})
    now["layer"] = "below"
    share = {"tickformat": ".0%", "rangemode": "tozero"}
    horizon = "Horizon (years)"
    return _with_legend(
        series,
        traces,
        xaxis=axis(horizon, domain=[0, 0.42], showgrid=False),
        yaxis=axis("Cases missed", **share),
        xaxis2=axis(horizon, domain=[0.58, 1], anchor="y2", matches="x", showgrid=False),
        yaxis2=axis("False alarms", anchor="x2", matches="y", **share),
        shapes=[now | {"xref": "x"}, now | {"xref": "x2"}],
    )


def _with_legend(series: MarkerSeries, traces: Sequence[Trace], **layout: Any) -> Figure:
    drawn = figure(traces, showlegend=True, margin=margin(left=56, top=26), **layout)
    sides = series.visits.is_case.astype(np.int64)
    sizes = class_key([f"Subjects, {name}" for name in series.classes], ["", ""], sides)
    return captioned(drawn, key=sizes)
