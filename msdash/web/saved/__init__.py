"""The header's saved analyses: a dialog over whichever page is open.

Explore visits every component at each move of a slider, so the shell holds only the empty dialog
and one store. assets/saved.js writes what the user asks for to that store, and empties the dialog
when it closes.
"""

from dash import dcc, html
from dash.development.base_component import Component

from msdash.web.parts import aria
from msdash.web.saved import callbacks
from msdash.web.saved.dialog import ASKED, DIALOG, button

__all__ = ["callbacks", "opener", "shell_parts"]

_TITLE = "Saved analyses"


def shell_parts() -> list[Component]:
    return [html.Dialog(id=DIALOG, **aria(label=_TITLE)), dcc.Store(ASKED)]


def opener() -> Component:
    """The header's button. Where there is room, assets/saved.css adds "analyses"."""
    return button("Saved", {"do": "open"}, "saved-opener", _TITLE)
