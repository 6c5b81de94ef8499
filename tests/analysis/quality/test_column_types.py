"""Typing a sheet column, and that every feature takes it for the same type."""

import numpy as np
import pytest

from msdash.analysis.serial.columns import marker_columns
from msdash.analysis.serial.records import Records
from msdash.data.columns import read_column, sheet_column
from msdash.data.sheet import Roles, Sheet
from msdash.readers.sheets.roles import guess_roles
from msdash.serial.options import Columns

RESULTS = [f"{10 + 1.5 * n}" for n in range(17)]


@pytest.mark.parametrize(
    ("cells", "numeric"),
    [
        (RESULTS + ["haemolysed"] * 3, True),
        (RESULTS[:12] + ["unknown", "#DIV/0!"] * 4, True),
        (RESULTS[:12] + ["haemolysed"] * 8, False),
        (["1", "2"] * 9 + ["extra"] * 2, True),
        (["", "NA"] * 10, False),
    ],
)
def test_quality_checks_and_serial_analysis_agree_on_what_is_numeric(cells, numeric):
    assert read_column("CRP", cells).kind == ("numbers" if numeric else "categories")
    assert marker_columns(Records("visits", {"CRP": tuple(cells)}), Columns()) == ["CRP"] * numeric


def test_remarks_among_measurements_are_unknown_values():
    column = read_column("CRP", RESULTS + ["haemolysed"] * 3)
    assert column.continuous and column.level.tolist() == [*range(17), -1, -1, -1]
    np.testing.assert_array_equal(column.value, [*map(float, RESULTS), *[np.nan] * 3])


def test_results_with_a_remark_are_not_guessed_to_be_the_class():
    assert guess_roles({"CRP": ["5", "6", "7"] * 6 + ["haemolysed"] * 2}, (), 50).label is None
    assert guess_roles({"arm": ["1", "2"] * 9 + ["NA"] * 2}, (), 50).label == "arm"


def test_a_word_among_numbered_groups_is_a_group():
    column = read_column("tube", ["10", "2"] * 9 + ["extra", "None"])
    assert (column.levels, column.continuous) == (("2", "10", "extra"), False)
    assert column.level[-3:].tolist() == [0, 2, -1]


@pytest.mark.parametrize(
    ("name", "continuous"),
    [("PlateID", False), ("site", False), ("x", False), ("platelets", True), ("parasites", True)],
)
def test_many_numbers_are_groups_only_in_a_batch_column(name, continuous):
    cells = tuple(map(str, range(20)))
    sheet = Sheet(size=20, columns={name: cells, "x": cells}, roles=Roles(batch="x"))
    assert sheet_column(sheet, name, range(20)).continuous == continuous


def test_columns_are_read_as_what_they_hold():
    assert read_column("", ["P10", "p2", "P2 ", "n/a", "P2"]).level.tolist() == [1, 0, 0, -1, 0]
    assert read_column("", ["10", "9,5", "<1", ""]).levels == ("1", "9.5", "10")
    assert read_column("", ["01.02.2020", "13.1.20"]).levels == ("2020-01-13", "2020-02-01")
    assert read_column("", ["01/02/2020", "01/13/2020"]).levels == ("2020-01-02", "2020-01-13")
    assert read_column("", ["2020-02-30", "1e999", "inf"]).kind == "categories"


@pytest.mark.parametrize(
    ("cells", "levels"),
    [
        (["1,250", "980.5", "≥ 2,000.5", "n.d."], ("980.5", "1250", "2000.5")),
        (["12%", "−3 %", "None", "Unknown", "#DIV/0!"], ("-3", "12")),
        (["20200304001", "20200304002"], ("20200304001", "20200304002")),
        (["4 March 2020", "1/6/97 10:15 CET"], ("1997-06-01", "2020-03-04")),
        (["May 2020", "2020-1", "None", "--"], ("2020-1", "May 2020", "None")),
    ],
)
def test_columns_take_numbers_and_dates_as_the_readers_do(cells, levels):
    assert read_column("", cells).levels == levels


def test_a_spreadsheets_day_numbers_are_dates_only_under_such_a_heading():
    cells = ["43914.25", "43914.5", "20200325"]
    assert read_column("CA125", cells).kind == "numbers"
    dates = read_column("Run date", cells)
    assert dates.levels == ("2020-03-24", "2020-03-25")
    assert np.diff(dates.value).tolist() == [6 * 3600, 12 * 3600]


def test_am_and_pm_times_are_read_on_the_24_hour_clock():
    times = read_column("", ["3/4/2020 12:30 AM", "3/4/2020 11:00 AM", "3/4/2020 1:00 PM"]).value
    assert np.diff(times).tolist() == [10.5 * 3600, 2 * 3600]
