"""The tab for Q5. It reads unprocessed spectra, so its sidebar has only what concerns it."""

import json
from typing import Any

from dash import html
from dash.development.base_component import Component

from msdash.analysis.compare.plan import Plan
from msdash.analysis.compare.q5 import MEASURES, SHARES, THRESHOLDS, Q5Trial, q5_trial
from msdash.analysis.learners.profiles import raw_settings, whole_key
from msdash.data.words import class_named
from msdash.figures import q5 as figures
from msdash.figures.theme import message_figure
from msdash.report import q5 as report
from msdash.report.formats import with_spread
from msdash.web.controls import dropdown, setting_control
from msdash.web.pages.compare.tab import (
    CAUTIONS,
    EXPECTATION,
    FINDING,
    Slots,
    Tab,
    colours_of,
    figure_slot,
    text_slot,
)
from msdash.web.parts import card, field, legend, table
from msdash.web.pickers import class_picker
from msdash.web.sliders import option_slider
from msdash.web.tables import html_table
from msdash.web.view import View

_SHARE, _THRESHOLD = "q5_training", "q5_threshold"
_CURVES, _DISCRIMINANT, _SIGNIFICANCE = "q5-curves", "q5-discriminant", "q5-significance"
_TABLE, _POSITIVE, _LEGEND, _LOOK_UP = "shares", "positive", "key", "look-up"
_CALLS, _MISLABELLING, _CONSISTENCY = "calls", "mislabelling", "consistency"


def _share(view: View) -> int:
    wanted = view.number(_SHARE) or SHARES[0]
    return min(SHARES, key=lambda share: abs(share - wanted))


def _threshold(view: View) -> float:
    return float(THRESHOLDS[abs(THRESHOLDS - (view.number(_THRESHOLD) or 0)).argmin()])


def _sidebar(view: View) -> list[Any]:
    bounds = THRESHOLDS[0].item(), THRESHOLDS[-1].item(), 0.01
    text = "A sample whose probability is under this is left unclassified."
    shares = [{"label": f"{share}%", "value": share} for share in SHARES]
    raw = raw_settings(view.settings)
    return [
        class_picker(view),
        option_slider(_THRESHOLD, "Threshold", text, _threshold(view), bounds),
        field("Training share", dropdown(_SHARE, shares, _share(view)), "The rest are tested."),
        setting_control("mz_min", raw.mz_min),
        setting_control("mz_max", raw.mz_max),
        html.P("A range set here holds on the other pages too.", className="help"),
        setting_control("shuffle_labels", view.settings.shuffle_labels),
        html.P(
            "This method, Q5 (Lilien 2003), takes every point of the spectra as they were read, "
            "whatever the protocol. So it also finds any difference in how the classes were "
            "handled.",
            className="help",
        ),
    ]


def _cards() -> list[Component]:
    curves = card(
        "What the threshold trades",
        "A higher one classifies fewer samples, with more certainty.",
        figure_slot(_CURVES, 250),
    )
    discriminant = card(
        "The discriminant",
        "One split. Large dots were tested; outside the shading they stay unclassified.",
        figure_slot(_DISCRIMINANT, 250),
        tools=text_slot(_LEGEND, html.Div, className="legend"),
    )
    significance = card(
        "Which m/z decide",
        "The discriminant of all the samples, projected back onto the spectrum. Click a dot to "
        "look its mass up.",
        figure_slot(_SIGNIFICANCE, 220),
        tools=text_slot(_LOOK_UP),
        name="significance",
    )
    checks = [
        card(report.MISLABELLING_TITLE, report.MISLABELLING, text_slot(_MISLABELLING, html.Div)),
        card(report.CONSISTENCY_TITLE, report.CONSISTENCY, text_slot(_CONSISTENCY, html.Div)),
    ]
    return [
        card("At this threshold", text_slot(_POSITIVE), text_slot(_TABLE, html.Div)),
        html.Div([curves, discriminant], className="columns"),
        significance,
        card(report.CALLS_TITLE, report.CALLS, text_slot(_CALLS, html.Div)),
        html.Div(checks, className="columns"),
    ]


def _show(view: View, trial: Q5Trial | None) -> Slots:
    share, threshold, colours = _share(view), _threshold(view), colours_of(view)
    classes = view.pipeline().samples.classes
    slots: Slots = {
        _TABLE: table(["Training", *MEASURES], [_row(trial, each, view) for each in SHARES]),
        _POSITIVE: "Mean ± standard deviation over the splits. PPV and sensitivity are for "
        f"{class_named(classes[-1])}; like the rest, they count only the samples classified.",
        _LEGEND: legend(classes, colours),
    }
    if trial is None:
        return slots
    significance = trial.significance
    masses = json.dumps(
        significance.mz[significance.peaks].round(2).tolist(), separators=(",", ":")
    )
    slots |= {
        _SIGNIFICANCE: figures.significance_figure(significance),
        _LOOK_UP: html.A(
            "Look up these masses", href=f"/markers?masses={masses}", className="button small"
        ),
        CAUTIONS: significance.caution,
        _MISLABELLING: html_table(report.mislabelling_table(trial, threshold).shown),
        _CONSISTENCY: html_table(report.consistency_table(trial).shown),
    }
    if share in trial.refused:
        advice = " Choose a larger training share." * any(each > share for each in trial.runs)
        slots[FINDING] = f"{share}% of these samples are too few to learn from.{advice}"
        slots[EXPECTATION] = trial.refused[share]
        slots |= dict.fromkeys((_CURVES, _DISCRIMINANT), message_figure("Too few samples."))
    if run := trial.runs.get(share):
        slots |= {
            FINDING: trial.finding(share, threshold),
            EXPECTATION: trial.expectation(share, threshold),
            _CALLS: html_table(report.calls_table(trial, share, threshold).shown),
            _CURVES: figures.threshold_figure(run, threshold),
            _DISCRIMINANT: figures.discriminant_figure(run, trial.samples, colours, threshold),
        }
    return slots


def _row(trial: Q5Trial | None, share: int, view: View) -> list[Any]:
    if trial and share in trial.runs:
        pairs = trial.runs[share].at(_threshold(view))
        cells = [with_spread(mean, sd) for mean, sd in pairs]
    else:
        cells = ["Too few samples" if trial and share in trial.refused else "Not yet run"]
        cells += [""] * (len(MEASURES) - 1)
    mark = "reading" if share == _share(view) else None
    return [html.Span(cell, className=mark) for cell in (f"{share}%", *cells)]


TAB = Tab(
    "q5",
    "Whole spectra",
    Q5Trial,
    _sidebar,
    _cards,
    lambda view: (whole_key(view.pipeline(), raw=True), view.pipeline().has_profiles),
    lambda view, progress: q5_trial(view.pipeline(), progress),
    _show,
    lambda view, trial: report.q5_section(trial, _share(view), _threshold(view), colours_of(view)),
    lambda view, trial: [Plan().settings_for("q5", view.settings)] if trial.runs else [],
)
