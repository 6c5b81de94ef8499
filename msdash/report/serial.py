"""The serial analysis in the report. The page shows the same tables."""

import numpy as np

from msdash.analysis.finding import percent_range
from msdash.analysis.serial.pipeline import Cohort, Serial
from msdash.analysis.serial.series import marker_series
from msdash.analysis.serial.summary import cautions, left_out_sentence, used_sentence
from msdash.analysis.serial.verdict import nested_error, verdict
from msdash.data.arrays import finite_or_none
from msdash.figures import serial as figures
from msdash.report.section import Cell, Digest, Form, ReportFigure, ReportTable, Section
from msdash.serial.horizons import HorizonCurve
from msdash.serial.neighbours import describe
from msdash.serial.options import Rule
from msdash.serial.ranksum import SUMMARIES
from msdash.serial.search import FOLDS, REPEATS, SHORTLIST, SerialSearch

LETTERS = (
    "L is the level, H the mean of the history, M the change L − H, "
    "and S that change over the history's standard deviation."
)
TRAJECTORIES = (
    "One line a subject (at most 150 a class), a dot at each moment used, the horizon shaded. "
    "Controls with no time of diagnosis end at 0."
)
AGAINST_HISTORY = (
    "Each point is a moment. Above the line the marker has risen; below, it has fallen."
)
HORIZONS = (
    "Each subject is classified by the others. "
    "A marker picked for being the strongest looks a little better here than it is."
)
TEST_COLUMNS = ("Cases", "Controls", "Ratio", "p", "q")
_ROWS_OPEN = 12
_UNRANKED = "The markers were not ranked on the Serial page, so no honest error is given here."


def ranking_table(serial: Serial, found: SerialSearch) -> ReportTable:
    names = serial.visits.markers
    rows = [
        (describe(one.candidate, names), one.error, one.missed, one.false_alarms, one.moments)
        for one in found.ranking
    ]
    header = "Marker (features)", "Error", "Missed", "False alarms", "Moments"
    title = "Markers and pairs, by their error"
    forms: list[Form] = ["text", "share", "share", "share", "count"]
    note = "The error is the mean of the next two. The best one flatters, since it was picked."
    return ReportTable(
        "serial-ranking", title, header, rows, forms, note=note, rows_open=_ROWS_OPEN
    )


def auc_table(serial: Serial) -> ReportTable:
    """The best separated first, in either direction."""
    level, areas = serial.separation["L"], np.array([one.auc for one in serial.separation.values()])
    rows = [
        (
            serial.visits.markers[marker],
            *map(finite_or_none, areas[:, marker]),
            int(level.cases[marker] + level.controls[marker]),
        )
        for marker in np.argsort(-np.fmax.reduce(np.abs(areas - 0.5)), kind="stable")
    ]
    header = "Marker", "AUC of L", "AUC of M", "AUC of S", "Moments"
    title = "Case moments against control moments"
    forms: list[Form] = ["text", "fixed", "fixed", "fixed", "count"]
    note = "An AUC of 0.5 is chance; under 0.5, the cases are lower."
    return ReportTable("serial-auc", title, header, rows, forms, note=note, rows_open=_ROWS_OPEN)


def mann_whitney_table(cohort: Cohort) -> ReportTable:
    tests = cohort.tests.values()
    rows = []
    for marker in np.argsort(np.fmin.reduce([test.p_value for test in tests]), kind="stable"):
        row: list[Cell] = [cohort.visits.markers[marker]]
        for test in tests:
            row += [int(test.cases[marker]), int(test.controls[marker])]
            row += [
                finite_or_none(each[marker]) for each in (test.ratio, test.p_value, test.q_value)
            ]
        rows.append(row)
    titles = [f"{title}: {column}" for title, _ in SUMMARIES.values() for column in TEST_COLUMNS]
    header, digest = ["Marker", *titles], _test_by_test(rows)
    return ReportTable(
        "serial-mann-whitney",
        "Mann-Whitney tests",
        header,
        rows,
        digest=digest,
        rows_open=_ROWS_OPEN,
    )


def _test_by_test(rows: list[list[Cell]]) -> Digest:
    """A page has no room for the three tests side by side."""
    width = len(TEST_COLUMNS)
    stacked = [
        [marker, title, *cells[width * at : width * (at + 1)]]
        for marker, *cells in rows
        for at, (title, _) in enumerate(SUMMARIES.values())
    ]
    forms: list[Form] = ["text", "text", "count", "count", "number", "p", "p"]
    return Digest(["Marker", "Of each subject", *TEST_COLUMNS], stacked, forms)


def _horizon_table(serial: Serial, curves: list[HorizonCurve]) -> ReportTable:
    rows = [
        (describe(curve.candidate, serial.visits.markers), *map(finite_or_none, point))
        for curve in curves
        for point in zip(curve.horizons, curve.missed, curve.false_alarms, strict=True)
    ]
    header = "Marker (features)", "Horizon (years)", "Missed", "False alarms"
    return ReportTable("serial-horizons", "Errors by horizon", header, rows, file_only=header)


def _moments(serial: Serial) -> str:
    rule = serial.rule
    return (
        f"Following Gammerman (2006), each visit with at least {rule.history} earlier ones was a "
        f"moment; a case's moment counted if diagnosis followed within {rule.horizon:g} years. "
        f"{used_sentence(serial)} {left_out_sentence(serial)}"
    )


def _method(rule: Rule) -> str:
    return (
        f"{LETTERS} On their normal scores, a moment was called a case if at least {rule.votes} of "
        f"its {rule.neighbours} nearest moments of other subjects were."
    )


def _nested_errors(serial: Serial, found: SerialSearch) -> str:
    choices = found.with_history, found.level_only
    errors = [nested_error(one, serial.moments).error for one in choices]
    with_history, level = (f"{e.value:.0%} (95% interval {percent_range(e)})" for e in errors)
    return (
        f"The mean of missed cases and false alarms was {with_history} with history and {level} "
        f"without; guessing gives 50%. That allows for picking the best marker, or pair among the "
        f"best {SHORTLIST}, by {FOLDS}-fold validation by subject, {REPEATS} times over."
    )


def serial_section(serial: Serial, found: SerialSearch | None) -> Section:
    """`found` is None if the markers have not been ranked under these choices."""
    curves = serial.curves()
    paragraphs = [
        _nested_errors(serial, found) if found else _UNRANKED,
        _moments(serial),
        _method(serial.rule),
        " ".join([*cautions(serial), *serial.cohort.reading.notes]),
    ]
    series = marker_series(serial)
    colours = figures.serial_colours(serial.cohort.study, series.classes)
    shown = [
        ReportFigure(
            "serial-trajectories",
            "Each subject over time",
            TRAJECTORIES,
            figures.trajectories(series, colours, named=False),
        ),
        ReportFigure(
            "serial-history",
            "The value against its own history",
            AGAINST_HISTORY,
            figures.against_history(series, colours, named=False),
        ),
        ReportFigure(
            "serial-horizons",
            "How early it warns",
            HORIZONS,
            figures.errors_by_horizon(series, curves),
            wide=True,
        ),
    ]
    tables = [
        *([ranking_table(serial, found)] if found else []),
        auc_table(serial),
        mann_whitney_table(serial.cohort),
        _horizon_table(serial, curves),
    ]
    finding = verdict(found, serial.moments) if found else ""
    return Section("Serial samples", paragraphs, shown, tables, finding=finding)
