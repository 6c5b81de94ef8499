"""Explore's ids and its arrangement."""

from dash import Input, html
from dash.development.base_component import Component

from msdash.web.callbacks import browser_callback
from msdash.web.controls import sidebar
from msdash.web.pages.explore.nested_error import nested_error
from msdash.web.pages.explore.warnings import warning_list
from msdash.web.parts import card, frame, graph
from msdash.web.view import View

HISTOGRAMS, CV_CURVE, HEATMAP, PEAK = "ppc-histograms", "cv-curve", "heatmap", "peak-spectra"
FINDING, LEGEND, PEAK_TITLE, HEATMAP_TITLE = "finding", "legend", "peak-title", "heatmap-title"
TUNING, CURVE_HELP = "tuning-error", "curve-help"

browser_callback("explore", "setDelta", Input(CV_CURVE, "clickData"), prevent_initial_call=True)
for _graph in (HISTOGRAMS, HEATMAP):
    browser_callback("explore", "choosePeak", Input(_graph, "clickData"), prevent_initial_call=True)


def layout(view: View) -> Component:
    headline = html.Div(
        [html.P(id=FINDING, className="finding", role="status"), nested_error(view)],
        className="headline",
    )
    histograms = card(
        "Strongest peaks",
        "Heights by class, the split (|), the share above it and near-best splits (ticks). "
        "Faded if Δ drops it.",
        graph(HISTOGRAMS),
        tools=html.Div(id=LEGEND, className="legend"),
        name="histograms",
    )
    curve = card(
        "Cross-validation",
        html.Span(id=CURVE_HELP),
        graph(CV_CURVE),
        tools=html.Span(id=TUNING, className="reading"),
        name="curve",
    )
    peak = card(
        html.Span(id=PEAK_TITLE),
        "Typical spectra. Click a histogram to choose.",
        graph(PEAK),
        name="peak",
        topic="One peak's spectra",
    )
    heatmap = card(
        html.Span(id=HEATMAP_TITLE),
        "A row is an m/z, a column a sample. Dark: above the split.",
        graph(HEATMAP),
        name="heatmap",
        topic="Heatmap",
    )
    results = [headline, histograms, heatmap, curve, peak]
    # Only where the data are simulated: the tour's settings are not counted as tried.
    tour = [html.Button("Take the tour of the sliders", id="start-tour")] * view.study.simulated
    return frame(results, sidebar(view, warning_list(view), *tour), "explore")
