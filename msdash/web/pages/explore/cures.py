"""The button with which a warning is cured, and the one that undoes it.

What a cure replaced is kept in the address, so it can be undone on any page and after a reload.
"""

from dataclasses import replace
from typing import Any

from dash import ALL, Input, State, ctx, html, set_props
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate
from pydantic import TypeAdapter, ValidationError

from msdash.analysis.quality.caution import Caution
from msdash.analysis.quality.warnings import find_warnings
from msdash.data.errors import InputError
from msdash.data.record import Record
from msdash.data.settings import Settings
from msdash.readers.undo import undo as undo_change
from msdash.web.callbacks import callback
from msdash.web.parts import aria
from msdash.web.view import CURE, GO, VIEW, Query, View, go_to

UNDO_OPTION = "cured"


class _Undo(Record):
    """The `label` of a cure that was applied, the `settings` that it replaced, and the id of its
    `change` of the sheet. `options` are the pages' own, if those were replaced too."""

    label: str
    settings: dict[str, Any]
    change: str | None = None
    options: dict[str, Any] | None = None


_UNDOS = TypeAdapter(dict[str, _Undo])


def cure_button(caution: Caution) -> Component | None:
    if caution.cure is None:
        return None
    buttons = [
        html.Button(cure.label, id={"cure": f"{caution.code}:{number}"}, className="small")
        for number, cure in enumerate(caution.cures)
    ]
    return html.Div(buttons, className="row")


def undo_buttons(view: View) -> Component:
    """A line for each cure that is in force."""
    lines = []
    last = [None, *(each.id for each in view.study.history[-1:])]
    for key, undo in _undos(view).items():
        # The sheet's changes are taken back in turn, the last first.
        if undo.change not in last:
            continue
        name = aria(label=f"Undo: {undo.label}")
        button = html.Button("Undo", id={"undo-cure": key}, className="small", **name)
        lines.append(html.P([f"Applied: {undo.label}.", button], className="cured"))
    return html.Div(lines)


@callback(Input({"cure": ALL}, "n_clicks"), State(VIEW, "data"), prevent_initial_call=True)
def apply_cure(_clicks: list[int | None], query: Query) -> None:
    _apply(_clicked("cure"), View.of(query))


@callback(Input(CURE, "data"), State(VIEW, "data"), prevent_initial_call=True)
def apply_verdict_cure(clicked: dict[str, Any], query: Query) -> None:
    _apply(str(clicked["cure"]), View.of(query))


def _apply(which: str, view: View) -> None:
    """`which` is the warning's code and the number of its cure, as in "mass-offset:0"."""
    code, _, number = which.partition(":")
    cures = next((each.cures for each in find_warnings(view.pipeline()) if each.code == code), [])
    if (cure := dict(enumerate(cures)).get(int(number))) is None:
        raise InputError("The warning", "it does not hold under these settings", "Reload the page")
    cured = view.settings.replace(**cure.settings)
    study = view.change_sheet(f"“{cure.label}”", cure.applied_to)
    applied = _way_back(view, replace(view, study=study, settings=cured), cure.label)
    _reopen(view, cured, _undos(view) | {f"{code}:{applied.change or cure.label}": applied})


def go_undoably(before: View, after: View, label: str, page: str) -> None:
    """Open a page on a whole other view, with one Undo that leads back to the view `before`."""
    options = {name: value for name, value in before.options.items() if name != UNDO_OPTION}
    undo = _way_back(before, after, label).replace(options=options)
    _reopen(after, after.settings, {"view": undo}, page)


def _way_back(before: View, after: View, label: str) -> _Undo:
    history = after.study.history
    change = history[-1].id if history != before.study.history else None
    was, now = (each.settings.model_dump(mode="json") for each in (before, after))
    replaced = {name: value for name, value in was.items() if value != now[name]}
    return _Undo(label=label, settings=replaced, change=change)


@callback(Input({"undo-cure": ALL}, "n_clicks"), State(VIEW, "data"), prevent_initial_call=True)
def undo_cure(_clicks: list[int | None], query: Query) -> None:
    key, view = _clicked("undo-cure"), View.of(query)
    undos = _undos(view)
    undo = undos.pop(key, None)
    if undo and undo.change:
        view.update_study(lambda study: undo_change(study, undo.change))
    if undo and undo.options is not None:
        view = replace(view, options=undo.options)
    _reopen(view, view.settings.replace(**undo.settings) if undo else view.settings, undos)


def _clicked(kind: str) -> str:
    """The warning's code. Dash also calls when the buttons are merely drawn."""
    if not (ctx.triggered_id and ctx.triggered[0]["value"]):
        raise PreventUpdate
    return str(ctx.triggered_id[kind])


def _undos(view: View) -> dict[str, _Undo]:
    """By the warning's code and the cure, without those that the user has undone by hand."""
    try:
        undos = _UNDOS.validate_python(view.options.get(UNDO_OPTION, {}))
    except ValidationError:
        return {}
    now = view.settings.model_dump(mode="json")
    changes = [each.id for each in view.study.history]
    return {
        key: undo
        for key, undo in undos.items()
        if now | undo.settings != now or undo.change in changes
    }


def _reopen(
    view: View, settings: Settings, undos: dict[str, _Undo], page: str | None = None
) -> None:
    """Draw the page afresh, so that every control shows the new settings."""
    options = {name: value for name, value in view.options.items() if name != UNDO_OPTION}
    if undos:
        options[UNDO_OPTION] = _UNDOS.dump_python(undos)
    set_props(GO, {"data": go_to(page, View(view.study_id, view.study, settings, options).query)})
