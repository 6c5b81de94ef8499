"""The spectrum whose row is chosen in the sheet, as it was read."""

from typing import Any

from dash import Input, Output, State, dcc, html
from dash.development.base_component import Component

from msdash.data.study import Study
from msdash.data.words import counted
from msdash.figures.preview import preview_figure
from msdash.figures.theme import INK, class_colours, message_figure
from msdash.readers.sheets.unique_names import spectrum_names
from msdash.web.callbacks import browser_callback, callback
from msdash.web.pages.data import ids
from msdash.web.parts import card, graph
from msdash.web.view import VIEW, Query, View

browser_callback(
    "data",
    "zoom",
    Output(ids.WINDOW, "data"),
    Input(ids.PREVIEW, "relayoutData"),
    prevent_initial_call=True,
)


def preview_card(study: Study) -> Component:
    first = next((row for row in range(len(study.spectra)) if row not in study.locked_rows), 0)
    return card(
        html.Span("Preview", id=ids.PREVIEW_TITLE),
        "Click a row of the sheet to see it. Drag to zoom; double-click to go back.",
        graph(ids.PREVIEW, height=240),
        html.P(id=ids.PREVIEW_ABOUT, className="help"),
        dcc.Store(ids.CHOSEN, data=first),
        dcc.Store(ids.WINDOW),
        name="data-preview",
        topic="Preview",
    )


@callback(
    Output(ids.PREVIEW, "figure"),
    Output(ids.PREVIEW_TITLE, "children"),
    Output(ids.PREVIEW_ABOUT, "children"),
    Input(ids.CHOSEN, "data"),
    Input(ids.WINDOW, "data"),
    Input(ids.SAVED, "data"),
    State(VIEW, "data"),
)
def preview(row: int, window: list[float] | None, saved: Any, query: Query) -> tuple[Any, ...]:
    study = View.of(query).study
    spectrum, name, label = (
        study.spectra[row],
        spectrum_names(study)[row],
        study.sheet.labels()[row],
    )
    if row in study.locked_rows:
        return message_figure("It is in the locked test set, and so is not shown."), name, ""
    colour = class_colours(study, [label])[0] if label else INK
    size = counted(spectrum.mz.size, "point")
    if spectrum.kind == "peaks":
        size = counted(int((spectrum.intensity != 0).sum()), "peak")
    about = f"Its class is {label}. " * bool(label) + f"{size}, from {spectrum.source}"
    return preview_figure(spectrum, colour, window), name, about
