"""The proposed design is the one that was planted."""

from itertools import product

import pytest

import msdash
from msdash.analysis.names.likeness import Likeness
from msdash.analysis.names.proposal import propose
from msdash.analysis.names.scheme import NameScheme, scheme_in_use, with_scheme
from msdash.data.samples import subjects_by_class
from msdash.readers.sheets.pieces import cut_paths
from tests.analysis.names.labs import isolates, lab_study, mice

PAIRED = {f"P{n}_{when}": n for n, when in product(range(20), ("before", "after"))}
WELLS = {f"{c}/{row}{n}": (c, row, n) for c, row, n in product(("ill", "well"), "ABC", range(1, 6))}
COUNTER_FIRST = {f"{r}-{c}-{n}": (c, n) for r, c, n in product("123", ("wt", "ko"), range(10, 20))}
SPLIT_ID = {
    f"{c}_{a}{n}_{r}": (c, a, n) for c, a, n, r in product(("wt", "ko"), "AB", "1234", "123")
}
WEEKDAYS = {
    f"{day}/{c} {n}{r}": (c, n)
    for c, n, r in product(("healthy", "non-small-cell"), range(12), "ab")
    for day in ["Monday" if n % 2 else "Friday"]
}

RAGGED = {
    f"{folder}{n}.{r}": (folder, n)
    for folder, n, r in product(("Control/C", "CLP/D2/CLP", "CLP/D7/CLP"), "12345", "123")
}


def proposed(study):
    cut = cut_paths(study.spectra)
    scheme = propose(study, cut, Likeness.of(study)).scheme
    named = with_scheme(study, cut, scheme)
    assert with_scheme(named, cut, scheme_in_use(named, cut) or scheme).sheet == named.sheet
    return named


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize(
    ("paths", "pattern"),
    [
        (isolates(), "{batch}/{class}.{subject}.{}"),
        (mice(followed=False), "{class}/{time}(*)/{}{subject}.{}"),
        (mice(followed=True), "{class}/{time}(*)/{}{subject}.{}"),
        (PAIRED, "{subject}_{class}"),
        (WELLS, "{class}/{subject}"),
        (COUNTER_FIRST, "{}-{class}-{subject}"),
        (SPLIT_ID, "{class}_{subject}_{}"),
        (RAGGED, "{subject}/{}{subject}.{}"),
        (WEEKDAYS, "{batch}/{class} {subject}{}"),
    ],
)
def test_the_proposed_subjects_are_the_planted_individuals(paths, pattern, seed):
    sheet = proposed(lab_study(paths, seed)).sheet
    subjects = sheet.cells(sheet.roles.subject)
    pairs = set(zip(subjects, paths.values(), strict=True))
    assert len(pairs) == len(set(subjects)) == len(set(paths.values()))
    assert sheet.name_pattern == pattern


def test_where_the_spectra_say_nothing_the_names_decide_and_classes_share_no_subject():
    study = proposed(lab_study(isolates(), spread=0))
    assert (study.sheet.roles.subject, subjects_by_class(study)) == (
        "class+subject",
        {"R": 8, "S": 8},
    )


def test_a_class_of_several_words_stays_whole():
    names = product(("E. coli", "E. faecalis", "K. pneumoniae"), "123")
    study = proposed(lab_study({f"{species}/{n}": (species, n) for species, n in names}))
    assert subjects_by_class(study) == {"E. coli": 3, "E. faecalis": 3, "K. pneumoniae": 3}


def test_several_pieces_make_a_role_and_a_sheets_own_column_is_kept():
    study = lab_study(isolates(2))
    study = study.replace(sheet=study.sheet.replace(columns={"Class": ("x",) * 24}, roles={}))
    scheme = NameScheme(("class", "class", "sample", "day"))
    sheet = with_scheme(study, cut_paths(study.spectra), scheme).sheet
    assert (sheet.labels()[0], sheet.columns["Class"][0]) == ("run1 R", "x")
    assert (len(set(sheet.cells(sheet.roles.sample))), sheet.roles.time) == (8, None)


@pytest.mark.realdata
def test_real_bruker_folders_without_their_sheet(real_data):
    bacteria = proposed(msdash.load(real_data / "studies/bacteria-bruker"))
    assert subjects_by_class(bacteria) == {f"species{number}": 8 for number in range(1, 5)}
    sepsis = proposed(msdash.load(real_data / "studies/sepsis-bruker/spectra.zip")).sheet
    assert sepsis.roles.given() == [("batch", "batch")]
    assert set(sepsis.columns["batch"]) == {"Folder.1", "Folder.2"}
