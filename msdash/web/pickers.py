"""What is compared: the classes, which of them is the control, and the subset."""

import json
from collections import Counter
from contextlib import suppress
from typing import Any

from dash import Input, Output, State, dcc, html
from dash.development.base_component import Component

from msdash.data.errors import InputError
from msdash.data.samples import subjects_by_class
from msdash.data.sheet import Sheet, one_spelling
from msdash.data.words import natural
from msdash.web.callbacks import browser_callback
from msdash.web.parts import field
from msdash.web.view import View, control_id

_CLASSES, _SWAP = control_id("classes"), "swap-control"
_MAX_VALUES, _MAX_OPTIONS = 24, 300

browser_callback(
    "controls",
    "swap",
    Output(_CLASSES, "value", allow_duplicate=True),
    Input(_SWAP, "n_clicks"),
    State(_CLASSES, "value"),
    prevent_initial_call=True,
)


def class_picker(view: View) -> Component:
    chosen = list(view.settings.classes or ())
    with suppress(InputError):
        chosen = list(view.pipeline().samples.classes)
    names = dict.fromkeys([*subjects_by_class(view.study), *chosen])
    picker = dcc.Dropdown(
        list(names),
        chosen,
        id=_CLASSES,
        multi=True,
        clearable=False,
        searchable=len(names) > 12,
        placeholder="No classes yet",
    )
    swap = html.Button("Swap", id=_SWAP, className="small", title="Make the next class the control")
    parts = [field("Compare (the control first)", picker), swap, _subset_picker(view)]
    return html.Div(parts, className="class-picker")


def _subset_picker(view: View) -> Component:
    chosen = [(column, value) for column, values in view.settings.where for value in values]
    offered = dict.fromkeys([*_groups(view.study.sheet)[:_MAX_OPTIONS], *chosen])
    options: Any = [
        {"label": f"{c}: {value}", "value": json.dumps([c, value])} for c, value in offered
    ]
    picker = dcc.Dropdown(
        options,
        [json.dumps(each) for each in chosen],
        id=control_id("where", "subset"),
        multi=True,
        searchable=len(options) > 12,
        placeholder="All samples",
    )
    title = html.Span("Only", className="label", title="Analyse a subset; nothing is excluded")
    return html.Label([title, picker], className="subset-picker", hidden=not options)


def _groups(sheet: Sheet) -> list[tuple[str, str]]:
    """The values of the columns that form a few groups, time and batch first."""
    roles, found = sheet.roles, []
    for name in sorted(sheet.columns, key=lambda name: name not in (roles.time, roles.batch)):
        cells = sheet.columns[name]
        if (
            name in (roles.label, roles.sample, roles.subject, roles.pair)
            or len(set(cells)) > 2 * _MAX_VALUES
        ):
            continue
        sizes = Counter(filter(None, one_spelling(cells)))
        if 1 < len(sizes) <= min(_MAX_VALUES, sizes.total() / 2):
            found += [(name, value) for value in sorted(sizes, key=natural)]
    return found
