"""Sample sheets in other shapes than a row for each file, and what is said about doubtful ones."""

import pytest

from msdash.readers.assemble import load_study
from tests.readers.writers import MZ, bruker, put, spectra, study_of, text, workbook

FILES = spectra("a.csv", "b.csv", "c.csv", "d.csv")
CLASSES = ("control", "control", "cancer", "cancer")


def on_spots(*folders):
    files = {}
    for seed, folder in enumerate(folders):
        files |= bruker(f"{folder}/1/1SLin", seed, PATCHNO=f"<{folder[-2:]}>")
    return files


@pytest.mark.parametrize(
    "sheet",
    [
        "control,cancer\na,c\nb,d\n",
        "file,a,b,c,d\nclass,control,control,cancer,cancer\n",
        'files,class\n"a.csv, b.csv",control\nc.csv; d.csv,cancer\n',
        "file,class,note\na,control,x; y\nb,control,x; y\nc,cancer,x; y\nd,cancer,x; y\n",
        "comment[data file]\tfactor value[disease]\n"
        "a.raw\tcontrol\nb\tcontrol\nc\tcancer\nd\tcancer\n",
    ],
)
def test_shapes(tmp_path, sheet):
    study = study_of(tmp_path, FILES, sheet)
    assert study.sheet.labels() == CLASSES
    assert not study.report.unmatched_rows


def test_paired_samples_are_not_merged_as_replicates(tmp_path):
    sheet = study_of(tmp_path, FILES, "patient,before,after\np,a,c\nq,b,d\n").sheet
    assert sheet.labels() == ("before", "before", "after", "after")
    assert (sheet.roles.sample, sheet.cells(sheet.roles.subject)) == (None, tuple("pqpq"))


def test_a_worksheet_for_each_class(tmp_path):
    book = workbook({"control": [["file"], ["a"], ["b"]], "cancer": [["file"], ["c"], ["d"]]})
    put(tmp_path, {f"in/{name}": content for name, content in FILES.items()} | {"s.xlsx": book})
    assert load_study([tmp_path / "in"], tmp_path / "s.xlsx").sheet.labels() == CLASSES


@pytest.mark.parametrize(
    "sheet",
    [
        ",1,2\nA,control,control\nB,cancer,cancer\n",
        "spot,class\nA01,control\nA02,control\nB1,cancer\nB2,cancer\n",
    ],
)
def test_spots_of_a_plate(tmp_path, sheet):
    files = on_spots("run/0_A1", "run/0_A2", "run/0_B1", "run/0_B2")
    assert study_of(tmp_path, files, sheet).sheet.labels() == CLASSES


def test_a_row_may_name_a_samples_folder(tmp_path):
    files = spectra("s1/1.csv", "s1/2.csv", "s2/1.csv", "s2/2.csv")
    sheet = study_of(tmp_path, files, "sample,class\ns1,control\ns2,cancer\n").sheet
    assert (sheet.labels(), sheet.roles.sample) == (CLASSES, "sample")


@pytest.mark.parametrize("sheet", [None, "name,class\nm1,x\nm2,x\nm3,y\nm4,y\n"])
def test_the_spots_of_one_sample_are_one_subject(tmp_path, sheet):
    files = on_spots("x/m1/0_A1", "x/m1/0_A2", "x/m2/0_A3", "y/m3/0_A4", "y/m4/0_A5")
    study = study_of(tmp_path, files, sheet)
    assert study.sheet.cells(study.sheet.roles.subject) == ("m1", "m1", "m2", "m3", "m4")
    assert any("one subject's" in note for note in study.report.notes)


@pytest.mark.parametrize(
    ("sheet", "doubt"),
    [
        ("patient,file,class\n1,4,1\n2,3,1\n3,2,0\n4,1,0\n", False),
        ("No,Nummer,Krank\n1,4,1\n2,3,1\n3,2,0\n4,1,0\n", True),
        ("Nr,Krank\n1,0\n2,0\n3,1\n4,1\n", False),
        ("3,1\n4,1\n1,0\n2,0\n", False),
    ],
)
def test_numbered_files_are_matched_by_the_right_column(tmp_path, sheet, doubt):
    study = study_of(tmp_path, spectra("1.csv", "2.csv", "3.csv", "4.csv"), sheet)
    assert study.sheet.labels() == ("0", "0", "1", "1")
    assert any("fits the files too" in note for note in study.report.notes) == doubt


def test_lost_zeros_match_nothing_but_are_pointed_out(tmp_path):
    study = study_of(tmp_path, spectra("007.csv", "12.csv"), "id,class\n7,x\n12,y\n")
    assert study.sheet.labels() == ("", "y")
    assert "'7' and '007'" in study.report.notes[0]


@pytest.mark.parametrize(
    ("classes", "words"),
    [
        (["ill", "ill.", "well", "well"], "'ill', 'ill.' are separate"),
        (["ill", "", "well", ""], "no class, kept for prediction only: 2"),
        (["ill", "NA", "well", "well"], "'NA' is taken as missing"),
        (["HER2+", "HER2+", "HER2-", "HER2-"], ""),
    ],
)
def test_doubtful_classes_are_noted(tmp_path, classes, words):
    rows = "".join(f"{name},{label}\n" for name, label in zip("abcd", classes, strict=True))
    notes = study_of(tmp_path, FILES, f"file,class\n{rows}").report.notes
    assert [words in note for note in notes] == [True] * bool(words)


def test_a_file_that_was_cut_off_stands_out(tmp_path):
    (note,) = study_of(tmp_path, FILES | {"e.csv": text(9, mz=MZ[:60])}).report.notes
    assert note.startswith("e.csv: Far shorter")
