"""The Serial page's controls. They come up even where the analysis cannot: they are the way out."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, get_args

from dash import dcc, html
from dash.development.base_component import Component

from msdash.analysis.serial.columns import class_names, guess_columns, holds_dates, marker_columns
from msdash.analysis.serial.pipeline import SerialCohort
from msdash.analysis.serial.records import Records
from msdash.data.errors import InputError
from msdash.report.serial import LETTERS
from msdash.serial.horizons import longest_lead, round_step
from msdash.serial.options import NONE, Columns, Features, Focus, Rule, Unit
from msdash.serial.visits import earlier_visits
from msdash.web.controls import setting_control
from msdash.web.pages.serial.choices import PREFIX, options_of
from msdash.web.parts import field
from msdash.web.sliders import option_slider
from msdash.web.view import View, control_id

_MAX_NEIGHBOURS, _LONGEST_HISTORY = 15, 8
_DIRECTIONS = {
    "since": "From diagnosis (−2 is before)",
    "until": "Until diagnosis (2 is before)",
    "elapsed": "From something else",
}
_FEATURES = {"L": "level", "H": "history", "M": "change", "S": "scaled change"}
_ORDERS = {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}


def sidebar(view: View, records: Records, cohort: SerialCohort | None) -> list[Component]:
    options = options_of(view)
    columns = cohort.reading.columns if cohort else Columns()
    if not cohort:
        with suppress(InputError):
            columns = guess_columns(records, columns)
            columns = guess_columns(records, Columns.among(options))
    opened = not cohort or bool(options.keys() & Columns.model_fields.keys())
    reset = html.Button("Guess them again", id="serial-guess", className="small")
    table = html.Details(
        [
            html.Summary("Columns"),
            html.Div([*_column_controls(records, columns), reset], className="stack"),
        ],
        open=opened,
        className="serial-columns",
    )
    if not cohort:
        return [table]
    shuffle = setting_control("shuffle_labels", view.settings.shuffle_labels)
    return [*_sliders(cohort, options), *_focus_controls(cohort, options), table, shuffle]


def _choice(
    name: str, title: str, choices: Mapping[str, str], value: Any, text: Any = "", **props: Any
) -> Component:
    control = dcc.Dropdown(
        [{"label": label, "value": each} for each, label in choices.items()],
        value,
        id=control_id(PREFIX + name),
        searchable=len(choices) > 12,
        **{"clearable": False, "placeholder": "Choose", **props},
    )
    return field(title, control, text)


def _named(names: Iterable[str]) -> dict[str, str]:
    return {name: name for name in names}


def _slider(name: str, title: str, text: str, value: float, *bounds: float) -> Component:
    low, high, step = bounds
    slider = option_slider(PREFIX + name, title, text, value, (low, max(high, value), step))
    return html.Div(slider, id=f"serial-{name}")


def _sliders(cohort: SerialCohort, options: dict[str, Any]) -> list[Component]:
    rule = Rule()
    with suppress(InputError):
        rule = Rule.among(options)
    rule = cohort.fitting(rule)
    longest = min(int(earlier_visits(cohort.visits.subject).max()), _LONGEST_HISTORY)
    lead = longest_lead(cohort.visits)
    step = round_step(lead / 100)
    return [
        _slider(
            "history",
            "History k (visits)",
            "A moment is a visit with this many earlier ones to compare it with.",
            *(rule.history, 1, max(longest, 2), 1),
        ),
        _slider(
            "horizon",
            "Horizon T (years)",
            "A case's moment counts if diagnosis follows within this time.",
            *(rule.horizon, 0, round(math.ceil(lead / step) * step, 9), step),
        ),
        _slider(
            "neighbours",
            "Neighbours n",
            "The most similar moments of other subjects, which vote.",
            *(rule.neighbours, 1, _MAX_NEIGHBOURS, 1),
        ),
        _slider(
            "votes",
            "Votes m",
            "This many cases among them raise an alarm. Fewer: fewer missed, more false alarms.",
            *(rule.votes, 1, _MAX_NEIGHBOURS, 1),
        ),
    ]


def _focus_controls(cohort: SerialCohort, options: dict[str, Any]) -> list[Component]:
    names, focus = cohort.visits.markers, Focus()
    marker = clinical = None
    with suppress(InputError):
        focus = Focus.among(options)
        clinical = cohort.clinical(focus.clinical)
        marker = names[cohort.find_marker(focus.marker)] if focus.marker else None
    features = {letters: _in_words(letters) for letters in get_args(Features)}
    about: list[Any] = ["The one that is drawn. A click on a row of a table chooses it too."]
    if cohort.study.spectra:
        about += [" Peaks follow the settings of ", html.A("Explore", href="/explore"), "."]
    beside = {NONE: "None", **_named(names)}
    return [
        _choice(
            "marker",
            "Marker",
            _named(names),
            marker,
            about,
            clearable=True,
            placeholder="The strongest",
        ),
        _choice("features", "Its features with history", features, focus.features, LETTERS),
        _choice(
            "clinical",
            "Clinical marker",
            beside,
            NONE if clinical is None else names[clinical],
            "The one to beat, under How early it warns.",
        ),
    ]


def _in_words(letters: str) -> str:
    words = ", ".join(_FEATURES[letter] for letter in letters)
    return f"{words.capitalize()} ({', '.join(letters)})"


def _column_controls(records: Records, columns: Columns) -> list[Component]:
    every = _named(records.columns)
    optional, classes = {NONE: "None", **every}, _named(class_names(records, columns.label))
    controls = [
        _choice("subject", "Subject", every, columns.subject),
        _choice("time", "Time of the visit", every, columns.time),
        *_time_controls(records, columns),
        _choice("diagnosis", "Date (or age) at diagnosis", optional, columns.diagnosis or NONE),
        _choice("label", "Class", optional, columns.label or NONE),
    ]
    if classes:
        controls.append(_choice("case", "Cases", classes, columns.case))
        controls.append(_choice("control", "Controls", classes, columns.control))
    if columns.decimal:
        marks = {"comma": "Comma", "point": "Point"}
        controls.append(_choice("decimal", "Decimal mark", marks, columns.decimal))
    numeric, ignored = _named(marker_columns(records, columns)), list(columns.ignore)
    ignore = _choice("ignore", "Not markers", numeric, ignored, multi=True, placeholder="None")
    return [*controls, ignore] if numeric else controls


def _time_controls(records: Records, columns: Columns) -> list[Component]:
    if not columns.time:
        return []
    if holds_dates(columns.time, records.columns[columns.time]):
        order = columns.date_order
        return [_choice("date_order", "Dates are written", _ORDERS, order)] if order else []
    unit = _choice("unit", "Its unit", {u: u.capitalize() for u in get_args(Unit)}, columns.unit)
    direction = _choice("direction", "It counts", _DIRECTIONS, columns.direction)
    return [unit] if columns.diagnosis else [unit, direction]
