"""The demo with its spectra, the report's section, and the command on the public PSA study."""

import dataclasses
import json

import numpy as np
import pytest

from msdash.analysis.serial.summary import left_out, to_dict
from msdash.cli import main
from msdash.data.progress import silent
from msdash.data.settings import Settings
from msdash.data.study import Holdout
from msdash.report.contents import Contents
from msdash.report.serial import serial_section
from msdash.simulate.serial import planted_mass, serial_demo
from tests.analysis.serial.tables import analyse, screening, write
from tests.encoded import readable


@pytest.fixture(scope="module")
def study():
    return serial_demo()


def test_on_the_demo_history_beats_the_level(study):
    serial = analyse(study)
    result = to_dict(serial, serial.search(silent))
    nested, strongest = result["nested"], result["markers"][serial.marker]
    assert strongest["mz"] == pytest.approx(planted_mass(), abs=2)
    assert strongest["name"] in nested["with_history"]["best"]["markers"]
    assert nested["with_history"]["high"] < nested["without_history"]["error"]
    assert result["finding"] == "A marker's change warns better than any marker's level."
    missed = {
        (point["marker"], point["features"]): point["missed"]
        for point in result["horizons"]
        if point["horizon"] == 2
    }
    assert missed[strongest["name"], "LM"] < min(
        missed[strongest["name"], "L"], missed["CA125", "LM"]
    )


def test_with_shuffled_subjects_nothing_warns(study):
    serial = analyse(study, Settings(shuffle_labels=True))
    result = to_dict(serial, serial.search(silent))
    assert result["finding"].startswith("No marker")
    for name in ("with_history", "without_history"):
        assert result["nested"][name]["low"] < 0.5 < result["nested"][name]["high"]


def test_peak_heights_do_not_depend_on_the_classes(study):
    sheet = study.sheet
    dealt = ("cancer",) * 18 + ("control",) * (sheet.size - 18)
    other = study.replace(sheet=sheet.replace(columns=sheet.columns | {"class": dealt}))
    one, two = (analyse(each, diagnosis="none").visits for each in (study, other))
    assert one.is_case.sum() != two.is_case.sum()
    np.testing.assert_array_equal(one.values, two.values)


def test_excluded_and_locked_spectra_stay_out(study):
    hidden = study.replace(
        sheet=study.sheet.replace(excluded=frozenset({7})),
        holdout=Holdout(rows=frozenset(range(6)), description="The first subject"),
    )
    spectra = [
        dataclasses.replace(one, intensity=one.intensity[::-1].copy()) if row in (0, 5, 7) else one
        for row, one in enumerate(study.spectra)
    ]
    serial, spoiled = analyse(hidden), analyse(hidden.replace(spectra=spectra))
    assert (left_out(serial)["excluded"], left_out(serial)["locked"]) == (1, 6)
    assert "sim01" not in serial.visits.subjects
    np.testing.assert_array_equal(serial.visits.values, spoiled.visits.values)


def test_the_section_names_nobody_and_keeps_markup_as_text():
    columns = screening(rise=5)
    columns["patient"] = [f"Smith {name}" for name in columns["patient"]]
    columns["<b>CA125</b>"] = columns.pop("CA125")
    serial = analyse(columns)
    section = serial_section(serial, serial.search(silent))
    assert "Smith" not in readable(section)
    assert "16 moments of 8 cancer subjects" in section.paragraphs[1]
    for shown in section.figures:
        assert "&lt;b&gt;CA125" in readable(shown.figure) and "<b>" not in readable(shown.figure)
    for table in section.tables:
        assert {len(row) for row in table.rows} == {len(table.header)}


def test_the_command_asks_about_a_date_and_takes_the_answer(tmp_path, capsys):
    columns = screening(rise=5)
    for name in ("visit date", "diagnosis date"):
        columns[name] = [cell and f"03/{cell[5:7]}/{cell[:4]}" for cell in columns[name]]
    path = str(write(tmp_path / "visits.csv", columns, ";"))
    assert main(["serial", path]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "visits.csv" in line and "--date-order dmy" in line and "--date-order mdy" in line
    assert main(["serial", path, "--date-order", "dmy"]) == 0
    assert "Used: 16 moments of 8 cancer subjects" in capsys.readouterr().out


@pytest.mark.realdata
@pytest.mark.parametrize(
    ("horizon", "cases", "auc"), [(1, 41, 0.9277), (2, 66, 0.9083), (4, 97, 0.8597)]
)
def test_the_psa_study_gives_its_known_figures(real_data, capsys, horizon, cases, auc):
    path = str(real_data / "studies" / "psa-serial" / "visits.csv")
    assert main(["serial", path, "--history", "2", "--horizon", str(horizon), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["moments"] == {"case": cases, "control": 314}
    areas = {marker["name"]: marker["auc"]["L"] for marker in result["markers"]}
    assert areas["total_psa"] == pytest.approx(auc, abs=5e-5)


def test_an_anonymous_report_counts_remarks_and_quotes_none():
    columns = screening(rise=5)
    columns["CA125"] = ["refused; see ward 7", *columns["CA125"][1:]]
    named = Contents("x", False, None, [serial_section(analyse(columns), None)])
    assert "ward" in readable(named.sections[0])
    text = readable(named.without_names().sections[0])
    assert "ward" not in text and "CA125: 1 cell counted as not measured" in text
