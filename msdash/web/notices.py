"""How the dashboard tells of trouble. A user never sees a traceback."""

import json
import logging
from contextlib import suppress
from typing import Any, Literal
from urllib.parse import urlencode

from dash import ctx, html, set_props
from dash.development.base_component import Component

from msdash.data.errors import InputError
from msdash.data.settings import Settings
from msdash.web.foreground import is_foreground
from msdash.web.view import VIEW, Query, workspace

PROBLEM, NOTICE = "problem", "notice"
TABLE_ONLY_LINKS = [("Open Serial", "/serial"), ("Add spectra", "/data")]

Tone = Literal["info", "warning", "error"]


def explain(error: Exception) -> str:
    """An error in a user's words. One that is our own fault also goes to the terminal."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, OSError):
        return str(InputError.from_os(error))
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Narrow the m/z range, or use fewer spectra."
    logging.getLogger("msdash").error("Unexpected error", exc_info=error)
    return (
        "msdash ran into a fault of its own; your study is unharmed. Try other settings. "
        "The details, for a bug report, are in the terminal where msdash runs."
    )


def message(text: str, tone: Tone = "info") -> Component:
    return html.P(text, className=f"message {tone}", role="alert" if tone == "error" else "status")


def notify(text: str, tone: Tone = "info") -> None:
    """From any callback: show a passing message at the foot of the window."""
    set_props(NOTICE, {"children": message(text, tone)})


def problem(error: Exception, query: Query) -> Component:
    """The message that replaces a page's results, so that no older figure passes for the answer."""
    links = [html.A(text, href=to, className="button") for text, to in _ways_out(query)]
    return html.Div(
        [html.H2("Nothing to show"), html.P(explain(error)), html.Div(links, className="row")],
        className="empty",
        role="alert",
    )


def _ways_out(query: Query) -> list[tuple[str, str]]:
    """Links to the pages and settings that can help with this error."""
    reset = ("Reset the settings", "?preset=auto")
    if refused := {name for name, value in query.items() if _is_refused(name, value)}:
        kept = {name: json.dumps(query[name]) for name in query if name not in refused}
        return [("Leave that value out", f"?{urlencode({'preset': 'auto', **kept})}"), reset]
    with suppress(InputError):
        study = workspace().open(str(query.get("study")))
        if study.tables and not study.spectra:
            return TABLE_ONLY_LINKS
    changed = bool(query.keys() - {"study", "preset"}) or query.get("preset", "auto") != "auto"
    return [("Check the data", "/data"), *[reset] * changed]


def _is_refused(name: str, value: Any) -> bool:
    try:
        if name in Settings.model_fields:
            Settings(**{name: value})
    except InputError:
        return True
    return False


def on_callback_error(error: Exception) -> None:
    if is_foreground():
        query = {**ctx.states, **ctx.inputs}.get(f"{VIEW}.data") or {}
        set_props(PROBLEM, {"children": problem(error, query)})
    else:
        notify(explain(error), "error")
