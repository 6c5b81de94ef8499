"""What follows the view, and what follows the honest error once it is known."""

from typing import Any

from dash import Input, Output
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from msdash.analysis.honest import Nested, nested, searched_errors
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.tried import search_grid
from msdash.figures.validate import performance_figures, search_figure
from msdash.report.performance import predictions_table
from msdash.report.section import Cell
from msdash.report.tried import tried_table
from msdash.report.validation import caveats, method
from msdash.web.callbacks import browser_callback, callback
from msdash.web.notices import message
from msdash.web.pages.validate import ids
from msdash.web.pages.validate.measures import as_share, measures_shown
from msdash.web.sliders import readings
from msdash.web.view import VIEW, Query, View, control_id

_LATER = {"prevent_initial_call": True}
_NUMBER = {"type": "numericColumn", "cellDataType": "number"}
_PERCENT = {
    **_NUMBER,
    "valueFormatter": {"function": "params.value == null ? '' : d3.format('.1f')(params.value)"},
}

browser_callback("controls", "read", Input(ids.READINGS, "data"), **_LATER)
# Dash holds this back until all its inputs have been answered, so no older result is left.
browser_callback(
    "validate",
    "drawn",
    Input(ids.DRAWN, "data"),
    Input(ids.MEASURES, "children"),
    Input(ids.PERMUTATION_JOB, "data"),
    **_LATER,
)
browser_callback("validate", "searched", Input(ids.SEARCHED, "data"), **_LATER)
browser_callback("validate", "useCell", Input(ids.MAP, "clickData"), **_LATER)
browser_callback("validate", "useRow", Input(ids.TRIED, "selectedRows"), **_LATER)


@callback(Output(ids.READINGS, "data"), Input(VIEW, "data"))
def follow_view(query: Query) -> dict[str, Any]:
    """Also the place where settings that cannot be analysed are refused."""
    pipeline = View.of(query).pipeline()
    return readings(pipeline) if pipeline.curve else {}


@callback(
    *(Output(graph, "figure") for graph in (*ids.FIGURES, ids.MAP)),
    *(
        Output(grid, part)
        for grid in (ids.SAMPLES, ids.TRIED)
        for part in ("columnDefs", "rowData")
    ),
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
        *_samples(pipeline, result),
        *_tried(pipeline, result),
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


def _samples(pipeline: Pipeline, result: Nested) -> tuple[list[Any], list[Any]]:
    table = predictions_table("", "", result.performance, pipeline.samples.names)
    classes = result.performance.classes
    columns: list[dict[str, Any]] = [
        {"field": str(number), "headerName": title, "flex": 1, "minWidth": 85}
        for number, title in enumerate((*table.header[:3], *(f"{name} (%)" for name in classes)))
    ]
    rows = [
        {str(number): _percent(cell) if number >= 3 else cell for number, cell in enumerate(row)}
        for row in table.rows
    ]
    columns[0] |= {"flex": 2, "minWidth": 130, "tooltipField": "0"}
    return [*columns[:3], *({**column, **_PERCENT} for column in columns[3:])], rows


def _tried(pipeline: Pipeline, result: Nested) -> tuple[list[Any], list[Any]]:
    columns = [
        {"field": "text", "headerName": "Settings", "flex": 1, "tooltipField": "text"},
        {"field": "error", "headerName": "Tuning error (%)", "width": 120, **_PERCENT},
        {"field": "folds", "headerName": "Folds that chose it", "width": 130, **_NUMBER},
    ]
    every = (*result.settings, *(settings for settings, _ in result.failed))
    rows = [
        {
            "text": text,
            "error": _percent(error),
            "folds": folds,
            "settings": {"preset": settings.preset, **settings.overrides()},
        }
        for settings, (text, error, folds) in zip(
            every, tried_table(pipeline, result).rows, strict=True
        )
    ]
    return columns, rows[::-1]


def _percent(share: Cell) -> float | None:
    return round(100 * share, 1) if isinstance(share, float) else None
