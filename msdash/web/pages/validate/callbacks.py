"""What follows the view, and what follows the nested error once it is known."""

from typing import Any

from dash import Input, Output, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.importance import peak_importance
from msdash.analysis.validate.nested import nested, searched_errors
from msdash.analysis.validate.subjects import by_subject
from msdash.analysis.validate.tried import search_grid
from msdash.figures.calibration import calibration_figure
from msdash.figures.importance import importance_figure
from msdash.figures.validate import performance_figures, search_figure
from msdash.report.calibration import assumption
from msdash.report.importance import IMPORTANCE, IMPORTANCE_TITLE
from msdash.report.subjects import always_wrong, subjects_summary, subjects_table
from msdash.report.validation import caveats, method
from msdash.validation.reliability import Probabilities
from msdash.web.callbacks import browser_callback, callback
from msdash.web.notices import message
from msdash.web.pages.validate import grids, ids
from msdash.web.pages.validate.holdout import holdout_sentences
from msdash.web.pages.validate.measures import as_share, measures_shown, usable
from msdash.web.parts import card, graph
from msdash.web.sliders import show_readings
from msdash.web.tables import EMPTY_GRID, grid_contents, grid_outputs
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
    Output(ids.MAP, "figure"),
    *grid_outputs(ids.TRIED),
    Output(ids.METHOD, "children"),
    Output(ids.IMPORTANCE, "children"),
    Output(ids.DRAWN, "data"),
    Input(ids.READY, "data"),
    **_LATER,
)
def draw(ready: dict[str, Any]) -> tuple[Any, ...]:
    pipeline = View.of(ready["query"]).pipeline()
    result, grid, scores = nested(pipeline), search_grid(pipeline), peak_importance(pipeline)
    bars = scores and graph(f"{ids.IMPORTANCE}-bars", importance_figure(scores), 230)
    return (
        search_figure(grid, searched_errors(result, grid)),
        *grids.tried_contents(pipeline, result),
        method(pipeline, result),
        card(IMPORTANCE_TITLE, IMPORTANCE, bars) if scores else None,
        ready["turn"],
    )


@callback(
    Output(ids.MEASURES, "children"),
    Output(ids.ASSUMPTION, "children"),
    *(Output(figure, "figure") for figure in (*ids.FIGURES, ids.CALIBRATION)),
    *grid_outputs(ids.SAMPLES),
    Output(ids.SUBJECTS_SAID, "children"),
    *grid_outputs(ids.SUBJECTS),
    Input(ids.READY, "data"),
    Input(control_id(ids.PREVALENCE, "percent"), "value"),
    **_LATER,
)
def show_predictions(ready: dict[str, Any] | None, percent: float | None) -> tuple[Any, ...]:
    """All that the prevalence can change."""
    if not ready:
        raise PreventUpdate
    pipeline, prevalence = View.of(ready["query"]).pipeline(), as_share(percent)
    result = nested(pipeline)
    performance = result.performance
    shown = Probabilities.of(performance, pipeline.settings.is_balanced, usable(prevalence))
    warnings = (message(text, "warning") for text in caveats(pipeline, result))
    return (
        [*measures_shown(performance, prevalence), *warnings],
        assumption(shown),
        *performance_figures(performance, pipeline.study, pipeline.samples.names, shown),
        calibration_figure(shown.calibration(), performance.classes),
        *grids.sample_contents(pipeline, shown),
        *_subjects(pipeline, shown),
    )


def _subjects(pipeline: Pipeline, shown: Probabilities) -> tuple[Any, ...]:
    """The sentences on the subjects, and their grid. With neither, their card is hidden."""
    if (subjects := by_subject(pipeline, shown.performance)) is None:
        return None, *EMPTY_GRID
    said: list[Component] = [html.P(subjects_summary(subjects, shown.performance))]
    if caution := always_wrong(subjects, named=True):
        said.append(message(caution, "warning"))
    return said, *grid_contents(subjects_table(subjects, shown).columns[:5], max_rows=5)
