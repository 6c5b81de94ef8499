"""What follows the view, and what follows the nested error once it is known."""

from typing import Any

from dash import Input, Output
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from msdash.analysis.validate.nested import nested, searched_errors
from msdash.analysis.validate.tried import search_grid
from msdash.figures.validate import performance_figures, search_figure
from msdash.report.validation import caveats, method
from msdash.web.callbacks import browser_callback, callback
from msdash.web.notices import message
from msdash.web.pages.validate import grids, ids
from msdash.web.pages.validate.holdout import holdout_sentences
from msdash.web.pages.validate.measures import as_share, measures_shown
from msdash.web.sliders import show_readings
from msdash.web.tables import grid_outputs
from msdash.web.view import VIEW, Query, View, control_id

_LATER = {"prevent_initial_call": True}

# Dash holds this back until all its inputs have been answered, so no older result is left.
browser_callback(
    "nestedError",
    "drawn",
    Input(ids.DRAWN, "data"),
    Input(ids.MEASURES, "children"),
    Input(ids.PERMUTATION_JOB, "data"),
    **_LATER,
)
browser_callback("nestedError", "searched", Input(ids.SEARCHED, "data"), **_LATER)
browser_callback("validate", "useCell", Input(ids.MAP, "clickData"), **_LATER)
browser_callback("validate", "useRow", Input(ids.TRIED, "selectedRows"), **_LATER)


@callback(Output(ids.TEST_SET_STATE, "children"), Input(VIEW, "data"))
def follow_view(query: Query) -> str:
    """The sentences on the test set. Settings that cannot be analysed are refused here."""
    view = View.of(query)
    if (pipeline := view.pipeline()).curve:
        show_readings(pipeline)
    return holdout_sentences(view)


@callback(
    *(Output(graph, "figure") for graph in (*ids.FIGURES, ids.MAP)),
    *grid_outputs(ids.SAMPLES),
    *grid_outputs(ids.TRIED),
    Output(ids.METHOD, "children"),
    Output(ids.DRAWN, "data"),
    Input(ids.READY, "data"),
    **_LATER,
)
def draw(ready: dict[str, Any]) -> tuple[Any, ...]:
    pipeline = View.of(ready["query"]).pipeline()
    result, grid = nested(pipeline), search_grid(pipeline)
    return (
        *performance_figures(result.performance, pipeline.study, pipeline.samples.names),
        search_figure(grid, searched_errors(result, grid)),
        *grids.sample_contents(pipeline, result.performance),
        *grids.tried_contents(pipeline, result),
        method(pipeline, result),
        ready["turn"],
    )


@callback(
    Output(ids.MEASURES, "children"),
    Input(ids.READY, "data"),
    Input(control_id(ids.PREVALENCE, "percent"), "value"),
    **_LATER,
)
def show_measures(ready: dict[str, Any] | None, percent: float | None) -> list[Component]:
    if not ready:
        raise PreventUpdate
    pipeline = View.of(ready["query"]).pipeline()
    result = nested(pipeline)
    shown = measures_shown(result.performance, as_share(percent))
    return [*shown, *(message(text, "warning") for text in caveats(pipeline, result))]
