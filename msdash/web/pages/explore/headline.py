"""The honest error's line. assets/headline.js fills it, from web/pages/validate/estimate.py."""

from typing import Any

from dash import Input, html
from dash.development.base_component import Component

from msdash.data.settings import Settings, fields_of
from msdash.web.callbacks import browser_callback
from msdash.web.view import RESTED, View

HONEST_ERROR = "honest-error"
_OUTDATED_BY = (
    "study",
    *(name for name in Settings.model_fields if name not in fields_of("shrink")),
)

browser_callback("headline", "rested", Input(RESTED, "data"), prevent_initial_call=True)


def nested_error(view: View) -> Component:
    """One component, since each on Explore slows a drag. It names the settings that outdate it."""
    names: dict[str, Any] = {"data-outdated-by": " ".join(_OUTDATED_BY)}
    return html.P(id=HONEST_ERROR, **names)
