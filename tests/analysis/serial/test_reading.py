from datetime import date

import numpy as np
import pytest

from msdash.analysis.serial.summary import cautions, left_out, to_dict
from msdash.data.errors import InputError
from msdash.data.progress import silent
from msdash.serial.options import MissingColumn, Question
from tests.analysis.serial.tables import analyse, screening, study_of

DATES = ("visit date", "diagnosis date")
LEAD = np.tile([1110, 750, 390, 30], 16)


def rewritten(form):
    columns = screening()
    for name in DATES:
        columns[name] = [cell and form(date.fromisoformat(cell)) for cell in columns[name]]
    return columns


def undated(**added):
    return {name: cells for name, cells in screening().items() if name not in DATES} | added


def assert_as_plain(serial, markers=("CA125",)):
    plain = analyse(screening())
    assert serial.visits.markers == markers
    np.testing.assert_array_equal(serial.visits.values[:, 0], plain.visits.values[:, 0])
    np.testing.assert_array_equal(serial.moments.visit, plain.moments.visit)
    np.testing.assert_array_equal(serial.moments.is_case, plain.moments.is_case)
    of_cases = serial.visits.is_case[serial.visits.subject]
    np.testing.assert_allclose(serial.visits.years[of_cases], -LEAD[of_cases] / 365.25, atol=0.005)


@pytest.mark.parametrize(
    "form",
    [
        *(f"{{:{form}}}".format for form in ("%d/%m/%Y", "%m/%d/%y", "%d-%b-%y", "%Y%m%d")),
        lambda day: str((day - date(1899, 12, 30)).days),
    ],
)
def test_dates_in_any_form_give_the_same_visits(form):
    assert_as_plain(analyse(rewritten(form)))


@pytest.mark.parametrize(
    "added",
    [
        {"years_from_diagnosis": [f"{-days / 365.25:.4f}".replace(".", ",") for days in LEAD]},
        {"Days to Dx": LEAD},
        {"Time before diagnosis (months)": LEAD / 30.4375},
        {"time": [f"{-days / 7:.2f} weeks" for days in LEAD]},
        {"age": 70 - LEAD / 365.25, "age at diagnosis": np.repeat(["", "70"] * 8, 4)},
        {
            "days to diagnosis": np.where(np.arange(64) // 4 % 2, LEAD, "NA"),
            "visit": [*"1234"] * 16,
        },
    ],
)
def test_numbers_in_any_unit_and_direction_give_the_same_visits(added):
    assert_as_plain(analyse(undated(**added)))


def two_visits(**added):
    mice = {"mouse": np.repeat([*"abcdefgh"], 2), "class": np.repeat(["SHAM", "CLP"], 8)}
    return mice | {"IL6": np.random.default_rng(0).random(16)} | added


@pytest.mark.parametrize(
    ("name", "cells", "days"),
    [("day", ["D2", "D4"], 2), ("sampling", ["D2", "D4"], 2), ("time", ["W2", "W4"], 14)],
)
def test_two_named_time_points_are_a_series(name, cells, days):
    serial = analyse(two_visits(**{name: cells * 8}))
    np.testing.assert_allclose(serial.visits.years * 365.25, [-days, 0] * 8, atol=1e-6)
    assert (serial.rule.history, len(serial.moments)) == (1, 8)
    with pytest.raises(InputError, match="shorten the history"):
        analyse(two_visits(**{name: cells * 8}), history=2)


def test_wells_and_subjects_sampled_on_one_day_are_no_series():
    with pytest.raises(MissingColumn):
        analyse(two_visits(well=["D2", "D4"] * 8))
    with pytest.raises(MissingColumn, match="'day' is the same in all the rows of most subjects"):
        analyse(two_visits(day=["D2", "D2", "D4", "D4"] * 4))


def test_the_user_overrules_every_guess():
    old = undated()
    columns = {"a": old["patient"], "b": np.repeat([*"YX"] * 8, 4), "c": LEAD, "d": old["CA125"]}
    with pytest.raises(MissingColumn):
        analyse(columns)
    chosen = {"subject": "A", "time": "c", "label": "b", "unit": "days", "direction": "until"}
    assert_as_plain(analyse(columns, case="x", **chosen), ("d",))


def test_the_order_of_the_rows_changes_nothing():
    columns, order = screening(markers=2), np.random.default_rng(0).permutation(64)
    columns["CA125"] = [cell[:2] for cell in columns["CA125"]]
    mixed = {name: np.array(cells)[order] for name, cells in columns.items()}
    one, other = (to_dict(each, each.search(silent)) for each in map(analyse, (columns, mixed)))
    assert one == other


def test_a_table_of_subjects_is_joined_and_a_diagnosis_makes_a_case():
    columns = screening()
    visits = {name: columns[name] for name in ("patient", "visit date", "CA125")}
    people = {name: columns[name][::4] for name in ("patient", "diagnosis date")}
    assert_as_plain(analyse(study_of(people, visits)))


def test_an_ambiguous_date_gets_a_question():
    columns = rewritten(lambda day: f"03/{day.month:02}/{day.year}")
    with pytest.raises(Question) as asked:
        analyse(columns)
    assert (asked.value.option, [*asked.value.answers]) == ("date_order", ["dmy", "mdy"])
    assert " March 20" in asked.value.answers["mdy"]
    day_first, month_first = (analyse(columns, date_order=o).visits.years for o in ("dmy", "mdy"))
    assert not np.allclose(day_first, month_first, atol=0.01)


def test_which_class_is_the_case_is_shown_by_the_diagnoses_or_asked():
    groups = {"group": np.repeat([*"BA"] * 8, 4)}
    assert_as_plain(analyse(screening() | groups))
    with pytest.raises(Question, match="which class"):
        analyse(undated(days_to_diagnosis=LEAD) | groups)


def test_an_ambiguous_comma_gets_a_question_unless_the_table_settles_it():
    columns = screening() | {"CA125": [f"1,{200 + row}" for row in range(64)]}
    with pytest.raises(Question, match="decimals or thousands"):
        analyse(columns)
    assert analyse(columns, decimal="point").visits.values[0, 0] == 1200
    assert analyse(columns | {"BMI": ["22,5", "23,1"] * 32}).visits.values[0, 0] == 1.2


def test_every_row_is_a_moment_or_has_its_reason():
    columns = screening()
    for name, row, cell in (
        ("patient", 0, ""),
        ("visit date", 4, "n/a"),
        ("visit date", 8, columns["visit date"][9]),
        ("visit date", 15, "2030-01-01"),
        ("CA125", 16, "haemolysed"),
        ("CA125", 24, "<5"),
        *(("diagnosis date", row, "") for row in (20, 21, 22, 23, 29, 30)),
        *(("group", row, "benign") for row in range(32, 36)),
        *(("group", row, "") for row in (40, 41, 42, 43, 45)),
    ):
        columns[name][row] = cell
    serial = analyse(columns, horizon=1)
    assert {reason: count for reason, count in left_out(serial).items() if count} == {
        **dict.fromkeys(("no_subject", "no_time", "repeated", "after_diagnosis", "no_values"), 1),
        **dict.fromkeys(("no_diagnosis", "other_class", "no_class"), 4),
        "short_history": 2 * 13,
        # The third visit of each case but P1, who lost the first, and P5, who has no diagnosis.
        "beyond_horizon": 6,
    }
    assert len(serial.moments) + sum(left_out(serial).values()) == 64
    visits, notes = serial.visits, " ".join(serial.cohort.reading.notes)
    first = {
        name: visits.values[visits.subject == at][0, 0] for at, name in enumerate(visits.subjects)
    }
    assert first["P2"] == pytest.approx(np.mean([float(cell) for cell in columns["CA125"][8:10]]))
    assert first["P6"] == 5
    assert "'haemolysed' counted as not measured" in notes


def test_columns_that_leak_the_class_or_number_the_rows_are_no_markers():
    rows = np.arange(64)
    serial = analyse(
        screening()
        | {"row no": rows, "batch": rows // 9, "ill": rows // 4 % 2, "visit": rows % 4}
        | {"tumour size": np.where(rows // 4 % 2, rows, ""), "HE4": np.where(rows % 2, rows, "")}
    )
    assert serial.visits.markers == ("CA125", "HE4")
    assert any("Not ranked" in text and "HE4" in text for text in cautions(serial))
    assert to_dict(serial, serial.search(silent))["markers"][1]["auc"]["L"] is None


@pytest.mark.parametrize(
    ("cell", "options", "words"),
    [
        (("visit date", 2, "soon"), {}, "'soon' in row 3"),
        (("diagnosis date", 4, "2031-01-01"), {}, "'P1' has more than one diagnosis date"),
        (None, {"horizon": 0}, "lengthen the horizon"),
        (None, {"history": 9}, "shorten the history"),
        (None, {"history": 0}, "history cannot be 0"),
        (None, {"votes": 6}, "5 neighbours cannot give 6 votes"),
        (None, {"case": "ill"}, "Choose among: healthy and cancer"),
        (None, {"time": "when"}, "no column 'when'"),
        (None, {"marker": "PSA"}, "no marker 'PSA'"),
        (None, {"ignore": ["CA125"]}, "no marker to follow"),
        (None, {"subject": "CA125"}, "fewer than two"),
    ],
)
def test_refusals_name_the_cause(cell, options, words):
    columns = screening()
    if cell:
        columns[cell[0]][cell[1]] = cell[2]
    with pytest.raises(InputError, match=words):
        analyse(columns, **options)
