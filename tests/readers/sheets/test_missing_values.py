"""NA and its like are missing in every role, unless the user says that one is a class."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from msdash.data.columns import read_column
from msdash.data.design import pair_numbers
from msdash.data.errors import InputError
from msdash.data.missing import known_cells
from msdash.data.samples import not_compared, select_samples
from msdash.data.settings import Settings
from msdash.data.settings_file import SettingsFile
from msdash.data.sheet import Sheet, Table
from msdash.data.versions import read_stamped
from msdash.readers.assemble import build_study, with_sheet
from msdash.readers.naming import with_settings_file
from msdash.readers.reading import Reading
from tests.analysis.names.labs import lab_study

WORDS = ["NA", "NaN", "-", "?", "Unknown", "n.d.", "#N/A", "#REF!", "not available", "(missing)"]
SPECTRA = lab_study({name: name for name in "abcdefgh"}).spectra
CLASSES = ["control"] * 4 + ["cancer"] * 4
STORED = Path(__file__).parents[2] / "data" / "stored"


def study_with(**columns):
    columns = {"file": "abcdefgh", "class": CLASSES} | columns
    table = Table(source="s", header=[*columns], rows=[*zip(*columns.values(), strict=True)])
    return build_study(Reading(SPECTRA, (table,)), "x")


@pytest.mark.parametrize("word", [*WORDS, "None"])
def test_it_is_no_class_unless_the_user_says_so(word):
    study = study_with(**{"class": [word, *CLASSES[1:-1], word]})
    assert select_samples(study, None).classes == ("control", "cancer")
    assert f"{word!r} is taken as missing (2 spectra)" in study.report.notes[0]
    real = with_sheet(study, study.sheet.with_real_classes([word.upper()]))
    assert set(select_samples(real, None).classes) == {"control", "cancer", word}
    assert "taken as missing" not in " ".join(real.report.notes)
    again = with_settings_file(study, SettingsFile.of(real, Settings()))
    assert again.sheet.labels() == real.sheet.labels()


@pytest.mark.parametrize("role", ["subject", "sample", "pair", "batch", "time", "covariates"])
def test_a_column_chosen_by_hand_ties_no_strangers_together(role):
    study = study_with(z=["1", "2", "unknown", "NA", "3", "4", "unknown", "NA"])
    study = with_sheet(study, study.sheet.with_roles(**{role: "z"}))
    assert len(set(select_samples(study, None).subject)) == 8
    assert study.sheet.cells("z") == ("1", "2", "", "", "3", "4", "", "")
    assert read_column("z", study.sheet.columns["z"]).levels == ("1", "2", "3", "4")
    assert (pair_numbers(study.sheet)[[2, 3, 6, 7]] == -1).all()
    (note,) = study.report.notes
    assert "'unknown' and 'NA' are taken as missing" in note and "4 spectra have no" in note


def test_a_joined_subject_is_missing_where_a_part_is():
    sheet = study_with(no=["1", "1", "?", "?"] * 2).sheet.with_roles(subject="class+no")
    assert sheet.cells("class+no")[:4] == ("control+1", "control+1", "", "")


@pytest.mark.parametrize(
    "classes",
    [("-", "+"), ("-/-", "+/+"), ("none", "LPS"), ("null", "WT"), ("NAT", "TBC"), ("Na+", "no")],
)
def test_answers_that_look_missing_are_classes(classes):
    assert study_with(**{"class": classes * 4}).sheet.labels() == classes * 4


def test_too_few_classes_name_the_cause():
    with pytest.raises(InputError, match=r"'ND' taken as missing.*--real-class"):
        select_samples(study_with(**{"class": ["ND", "HFD"] * 4}), None)


@settings(max_examples=50, deadline=None, derandomize=True)
@given(
    st.lists(
        st.sampled_from([*WORDS, "+", "none", "control"]) | st.text("nNaA-?. (#é)", max_size=4)
    )
)
def test_a_cell_is_kept_or_blank_whatever_the_order(cells):
    known = known_cells(tuple(cells))
    assert all(after in ("", before) for before, after in zip(cells, known, strict=True))
    assert known_cells(tuple(cells[::-1])) == known[::-1]


def test_what_the_release_stored_keeps_its_classes():
    stored = json.loads((STORED / "study-v1" / "study.json").read_text())
    sheet = stored["study"]["sheet"]
    sheet["columns"][sheet["roles"]["label"]][:3] = ["NA", "unknown", "QC"]
    opened = read_stamped(json.dumps(stored).encode(), "study", 2, "x")["study"]["sheet"]
    assert Sheet(**opened).labels()[:2] == ("NA", "unknown")
    assert "QC" in Sheet(**opened).real_classes
    saved = SettingsFile.parse((STORED / "settings-v1.json").read_bytes(), "x")
    study = saved.replace(roles=None).applied_to(study_with(**{"class": ["NA", "x"] * 4}))
    assert study.sheet.labels() == ("NA", "x") * 4
    study = saved.replace(roles=None).applied_to(study_with(**{"class": [*"aabb", *["QC"] * 4]}))
    assert select_samples(study, None).classes == ("a", "b", "QC")


@pytest.mark.parametrize("name", ["QC", "Pooled QC", "blank", "qc_2"])
def test_quality_controls_are_compared_only_on_request_or_for_want_of_another_class(name):
    study = study_with(**{"class": [*"aabb", *[name] * 4]})
    assert select_samples(study, None).classes == ("a", "b")
    assert f"{name} (a quality control" in not_compared(study, ("a", "b"))
    assert select_samples(study, ["a", name]).classes == ("a", name)
    assert select_samples(study_with(**{"class": ["a", name] * 4}), None).classes == ("a", name)
