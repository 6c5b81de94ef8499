"""The card of the small panel."""

from typing import Any

from dash import Input, Output, State, dcc, html, no_update, set_props
from dash.development.base_component import Component

from msdash.analysis.learners.learner import method_of
from msdash.analysis.learners.trials import trial_key
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.nested import nested, nested_key
from msdash.analysis.validate.panel import SmallPanel, panel_settings, small_panel, was_looked_at
from msdash.analysis.validate.tried import after_searching
from msdash.data.progress import part_of
from msdash.figures.panel import panel_figure
from msdash.models.panel import panel_sizes
from msdash.report import panel as words
from msdash.report.formats import formatted, interval
from msdash.validation.performance import Performance
from msdash.web.callbacks import browser_callback, callback
from msdash.web.jobs import JOBS, Job, job_status
from msdash.web.notices import message
from msdash.web.pages.validate import ids
from msdash.web.parts import card, field, graph, statistic
from msdash.web.polling import next_poll, poller, polls_allowed, polls_made, was_clicked
from msdash.web.tables import html_table
from msdash.web.view import CHANGE, VIEW, Query, View, workspace

_FIND, _USE, _RESULT, _FIGURE = "panel-find", "panel-use", "panel-result", "panel-curve"
_POLL, _JOB, _TRIED = "panel-poll", "panel-job", "panel-tried"
_LIMIT, _LIMITS = "panel-limit", (3, 5, 10, 15, 20)

_Found = tuple[SmallPanel, Performance]
"""The panel, and the nested performance of the study's classifier."""


def panel_card() -> Component:
    return card(
        "Small panel",
        f"{words.PANEL} A panel shown counts as a setting tried.",
        html.Div(id=_RESULT, className="stack"),
        poller(_POLL),
        dcc.Store(_JOB),
        dcc.Store(_TRIED),
        tools=[
            html.Button("Find a panel", id=_FIND),
            html.Button("Use this panel", id=_USE, hidden=True),
        ],
        name="nested",
    )


browser_callback("nestedError", "searched", Input(_TRIED, "data"), prevent_initial_call=True)


@callback(
    Output(_RESULT, "children"),
    Output(_FIND, "hidden"),
    Output(_USE, "hidden"),
    polls_allowed(_POLL),
    Output(_JOB, "data"),
    Output(_TRIED, "data"),
    Input(_FIND, "n_clicks"),
    polls_made(_POLL),
    Input(ids.READY, "data"),
    State(_JOB, "data"),
    State(VIEW, "data"),
    prevent_initial_call=True,
)
def find_panel(_clicks: int, polls: int, _ready: Any, watched: str | None, query: Query) -> Any:
    view, store = View.of(query), workspace()
    settings = panel_settings(view.settings)
    # The study as it is once the panel has been seen, so that the key outlasts recording that.
    pipeline = Pipeline(after_searching(view.study, [settings]), view.settings)

    def work(job: Job[_Found]) -> _Found:
        panel = small_panel(pipeline, part_of(job.progress, 0, 0.95))
        own = nested(pipeline, part_of(job.progress, 0.95, 1)).performance
        return panel, own

    clicked, seen = was_clicked(_FIND), was_looked_at(view.pipeline())
    key = "panel", view.study_id, nested_key(pipeline), trial_key(pipeline, settings)
    job = JOBS.follow(key, watched, work if clicked or seen else None, again=clicked)
    if job and job.running:
        return job_status(job), True, True, next_poll(polls), job.id, no_update
    if not (job and job.result and (clicked or seen or job.id == watched)):
        return job_status(job, watched), False, True, 0, job and job.id, no_update
    if not seen:
        store.update(view.study_id, lambda study: after_searching(study, [settings]))
    shown, in_use = _shown(pipeline, *job.result), settings == view.settings
    return shown, True, in_use, 0, None, no_update if seen else job.id


@callback(Input(_USE, "n_clicks"), State(VIEW, "data"), prevent_initial_call=True)
def use_panel(_clicks: int, query: Query) -> None:
    settings = View.of(query).settings
    own = panel_settings(settings).model_dump().items()
    set_props(CHANGE, {"data": {name: new for name, new in own if new != getattr(settings, name)}})


@callback(Input(_LIMIT, "value"), State(VIEW, "data"), prevent_initial_call=True)
def limit_panel(most: int | None, query: Query) -> None:
    if most != View.of(query).settings.max_peaks:
        set_props(CHANGE, {"data": {"max_peaks": most}})


def _limit(most: int | None) -> Component:
    """For an assay that has room for only so many molecules."""
    options = sorted({*_LIMITS, most or _LIMITS[0]})
    usual = f"{panel_sizes(None)[0]:.0f}"
    choice = dcc.Dropdown(options, most, id=_LIMIT, placeholder=usual, searchable=False)
    return field("Molecules at most", choice)


def _shown(pipeline: Pipeline, panel: SmallPanel, own: Performance) -> list[Component]:
    method, balanced = method_of(pipeline.settings), panel.curve.balanced

    def error(title: str, performance: Performance) -> Component:
        estimate = words.tuned_error(performance, balanced)
        text = f"{interval(estimate)}\nnested {'balanced ' * balanced}error"
        return statistic(title, formatted(estimate.value, "share"), text)

    figures = [
        statistic("Molecules", str(len(panel.molecules)), words.fold_sizes(panel)),
        error("The panel", panel.performance),
        statistic("The study's classifier", "This panel", "It is what is tested and saved")
        if method.name == "panel"
        else error(f"The study's classifier: {method.title}", own),
    ]
    figures += [_limit(pipeline.settings.max_peaks)] * (method.name == "panel")
    weights = words.WEIGHTS.format(own.classes[0])
    halves = [
        [graph(_FIGURE, panel_figure(panel.curve), 240), html.P(words.CURVE, className="help")],
        [html_table(words.panel_columns(panel)), html.P(weights, className="help")],
    ]
    return [
        html.Div(figures, className="statistics merits"),
        *(message(text, "warning") for text in words.panel_cautions(panel)),
        html.Div([html.Div(half, className="stack") for half in halves], className="columns"),
    ]
