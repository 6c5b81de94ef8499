"""The sidebar's account of what was measured from the data, and the offer to an older study."""

import json
from typing import Any
from urllib.parse import urlencode

from dash import html
from dash.development.base_component import Component

from msdash.data.presets import FORMAT_1_DEFAULTS
from msdash.data.settings import Settings

# One or two such values are a user's own choice.
_MIN_OLDER = 3


def measured_list() -> Component:
    """assets/controls.js fills it from the sliders' readings."""
    filled: dict[str, Any] = {"data-measured": ""}
    return html.Details([html.Summary("Measured from the data"), html.Dl(**filled)], id="measured")


def newer_defaults(settings: Settings) -> Component | None:
    """A link that gives the automatic values wherever the settings stand on those of format 1."""
    own = settings.overrides()
    older = [name for name in own if name in FORMAT_1_DEFAULTS]
    older = [name for name in older if own[name] == FORMAT_1_DEFAULTS[name]]
    if settings.preset != "auto" or len(older) < _MIN_OLDER:
        return None
    kept = {name: json.dumps(value) for name, value in own.items() if name not in older}
    address = f"?{urlencode({'preset': 'auto', **kept})}"
    link = html.A("Use the new defaults", href=address, className="button small")
    text = "This study has the fixed defaults of msdash 0.1. The new ones follow its data."
    return html.Div([html.P(text, className="help"), link], id="newer-defaults")
