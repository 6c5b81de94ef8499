"""The figures follow the controls at once; the ranking does too, or else comes from a job."""

import math
from typing import Any

from dash import Input, Output, State, html, no_update, set_props
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from msdash.analysis.finding import percent_range
from msdash.analysis.serial.machines import Machines, machines
from msdash.analysis.serial.pipeline import Serial
from msdash.analysis.serial.series import marker_series
from msdash.analysis.serial.summary import cautions, left_out_sentence, used_sentence
from msdash.analysis.serial.verdict import nested_error, verdict
from msdash.data.errors import InputError
from msdash.figures import serial as figures
from msdash.report.serial import auc_table, machines_table, ranking_table, rules_matrix
from msdash.serial.neighbours import describe
from msdash.serial.search import SHORTLIST, Choice, SerialSearch
from msdash.simulate.serial import serial_demo
from msdash.web.callbacks import browser_callback, callback
from msdash.web.jobs import JOBS, Work, job_status
from msdash.web.notices import message
from msdash.web.pages.serial import grids
from msdash.web.pages.serial import layout as ids
from msdash.web.pages.serial.choices import machines_key, quick_search, search_key, serial_of
from msdash.web.parts import statistic
from msdash.web.polling import next_poll, polls_allowed, polls_made, was_clicked
from msdash.web.tables import grid_outputs, html_table
from msdash.web.view import GO, VIEW, Query, View, go_to, workspace

_DEMO_STUDY = "serial-demo"
_MOSTLY_MISSED = 0.75
_FEW_ALARMS = "Most cases raise no alarm. Where cases are rare, try fewer votes or more neighbours."

for _grid in (grids.RANKING, grids.AUCS, grids.TESTS):
    browser_callback(
        "serial",
        "chooseMarker",
        Input(_grid, "cellClicked"),
        State(_grid, "rowData"),
        prevent_initial_call=True,
    )


@callback(
    Output(ids.DEMO, "disabled"),
    Input(ids.DEMO, "n_clicks"),
    running=[(Output(ids.DEMO, "children"), "Simulating…", "Open the simulated serial demo")],
    prevent_initial_call=True,
)
def open_demo(_clicks: int) -> bool:
    study = workspace().create(serial_demo(), _DEMO_STUDY)
    set_props(GO, {"data": go_to("serial", {"study": study})})
    return True


@callback(
    Output(ids.TRAJECTORIES, "figure"),
    Output(ids.SCATTER, "figure"),
    Output(ids.HORIZONS, "figure"),
    Output(ids.AUC, "children"),
    *grid_outputs(grids.AUCS),
    Output(ids.USED, "children"),
    Output(ids.LEFT_OUT, "children"),
    Output(ids.NOTES, "children"),
    Output(ids.RULES, "children"),
    Input(VIEW, "data"),
)
def follow_view(query: Query) -> tuple[Any, ...]:
    serial = serial_of(View.of(query))
    series = marker_series(serial)
    colours = figures.serial_colours(serial.cohort.study, series.classes)
    level, change = (serial.separation[letter].auc[serial.marker] for letter in "LM")
    read_as = html.P(["Read as: ", " ".join(serial.cohort.reading.notes)], className="help")
    return (
        figures.trajectories(series, colours),
        figures.against_history(series, colours),
        figures.errors_by_horizon(series, serial.curves()),
        f"AUC: level {level:.2f}, change {change:.2f}" if math.isfinite(level) else "",
        *grids.contents_of(auc_table(serial)),
        used_sentence(serial),
        left_out_sentence(serial),
        [read_as, *(message(text, "warning") for text in cautions(serial))],
        html_table(rules_matrix(serial)),
    )


@callback(
    Output(ids.FINDING, "children"),
    Output(ids.NESTED, "children"),
    Output(ids.TRIED, "children"),
    *grid_outputs(grids.RANKING),
    Output(ids.STATUS, "children"),
    Output(ids.AGAIN, "hidden"),
    polls_allowed(ids.POLL),
    Output(ids.JOB, "data"),
    Input(VIEW, "data"),
    polls_made(ids.POLL),
    Input(ids.AGAIN, "n_clicks"),
    State(ids.JOB, "data"),
)
def follow_search(query: Query, polls: int | None, _: int, watched: str | None) -> tuple[Any, ...]:
    serial = _unless_refused(view := View.of(query))
    found = quick_search(serial)
    work: Work[SerialSearch] | None = None if found else lambda job: serial.search(job.progress)
    job = JOBS.follow(search_key(view, serial), watched, work, again=was_clicked(ids.AGAIN))
    if job and job.state == "done":
        found = job.result
    if found or not job:
        return *_findings(serial, found), None, True, no_update, None
    running = not job.ended_early
    return *_findings(serial, None), job_status(job), running, next_poll(polls, running), job.id


@callback(
    Output(ids.SVM, "children"),
    Output(ids.SVM_RUN, "hidden"),
    polls_allowed(ids.SVM_POLL),
    Output(ids.SVM_JOB, "data"),
    Input(VIEW, "data"),
    polls_made(ids.SVM_POLL),
    Input(ids.SVM_RUN, "n_clicks"),
    State(ids.SVM_JOB, "data"),
)
def follow_machines(
    query: Query, polls: int | None, _: int, watched: str | None
) -> tuple[Any, ...]:
    serial, clicked = _unless_refused(view := View.of(query)), was_clicked(ids.SVM_RUN)
    work: Work[Machines] | None = (lambda job: machines(serial, job.progress)) if clicked else None
    job = JOBS.follow(machines_key(view, serial), watched, work, again=clicked)
    if job and job.state == "done" and job.result:
        return html_table(machines_table(job.result).shown), True, 0, None
    running = bool(job and not job.ended_early)
    return job_status(job, watched), running, next_poll(polls, running), job.id if job else None


def _unless_refused(view: View) -> Serial:
    try:
        return serial_of(view)
    except InputError:
        # `follow_view` meets the same refusal, and shows it.
        raise PreventUpdate from None


def _findings(serial: Serial, found: SerialSearch | None) -> tuple[Any, ...]:
    if found is None:
        text = "The markers are not yet ranked under these settings."
        return ids.QUESTION, None, text, *grids.contents_of(ranking_table(serial, None))
    errors = [
        _nested("Nested error with history", serial, found.with_history),
        _nested("On levels alone", serial, found.level_only),
        statistic("Guessing", "50%", "Each error is the mean of\nmissed and false alarms"),
    ]
    if nested_error(found.with_history, serial.moments).missed > _MOSTLY_MISSED:
        errors.append(message(_FEW_ALARMS))
    tried = (
        f"Each marker, and each pair of the best {SHORTLIST}, on its best features, leaving out "
        f"one subject at a time. The best of {found.tried:,} tries is optimistic: "
        "see the nested error."
    )
    markers = [serial.visits.markers[one.candidate[0][0]] for one in found.ranking]
    ranking = grids.contents_of(ranking_table(serial, found), markers)
    return verdict(found, serial.moments), errors, tried, *ranking


def _nested(title: str, serial: Serial, choice: Choice) -> Component:
    nested = nested_error(choice, serial.moments)
    text = (
        f"{nested.missed:.0%} missed, {nested.false_alarms:.0%} false alarms\n"
        f"Best: {describe(choice.best, serial.visits.markers)}"
    )
    return statistic(title, f"{nested.error.value:.0%} ({percent_range(nested.error)})", text)
