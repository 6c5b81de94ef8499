"""The card that shows the batches before and after their correction."""

from typing import Any

from dash import Input, Output, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from msdash.analysis.quality.batch_effect import batch_effect
from msdash.analysis.quality.summaries import dots_of
from msdash.figures.quality import pca_figure
from msdash.report.batches import CORRECTION, correction_sentence
from msdash.web.callbacks import callback
from msdash.web.controls import setting_control
from msdash.web.pages.spectra.choices import SpectraView
from msdash.web.parts import card, graph
from msdash.web.view import RESTED, Query, View

_RESULT = "spectra-batches"


def batches_card(view: View) -> Component | None:
    if view.study.sheet.roles.batch is None:
        return None
    return card(
        "Batch correction",
        CORRECTION,
        html.Div(id=_RESULT, className="stack"),
        setting_control("correct_batches", view.settings.correct_batches),
        name="batches",
    )


@callback(Output(_RESULT, "children"), Input(RESTED, "data"))
def show_correction(query: Query | None) -> Any:
    if not query:
        raise PreventUpdate
    overview = SpectraView.like(View.of(query)).pipeline()
    if (effect := batch_effect(overview)) is None:
        return html.P("It takes two batches, and peaks that the spectra share.")
    dots = dots_of(overview, overview.samples.names)
    halves = [
        html.Div(
            [html.H3(title), graph(f"{_RESULT}-{title.lower()}", figure, 260)], className="stack"
        )
        for title, each in zip(("Before", "After"), effect.components, strict=True)
        for figure in [pca_figure(dots, (), each, effect.batches)]
    ]
    return [html.P(correction_sentence(effect)), html.Div(halves, className="columns")]
