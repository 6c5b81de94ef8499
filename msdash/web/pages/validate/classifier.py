"""The choice of the study's classifier, and the words on the page that follow it."""

from contextlib import suppress
from typing import Any

from dash import Input, Output, html
from dash.development.base_component import Component

from msdash.analysis.learners.learner import method_of
from msdash.data.errors import InputError
from msdash.models.classifiers import METHODS
from msdash.models.selection import SELECTORS
from msdash.web.callbacks import callback
from msdash.web.controls import dropdown, setting_control
from msdash.web.pages.validate import ids
from msdash.web.parts import field
from msdash.web.view import VIEW, Query, View

_RECOMMENDED = "auto"
_SLIDERS = (
    "The error here allows for every setting and classifier tried, so the sliders move it little."
)
_DELTA = {
    True: "A Δ that you set is what the saved model uses, and its own error is told first.",
    False: "Δ concerns only PPC, on Explore.",
}


def classifier_picker(view: View) -> Component:
    """The classifier and, where it takes one, its choice of peaks. It must come up even where the
    settings are refused: it may be the way out."""
    settings, has_profiles = view.settings, True
    with suppress(InputError):
        has_profiles = view.pipeline().has_profiles
    methods = [
        {"label": each.title + " (recommended)" * (name == _RECOMMENDED), "value": name}
        for name, each in METHODS.items()
        if has_profiles or each.on_peaks or name == settings.classifier
    ]
    picker = dropdown("classifier", methods, settings.classifier)
    selectors = [{"label": each.title, "value": each.name} for each in SELECTORS]
    peaks = [
        field("Rank peaks by", dropdown("selection", selectors, settings.selection)),
        setting_control("max_peaks", settings.max_peaks),
    ]
    fill = setting_control("fill_missing", settings.fill_missing)
    return html.Div(
        [
            field("Classifier", picker),
            html.Div(peaks, id=ids.PEAK_CHOICE, hidden=True),
            html.Div(fill if has_profiles else None, id=ids.FILL_CHOICE, hidden=True),
            html.P(id=ids.ABOUT, className="help"),
        ],
        className="classifier",
    )


@callback(
    Output(ids.QUESTION, "children"),
    Output(ids.ABOUT, "children"),
    Output(ids.SLIDERS, "children"),
    Output(ids.PEAK_CHOICE, "hidden"),
    Output(ids.FILL_CHOICE, "hidden"),
    Input(VIEW, "data"),
)
def follow_classifier(query: Query) -> tuple[Any, ...]:
    try:
        method = method_of(View.of(query).settings)
    except InputError as error:
        return "Choose a classifier.", error.reason, "", True, True
    return (
        f"How well would {method.title} classify new samples?",
        f"{method.about} Predict, the test set, the report and the model file use it too.",
        f"{_SLIDERS} {_DELTA[method.is_ppc]}",
        method.reads != "heights",
        not method.can_fill,
    )
