"""The Serial page's ids, its arrangement, and what it says when it cannot analyse."""

import json
from urllib.parse import urlencode

from dash import dcc, html
from dash.development.base_component import Component

from msdash.analysis.serial.pipeline import SerialCohort
from msdash.analysis.serial.records import records_of
from msdash.data.errors import InputError
from msdash.report import serial as texts
from msdash.serial.options import MissingColumn, Question
from msdash.web.pages.serial import grids
from msdash.web.pages.serial.choices import PREFIX, cohort_of
from msdash.web.pages.serial.sidebar import sidebar
from msdash.web.parts import card, empty, frame, graph
from msdash.web.polling import poller
from msdash.web.tables import ROW_ID, result_grid
from msdash.web.view import View

FINDING, USED, LEFT_OUT, NOTES = "serial-finding", "serial-used", "serial-left-out", "serial-notes"
NESTED, STATUS, AGAIN, TRIED = "serial-nested", "serial-status", "serial-again", "serial-tried"
TRAJECTORIES, SCATTER, HORIZONS = "serial-trajectories", "serial-scatter", "serial-horizons"
POLL, JOB, DEMO, AUC = "serial-poll", "serial-job", "serial-demo", "serial-auc"
RULES, SVM, SVM_RUN = "serial-rules", "serial-svm", "serial-svm-run"
SVM_POLL, SVM_JOB = "serial-svm-poll", "serial-svm-job"
QUESTION = "Does a marker's change warn earlier than its level?"


def layout(view: View) -> Component:
    records, cohort = records_of(view.study), None
    try:
        cohort = cohort_of(view)
        results = _results(cohort)
    except Question as question:
        results = [_ask(question)]
    except InputError as error:
        results = [_needs(error)]
    return frame(results, sidebar(view, records, cohort) if records.columns else None, "serial")


def _ask(question: Question) -> Component:
    option = PREFIX + question.option
    answers = [
        html.A(meaning, href=f"?{urlencode({option: json.dumps(value)})}", className="button")
        for value, meaning in question.answers.items()
    ]
    text = (
        f"{question.cause[0].upper()}{question.cause[1:]}. Your answer holds for the whole table."
    )
    return empty("Which is meant?", text, *answers)


def _needs(error: InputError) -> Component:
    ways_out = (
        html.Button("Open the simulated serial demo", id=DEMO, className="primary"),
        html.A("Load a table of visits", href="/data?new=true", className="button"),
    )
    if not isinstance(error, MissingColumn):
        return empty("These visits cannot be followed", str(error), *ways_out)
    text = (
        f"In this study {error.cause}. The page needs several samples from each subject, and a "
        "column each for the subject, the class and the time: a date, or a number such as the "
        "years before diagnosis. A plain table of visits, with no spectra, will do."
    )
    return empty(QUESTION, text, *ways_out)


def _results(cohort: SerialCohort) -> list[Component]:
    progress = [html.Div(id=STATUS), html.Button("Rank the markers", id=AGAIN, hidden=True)]
    headline = [
        html.P(id=FINDING, className="finding", role="status"),
        html.Div(
            [html.Div(id=NESTED, className="statistics merits"), *progress],
            className="serial-nested",
        ),
        html.P([html.Strong(id=USED), " ", html.Span(id=LEFT_OUT)], className="help"),
        html.Div(id=NOTES, className="stack"),
    ]
    figures = [
        card("Each subject over time", texts.TRAJECTORIES, graph(TRAJECTORIES, height=260)),
        card(
            "The value against its own history",
            texts.AGAINST_HISTORY,
            graph(SCATTER, height=260),
            tools=html.Span(id=AUC, className="reading"),
        ),
    ]
    tables = [
        card(
            "Markers and pairs, by their error",
            html.Span(id=TRIED),
            result_grid(grids.RANKING, getRowId=ROW_ID),
        ),
        card(
            "Case moments against control moments",
            "The AUC of each marker's level, of its change, and of that change scaled by the "
            "spread of its history. 0.5 is chance; under it, the cases are lower.",
            result_grid(grids.AUCS, getRowId=ROW_ID),
        ),
    ]
    run = html.Button("Try it", id=SVM_RUN, className="small")
    other_rules = [
        card(texts.RULES_TITLE, texts.RULES, html.Div(id=RULES)),
        card(texts.MACHINES_TITLE, texts.MACHINES, html.Div(id=SVM), tools=run),
    ]
    return [
        html.Div(headline, className="headline stack"),
        html.Div(figures, className="columns"),
        card("How early it warns", texts.HORIZONS, graph(HORIZONS, height=240)),
        html.Div(tables, className="serial-tables"),
        card(
            "Mann-Whitney tests",
            "One value a subject, from the visits up to diagnosis; the means need four visits. "
            "The ratio is of the medians, cases over controls; q allows for the number of markers.",
            result_grid(grids.TESTS, grids.mann_whitney_contents(cohort), getRowId=ROW_ID),
        ),
        html.Div(other_rules, className="serial-rules"),
        *(poller(POLL), dcc.Store(JOB), poller(SVM_POLL), dcc.Store(SVM_JOB)),
    ]
