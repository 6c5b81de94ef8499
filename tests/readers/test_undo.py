"""Every change of a stored sheet can be taken back."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from msdash.data.errors import InputError
from msdash.data.settings import Settings
from msdash.data.sheet import Table
from msdash.data.study import Study
from msdash.readers.assemble import build_study, extend_study
from msdash.readers.naming import with_name_pattern
from msdash.readers.reading import Reading, read_paths
from msdash.readers.undo import undo, undoable
from msdash.web.pages.data import edits
from tests.readers.writers import put
from tests.workspace.studies import ramp

NAMES = ("ill_1", "ill_2", "ill_3", "well_1", "well_2", "well_3")
SPECTRA = tuple(ramp(number, name) for number, name in enumerate(NAMES))


def sheet(source, column, *cells):
    return Table(
        source=source, header=("file", column), rows=tuple(zip(NAMES, cells, strict=False))
    )


def adding(table):
    return lambda study: extend_study(study, Reading(tables=(table,)))


def typing(row, column, value):
    def change(study):
        old = edits.cell_value(study.sheet, row, column)
        return edits.edit_cells(
            study, [edits.CellEdit(row=row, column=column, old=old, new=value)]
        )[0]

    return change


def role(name, column):
    return lambda study: edits.set_role(study, name, column, edits.role_columns(study.sheet, name))


def undone(study):
    """By way of its JSON, as after a restart."""
    stored = Study(**study.model_dump(mode="json"), spectra=study.spectra)
    return undo(stored, stored.history[-1].id)


START = build_study(Reading(SPECTRA, (sheet("s.csv", "class", *"aabbcc"),)), "x").replace(
    settings=Settings(classes=("b", "a"), where="class=a,b")
)
CHANGES = [
    adding(sheet("wrong.csv", "class", *"zzzy")),
    adding(sheet("more.csv", "subject", *"ppqqrr")),
    typing(0, "class", ""),
    typing(2, None, False),
    role("subject", "class+file"),
    role("covariates", ["file"]),
    role("label", None),
    lambda study: with_name_pattern(study, "{group}_{mouse}"),
    lambda study: edits.merge_classes(study, ["a", "b"], "ab"),
    lambda study: edits.add_column(study, "batch"),
    lambda study: edits.remove_table(study, 0, "s.csv"),
]


@settings(max_examples=60)
@given(st.lists(st.sampled_from(CHANGES), max_size=6))
def test_undoing_gives_back_each_earlier_study(changes):
    states = [START]
    for change in changes:
        try:
            after = undoable("it", change)(states[-1])
        except InputError:
            continue
        if after.history != states[-1].history:
            states.append(after)
    study = states.pop()
    for earlier in reversed(states):
        study = undone(study)
        assert study == earlier


def test_a_wrong_sheet_leaves_no_trace_when_it_is_undone_or_removed(tmp_path):
    table = "sample,class,1020.5,1532.1\nP1,control,1,2\nP2,cancer,3,4\nP3,cancer,5,7\n"
    right = build_study(read_paths([put(tmp_path / "1", {"table.csv": table})]), "x")
    files = {"wrong.csv": "sample,class,age\nP1,control,1\nP2,control,2\nP3,control,3\n"}
    (wrong,) = read_paths([put(tmp_path / "2", files)]).tables
    spoiled = undoable("adding it", adding(wrong))(right)
    assert spoiled.sheet.labels() == ("control",) * 3

    assert undone(spoiled) == right
    assert edits.remove_table(spoiled, 0, wrong.source).sheet == right.sheet
    edited = typing(0, "class", "mine")(spoiled)
    assert edits.remove_table(edited, 0, wrong.source).sheet.labels() == (
        "mine",
        "cancer",
        "cancer",
    )


def test_spectra_that_came_since_stay_and_follow_the_earlier_sheets():
    study = build_study(Reading(SPECTRA[:3], START.tables), "x")
    study = undoable("adding it", CHANGES[0])(study)
    study = undone(extend_study(study, Reading(SPECTRA[3:])))
    assert (study.spectra, study.sheet.labels()) == (study.spectra[:6], tuple("aabbcc"))


def test_a_change_that_the_user_has_not_seen_is_not_undone():
    mine = undoable("mine", CHANGES[2])(START)
    with pytest.raises(InputError, match="meanwhile, last by theirs"):
        undo(undoable("theirs", CHANGES[3])(mine), mine.history[-1].id)
    with pytest.raises(InputError, match="no change"):
        undo(START, None)
