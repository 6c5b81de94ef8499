"""The serial analysis in the report. The page shows the same tables."""

from dataclasses import replace
from itertools import chain, product

import numpy as np

from msdash.analysis.finding import percent_range
from msdash.analysis.serial import machines
from msdash.analysis.serial.pipeline import Serial, SerialCohort
from msdash.analysis.serial.series import marker_series
from msdash.analysis.serial.summary import cautions, left_out_sentence, used_sentence
from msdash.analysis.serial.verdict import nested_error, verdict
from msdash.data.words import counted
from msdash.figures import serial as figures
from msdash.report.formats import formatted
from msdash.report.section import ReportFigure, Section
from msdash.report.table import ResultTable, TableColumn, estimate_columns, interval_column
from msdash.serial.horizons import HorizonCurve, horizon_curve
from msdash.serial.neighbours import describe, error_types, vote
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
RULES_TITLE = "Other numbers of neighbours and votes"
RULES = (
    "Cases missed / false alarms at this horizon, each subject classified by the others. "
    "A cell picked for being the best is optimistic."
)
MACHINES_TITLE = "A support vector machine in place of the vote"
MACHINES = (
    f"Tuned inside each of {machines.FOLDS} folds by subject. It weighs cases and controls "
    "equally, so where cases are rare it misses fewer than the vote, and raises more false alarms."
)
_ROWS_OPEN, _MAX_NEIGHBOURS = 12, 5
_UNRANKED = "The markers were not ranked, so no nested error is given here."


def ranking_table(serial: Serial, found: SerialSearch | None) -> ResultTable:
    """The candidates by rising error; no rows if they have not been ranked."""
    ranked, names = found.ranking if found else (), serial.visits.markers
    columns = [
        TableColumn("Marker (features)", [describe(one.candidate, names) for one in ranked]),
        TableColumn("Error", [one.error for one in ranked], "percent"),
        TableColumn("Missed", [one.missed for one in ranked], "percent"),
        TableColumn("False alarms", [one.false_alarms for one in ranked], "percent"),
        TableColumn("Moments", [one.moments for one in ranked], "count"),
    ]
    title = "Markers and pairs, by their error"
    note = "The error is the mean of the next two. The lowest is optimistic, since it was picked."
    return ResultTable("serial-ranking", title, columns, note=note, rows_open=_ROWS_OPEN)


def auc_table(serial: Serial) -> ResultTable:
    """Each marker's AUCs, the best separated first, in either direction."""
    level, change, scaled = (serial.separation[letter] for letter in "LMS")
    columns = [
        TableColumn("Marker", serial.visits.markers),
        TableColumn("Level (L)", level.auc, "fine", key="level", heading="AUC of L"),
        TableColumn("Change (M)", change.auc, "fine", heading="AUC of M"),
        TableColumn("Scaled (S)", scaled.auc, "fine", heading="AUC of S"),
        TableColumn("Moments", level.cases + level.controls, "count"),
    ]
    gaps = np.abs(np.array([level.auc, change.auc, scaled.auc]) - 0.5)
    order = np.argsort(-np.fmax.reduce(gaps), kind="stable")
    columns = [each.take(order) for each in columns]
    title = "Case moments against control moments"
    note = "Each figure is an AUC: 0.5 is chance; under 0.5, the cases are lower."
    return ResultTable("serial-auc", title, columns, note=note, rows_open=_ROWS_OPEN)


def mann_whitney_table(cohort: SerialCohort) -> ResultTable:
    """The markers by their lowest p: the tests side by side, or stacked in the summary."""
    tests, titles = cohort.tests, [title for title, _ in SUMMARIES.values()]
    order = np.argsort(np.fmin.reduce([test.p_value for test in tests.values()]), kind="stable")
    marker = TableColumn("Marker", cohort.visits.markers).take(order)
    groups = [[each.take(order) for each in _test_columns(cohort, name)] for name in SUMMARIES]
    summary = [
        replace(marker, values=np.repeat(marker.texts, len(titles))),
        TableColumn("Of each subject", titles * order.size),
        *(
            replace(alike[0], values=np.column_stack([each.values for each in alike]).ravel())
            for alike in zip(*groups, strict=True)
        ),
    ]
    columns, title = [marker, *chain(*groups)], "Mann-Whitney tests"
    return ResultTable("serial-mann-whitney", title, columns, summary=summary, rows_open=_ROWS_OPEN)


def _test_columns(cohort: SerialCohort, name: str) -> list[TableColumn]:
    test, (title, _) = cohort.tests[name], SUMMARIES[name]
    columns = [
        TableColumn("Cases", test.cases, "count"),
        TableColumn("Controls", test.controls, "count"),
        TableColumn("Ratio", test.ratio, "number"),
        TableColumn("p", test.p_value, "p"),
        TableColumn("q", test.q_value, "p"),
    ]
    return [
        replace(each, key=f"{name}_{each.title.lower()}", heading=f"{title}: {each.title}")
        for each in columns
    ]


def _horizon_table(serial: Serial, curves: list[HorizonCurve]) -> ResultTable:
    markers = serial.visits.markers
    names = [describe(each.candidate, markers) for each in curves for _ in each.horizons]
    columns = [
        TableColumn("Marker (features)", names),
        TableColumn("Horizon (years)", [x for each in curves for x in each.horizons], "number"),
        TableColumn("Missed", [x for each in curves for x in each.missed], "percent"),
        TableColumn("False alarms", [x for each in curves for x in each.false_alarms], "percent"),
    ]
    return ResultTable("serial-horizons", "Errors by horizon", columns, summary=())


def rules_matrix(serial: Serial) -> list[TableColumn]:
    """Both error types at the chosen horizon: a row for each n of a marker, a column for each m."""
    moments, counts, cells = serial.moments, range(1, _MAX_NEIGHBOURS + 1), {}
    for candidate, rule in product(serial.followed, serial.rule.voting(_MAX_NEIGHBOURS)):
        errors = error_types(vote(serial.scores, moments, candidate, rule)[0], moments.is_case)
        text = " / ".join(formatted(float(each), "share") for each in errors)
        cells[candidate, rule.neighbours, rule.votes] = text
    rows = list(product(serial.followed, counts))
    names = [describe(candidate, serial.visits.markers) * (n == 1) for candidate, n in rows]
    return [
        TableColumn("Marker (features)", names),
        TableColumn("Neighbours", [n for _, n in rows], "count"),
        *(
            TableColumn(counted(m, "vote"), [cells.get((*row, m), "") for row in rows], "share")
            for m in counts
        ),
    ]


def _rules_table(serial: Serial) -> ResultTable:
    """Tables 9 to 12 of Gammerman (2006): the files have every horizon."""
    runs = list(product(serial.followed, serial.rule.voting(_MAX_NEIGHBOURS)))
    curves = [horizon_curve(serial.visits, serial.scores, *run) for run in runs]
    rules = [rule for (_, rule), each in zip(runs, curves, strict=True) for _ in each.horizons]
    marker, *errors = _horizon_table(serial, curves).columns
    columns = [
        marker,
        TableColumn("Neighbours", [each.neighbours for each in rules], "count"),
        TableColumn("Votes", [each.votes for each in rules], "count"),
        *errors,
    ]
    return ResultTable(
        "serial-rules", RULES_TITLE, columns, summary=rules_matrix(serial), note=RULES
    )


def machines_table(found: machines.Machines) -> ResultTable:
    each, errors = found.each, [one.nested.error for one in found.each]
    what = [
        TableColumn(
            "Marker (features)", [f"{one.marker} ({', '.join(one.letters)})" for one in each]
        ),
        TableColumn("Machine", [one.title for one in each]),
    ]
    types = [
        TableColumn("Missed", [one.nested.missed for one in each], "share"),
        TableColumn("False alarms", [one.nested.false_alarms for one in each], "share"),
    ]
    columns = [*what, *estimate_columns("Nested error", errors), *types]
    summary = [*what, interval_column("Nested error", errors), *types]
    return ResultTable("serial-svm", MACHINES_TITLE, columns, summary=summary, note=MACHINES)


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


def serial_section(
    serial: Serial, found: SerialSearch | None, svm: machines.Machines | None = None
) -> Section:
    """The serial analysis's section. `found` and `svm` are None if they have not been run."""
    curves = serial.curves()
    reading = serial.cohort.reading
    notes = [*cautions(serial), *reading.notes]
    unquoted = {" ".join(notes): " ".join(reading.unquoted.get(note, note) for note in notes)}
    paragraphs = [
        _nested_errors(serial, found) if found else _UNRANKED,
        _moments(serial),
        _method(serial.rule),
        " ".join(notes),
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
        _rules_table(serial),
        *([machines_table(svm)] if svm else []),
    ]
    finding = verdict(found, serial.moments) if found else ""
    return Section("Serial samples", paragraphs, shown, tables, finding=finding, unquoted=unquoted)
