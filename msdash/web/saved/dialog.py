"""The dialog's contents: the box that saves, the list, and the results of one or two."""

import json
from collections.abc import Mapping
from typing import Any, Literal

from dash import dcc, html
from dash.development.base_component import Component

from msdash.analysis.saved.changes import data_changes, is_in_view, other_changes
from msdash.data.errors import InputError
from msdash.data.record import Record
from msdash.data.saved import SavedAnalysis
from msdash.data.settings import Settings
from msdash.data.study import Study
from msdash.data.words import uncapitalised
from msdash.report.saved import error_text
from msdash.web.notices import message
from msdash.web.pages.data.edits import LONGEST_NAME
from msdash.web.parts import aria
from msdash.web.polling import poller
from msdash.web.saved.results import level_badge, results_shown
from msdash.web.view import Query

DIALOG, ASKED, STATUS, POLL = "saved", "saved-asked", "saved-status", "saved-poll"


class Asked(Record):
    """What to `do` to the analysis `id`, under the tab's `query`.

    `shown` are the ids of the analyses whose results are on show; None is the newest two. `name`
    is typed in the box that saves, and `new_name` in that which renames.
    """

    do: Literal["open", "show", "save", "reopen", "ask-name", "rename", "ask-delete", "delete"]
    query: Query
    id: str = ""
    shown: tuple[str, ...] | None = None
    name: str = ""
    new_name: str = ""
    turn: int = 0


def button(
    text: str, asks: dict[str, Any], look: str = "small", label: str = "", **more: Any
) -> Component:
    """A button that `asks` for these fields of `Asked`."""
    more |= {"data-analysis": json.dumps(asks), **(aria(label=label) if label else {})}
    return html.Button(text, className=look, **more)


def framed(*content: Any) -> list[Component]:
    close = button("Close", {"do": "close"})
    return [html.Div([html.H2("Saved analyses"), close], className="card-head"), *content]


def contents(
    asked: Asked,
    found: Mapping[str, SavedAnalysis | InputError],
    study: Study,
    settings: Settings | None,
    status: Any,
    saving: bool,
) -> list[Component]:
    """`settings` are those in view, if the address holds usable ones."""
    readable = {key: each for key, each in found.items() if isinstance(each, SavedAnalysis)}
    wanted = list(readable)[:2] if asked.shown is None else asked.shown
    shown = [key for key in wanted if key in readable][-2:]
    items = [
        _item(key, each, asked, shown, study, settings)
        if isinstance(each, SavedAnalysis)
        else _unreadable(key, each, asked, shown)
        for key, each in found.items()
    ]
    waiting = poller(POLL)
    waiting.max_intervals = int(saving)  # type: ignore[attr-defined]
    in_order = sorted((readable[key] for key in shown), key=lambda each: each.time)
    hint = "Show one for its results as they were saved, or two to set them side by side."
    return framed(
        _saving_box(asked, saving),
        html.Div(status, id=STATUS),
        waiting,
        html.Ul(items) if items else html.P("This study has none yet."),
        html.P(hint, className="help") if readable else None,
        results_shown(in_order, study) if shown else None,
    )


def _saving_box(asked: Asked, saving: bool) -> Component:
    save = button("Save", {"do": "save"}, "primary", disabled=saving)
    text = (
        "Keeps the subset, design, settings and classifier in view, with the verdict, the errors, "
        "the markers and what you ran on the other pages."
    )
    box = _name_box("saved-name", "Name this analysis", asked.name)
    return html.Div([html.Div([box, save], className="row"), html.P(text, className="help")])


def _name_box(box_id: str, title: str, value: str) -> Component:
    box = dcc.Input(value, id=box_id, maxLength=LONGEST_NAME, autoComplete="off", debounce=True)
    return html.Label([html.Span(title, className="label"), box])


def _item(
    key: str,
    saved: SavedAnalysis,
    asked: Asked,
    shown: list[str],
    study: Study,
    settings: Settings | None,
) -> Component:
    changes, nested = data_changes(saved, study), saved.results.errors[0]
    title = [
        html.Strong(saved.name),
        level_badge(saved),
        html.Span("Data changed", className="badge") if changes else None,
        html.Span("In view", className="reading")
        if settings and is_in_view(saved, study, settings)
        else None,
    ]
    when = saved.time.astimezone()
    facts = f"Saved {when.day} {when:%b %Y, %H:%M}. {nested.title} {error_text(nested)}."
    about = [
        html.Div(title, className="row"),
        html.P(" ".join([facts, *other_changes(saved, study)]), className="help"),
        message(f"Since it was saved: {uncapitalised(' '.join(changes))}", "warning")
        if changes
        else None,
    ]
    return html.Li(
        [html.Div(about), html.Div(_actions(key, saved.name, asked, shown), className="row")]
    )


def _unreadable(key: str, error: InputError, asked: Asked, shown: list[str]) -> Component:
    actions = _actions(key, error.source, asked, shown)
    own = actions if (asked.do, asked.id) == ("ask-delete", key) else actions[-1:]
    return html.Li([message(str(error), "error"), html.Div(own, className="row")])


def _actions(key: str, name: str, asked: Asked, shown: list[str]) -> list[Component]:
    def action(text: str, do: str, look: str = "small") -> Component:
        return button(text, {"do": do, "id": key, "shown": shown}, look, f"{text} {name}")

    cancel = button("Cancel", {"do": "show", "id": key, "shown": shown})
    if asked.id == key and asked.do in ("ask-name", "rename"):
        box = _name_box("saved-new-name", "New name", asked.new_name or name)
        return [box, action("Rename", "rename", "small primary"), cancel]
    if (asked.do, asked.id) == ("ask-delete", key):
        question = html.Span("Delete it with its results, for good?")
        return [question, action("Delete", "delete", "small danger"), cancel]
    toggled = [each for each in shown if each != key] if key in shown else [*shown, key][-2:]
    asks, pressed = {"do": "show", "id": key, "shown": toggled}, str(key in shown).lower()
    return [
        button("Show", asks, "small", f"Show {name}", **aria(pressed=pressed)),
        action("Reopen", "reopen"),
        action("Rename", "ask-name"),
        action("Delete", "ask-delete"),
    ]
