"""The sidebar: what is compared, the sliders, and a control for every other setting."""

import json
from contextlib import suppress
from typing import Any, Literal, get_args, get_origin

from dash import ALL, Input, Output, State, dcc, html, no_update
from dash.development.base_component import Component

from msdash.analysis.variants import REGISTRIES, unused
from msdash.data.errors import InputError
from msdash.data.presets import PRESETS
from msdash.data.settings import Settings, Stage, fields_of, note_of
from msdash.web.callbacks import browser_callback, callback
from msdash.web.measured import measured_list, newer_defaults
from msdash.web.parts import field
from msdash.web.pickers import class_picker
from msdash.web.sliders import sliders
from msdash.web.view import RESTED, VIEW, Query, View, control_id

# The folded settings come in the pipeline's order. Each of these begins a group.
_GROUPS = {
    "read_as": "Reading and range",
    "calibrate": "Mass calibration",
    "transform": "Intensities",
    "isotopes": "Peak detection",
    "merge": "Peak alignment",
    "presence_only": "Model",
    "shuffle_labels": "Checks",
}
_STAGES: tuple[Stage, ...] = ("preprocess", "smooth", "align", "split", "shrink", "samples")
_MORE, _ALL, _IDLE = "more-settings", "other-settings", "idle-settings"
_SHOWN_ABOVE = ("classes", "where", "peak_width", "auto_width", "span", "delta")
_FOLDED = [name for stage in _STAGES for name in fields_of(stage) if name not in _SHOWN_ABOVE]
_PPC = ("auto", "ppc")
_WORDS = {"one_se": "One standard error", "best": "Best score", "auto": "Automatic"}

browser_callback(
    "controls", "set", Input({"setting": ALL, "kind": ALL}, "value"), prevent_initial_call=True
)
browser_callback("controls", "markIdle", Input(_IDLE, "data"), prevent_initial_call=True)


def sidebar(view: View, *below: Any, shrinkage: bool = True) -> list[Any]:
    """The controls for the settings, with the page's own part, `below`, under them."""
    idle = _idle(view)
    return [
        class_picker(view),
        _protocol_picker(view.settings.preset),
        newer_defaults(view.settings),
        *sliders(view.pipeline(), idle, shrinkage),
        measured_list(),
        _folded(view.settings.preset),
        dcc.Store(_IDLE, data=idle),
        *below,
    ]


def dropdown(name: str, options: list[Any], value: Any) -> Component:
    """A choice that is kept in the address, as a setting or as an option of the page."""
    return dcc.Dropdown(
        options, value, id=control_id(name), clearable=False, searchable=len(options) > 12
    )


def _folded(preset: str) -> Component:
    """The fold, with the protocol's own values: assets/controls.js marks what differs from them."""
    own = Settings(preset=preset).model_dump(mode="json", include=set(_FOLDED))
    defaults: dict[str, Any] = {"data-defaults": json.dumps(own)}
    parts = [html.Summary("More settings", id=_MORE), html.Div(id=_ALL)]
    return html.Details(parts, className="more", **defaults)


def _protocol_picker(chosen: str) -> Component:
    presets = [{"label": preset.title, "value": name} for name, preset in PRESETS.items()]
    text = "The paper's steps up to the peaks. Classifiers other than PPC are under Compare."
    return field("Protocol", dropdown("preset", presets, chosen), text * (chosen not in _PPC))


@callback(
    Output(_ALL, "children"),
    Input(_MORE, "n_clicks"),
    State(VIEW, "data"),
    prevent_initial_call=True,
)
def more_settings(clicks: int, query: Query) -> list[Component]:
    """The folded settings, made only while open: each component slows every move of a slider."""
    if clicks % 2 == 0:
        return []
    view = View.of(query)
    settings, idle = view.settings, _idle(view)
    groups: list[list[Component]] = []
    for name in _FOLDED:
        if name in _GROUPS:
            groups.append([html.Summary(_GROUPS[name])])
        control = setting_control(name, getattr(settings, name))
        groups[-1].append(_hidable(name, control, name in idle))
    reset = html.A("Reset all settings", href="?preset=auto", className="button small")
    return [*(html.Details(parts, className="stage") for parts in groups), reset]


@callback(
    Output(_IDLE, "data"), Input(RESTED, "data"), State(_IDLE, "data"), prevent_initial_call=True
)
def follow_variants(query: Query, before: dict[str, str]) -> Any:
    idle = _idle(View.of(query))
    return no_update if idle == before else idle


def _idle(view: View) -> dict[str, str]:
    """The settings that change nothing at present, and why."""
    profiles, settings, pipeline = True, view.settings, view.pipeline()
    with suppress(InputError):
        profiles = pipeline.has_profiles
        settings = settings if profiles else pipeline.resolved
    with suppress(InputError):
        return unused(settings, profiles)
    return {}


def _hidable(name: str, control: Component, hidden: bool) -> Component:
    tie: dict[str, Any] = {"data-setting": name}
    return html.Div(control, className="idle" if hidden else "", **tie)


def setting_control(name: str, value: Any) -> Component:
    """The control that a setting's type, bounds, unit and help text call for."""
    about, unit = Settings.model_fields[name], note_of(name, "unit")
    title, text = about.title or name, about.description or ""
    title += f" ({unit})" if unit and unit not in title else ""
    if about.annotation is bool:
        box = dcc.Checklist({"on": title}, ["on"] * value, id=control_id(name, "flag"))
        return html.Div([box, html.P(text, className="help")], className="field")
    if name in REGISTRIES:
        options = [{"label": each.title, "value": each.name} for each in REGISTRIES[name]]
        return field(title, dropdown(name, options, value), text)
    if get_origin(about.annotation) is Literal:
        words = get_args(about.annotation)
        options = [{"label": _WORDS.get(word, word.capitalize()), "value": word} for word in words]
        return field(title, dropdown(name, options, value), text)
    return field(title, _typed_box(name, value, percent=unit == "%"), text)


def _typed_box(name: str, value: Any, percent: bool) -> Component:
    """A box with no bounds: past one it would send nothing, and the server's refusal says more."""
    if isinstance(value, tuple):
        text = ", ".join(f"{number:.10g}" for number in value)
        return dcc.Input(id=control_id(name, "numbers"), value=text, debounce=True)
    shown = float(f"{100 * value:.10g}") if percent and value is not None else value
    kind = "percent" if percent else "plain"
    return dcc.Input(
        id=control_id(name, kind),
        type="number",
        value=shown,
        debounce=True,
        placeholder="automatic",
    )
