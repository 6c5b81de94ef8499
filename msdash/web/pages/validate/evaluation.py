"""An evaluation on a page: of the locked test set, and of an outside cohort alike."""

from typing import Any

from dash import MATCH, Input, Output, State, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from msdash.analysis.validate.evaluations import first_cohorts, is_first, performance_of
from msdash.data.study import Evaluation, Study
from msdash.figures.validate import performance_figures
from msdash.report import evaluation as words
from msdash.report.performance import FIGURES
from msdash.web.callbacks import callback
from msdash.web.notices import message
from msdash.web.pages.validate import ids
from msdash.web.pages.validate.measures import as_share, figure_cards, measures_shown
from msdash.web.parts import card
from msdash.web.tables import grid_contents, html_table, result_grid
from msdash.web.view import VIEW, Query, View, control_id

_MARKERS_IN_VIEW = 4


def evaluation_shown(
    name: str, evaluation: Evaluation, study: Study, measures: Component
) -> list[Component]:
    """The result, its `measures`, the markers and the figures. `name` begins the elements' ids."""
    shown = [html.P(words.result_sentence(evaluation), className="verdict"), measures]
    if not is_first(study, evaluation):
        shown.insert(1, message(words.LATER_LOOK, "warning"))
    if said := words.markers_sentence(evaluation):
        contents = grid_contents(words.markers_table(name, evaluation).shown, _MARKERS_IN_VIEW)
        shown += [html.P(said), result_grid(f"{name}-markers", contents)]
    figures = performance_figures(performance_of(evaluation), study, evaluation.names)
    cards = figure_cards([f"{name}-{figure}" for figure, *_ in FIGURES], figures)
    title = html.Summary("Confusion matrix, ROC curve and each sample's probability")
    return [
        *shown,
        html.Details([title, html.Div(cards, className="three")]),
        html.P(words.circumstances(evaluation), className="help"),
    ]


def recorded_shown(name: str, evaluation: Evaluation, study: Study) -> list[Component]:
    """One of the study's evaluations on Validate: a record, which follows only the prevalence."""
    measures = html.Div(id={ids.EVALUATED: evaluation.time}, className="stack")
    return evaluation_shown(name, evaluation, study, measures)


@callback(
    Output({ids.EVALUATED: MATCH}, "children"),
    Input(control_id(ids.PREVALENCE, "percent"), "value"),
    Input({ids.EVALUATED: MATCH}, "id"),
    State(VIEW, "data"),
)
def show_measures(percent: float | None, own: dict[str, str], query: Query) -> list[Component]:
    study = View.of(query).study
    for each in (*study.evaluations, *study.outside):
        if each.time == own[ids.EVALUATED]:
            return measures_shown(performance_of(each), as_share(percent))
    raise PreventUpdate


def cohort_cards(study: Study) -> list[Component]:
    """A card for each outside cohort's first evaluation; the last one lists the later looks."""
    firsts = first_cohorts(study)
    text = "Its first evaluation, on Predict: a record, which does not follow the sliders."
    cards = []
    for at, each in enumerate(firsts, 1):
        shown = recorded_shown(f"outside-{at}", each, study)
        if at == len(firsts) < len(study.outside):
            shown.append(html_table(words.cohorts_table(study).shown))
        content = html.Div(shown, id=f"outside-{at}", className="stack")
        cards.append(card(f"Outside cohort: {each.cohort}", text, content, topic="Outside cohort"))
    return cards


def cohort_invitation() -> Component:
    said: list[Any] = [
        "Stronger still is an outside cohort: on ",
        html.A("Predict", href="/predict"),
        ", drop spectra with known classes, or choose another study.",
    ]
    return html.P(said, className="help")
