"""The verdict's line. assets/nested_error.js fills it, from web/pages/validate/estimate.py."""

from typing import Any

from dash import Input, html
from dash.development.base_component import Component

from msdash.analysis.finding import before_nested, chosen_delta_error
from msdash.analysis.pipeline import Pipeline
from msdash.data.settings import Settings, fields_of
from msdash.web.callbacks import browser_callback
from msdash.web.view import RESTED, View

VERDICT = "verdict"
_OUTDATED_BY = (
    "study",
    *(name for name in Settings.model_fields if name not in fields_of("shrink")),
)

browser_callback("nestedError", "rested", Input(RESTED, "data"), prevent_initial_call=True)


def own_error(pipeline: Pipeline) -> str:
    """What stands before the nested error if the user chose Δ: the saved model's own error."""
    return before_nested(chosen_delta_error(pipeline))


def nested_error(view: View, with_finding: bool = False) -> Component:
    """The line, with the settings that outdate it. One component, since each slows a drag.

    It is `with_finding` where the page does not show that above it.
    """
    names: dict[str, Any] = {"data-outdated-by": " ".join(_OUTDATED_BY)}
    return html.P(id=VERDICT, className="with-finding" * with_finding, **names)
