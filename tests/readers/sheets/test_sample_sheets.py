"""Sheets as people keep them, matched to spectra; roles; classes from folders and names."""

import numpy as np
import pytest

from msdash.data.errors import InputError
from msdash.data.sheet import Roles
from msdash.readers.assemble import build_study, extend_study, load_study
from msdash.readers.reading import Reading, read_paths
from msdash.readers.sheets.tables import read_table
from msdash.readers.sheets.template import template_sheet
from tests.readers.writers import bruker, put, spectra, study_of, workbook

ROWS = [["file", "class", "subject"], ["007", "Müller", "E1"], ["1e5", "b", "NA"], ["NA", "b", "7"]]
CLEAN = "".join(",".join(row) + "\n" for row in ROWS)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace(",", ";").encode("cp1252"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace(",", " , ").replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace(",", " "),
        "Serum study, May 2021\n\n" + CLEAN.replace("\n", "\n,,\n"),
        "Serum study;;\nDate:;3 May;\n" + CLEAN.replace(",", ";"),
        "# a remark, of no use\n#" + CLEAN,
        "," + CLEAN.replace("\n", ",,\n,"),
        CLEAN.replace("007", '="007"').replace("Müller", '"Mu\u0308ller"'),
        workbook(
            {"Read me": [["Hello"]], "Samples": [["Serum study"], [], *ROWS[:3], ["NA", "b", 7]]}
        ),
    ],
    ids=lambda _: "",
)
def test_a_sheet_saved_another_way_is_the_same(tmp_path, content):
    put(tmp_path, {"sheet": content})
    for table in read_table(tmp_path / "sheet"), *read_paths([tmp_path]).tables:
        assert [list(table.header), *map(list, table.rows)] == ROWS
    assert len(read_paths([tmp_path]).tables) == 1


@pytest.mark.parametrize(
    "content",
    [
        "id,class\n1,0\n2,1\n3,0\n4,1\n",
        "file,class,mass,height\na,x,71.5,180\nb,y,64.2,171\nc,y,90.1,175\n",
        "subject,class,years,age,psa\n1,x,-4.5,67.5,140.8\n2,y,-1.3,70.1,5.5\n2,y,0,71.4,6.1\n",
        "a.csv,control,65,170\nb.csv,cancer,71,182\nc.csv,cancer,58,166\n",
        "patient,2019,2020,2021\na,1,2,3\nb,4,5,6\n",
        "patient,time,psa\n101,0.5,1.2\n102,1.5,3.4\n103,2.5,4.4\n",
    ],
)
def test_tables_full_of_numbers_are_not_spectra(tmp_path, content):
    reading = read_paths([put(tmp_path, {"t.csv": content})])
    assert (len(reading.spectra), len(reading.tables)) == (0, 1)


def test_cells_keep_their_text(tmp_path):
    content = 'file,note,note,\n#1,"two\nlines, ""quoted""",5" wide,x\nb\n'
    table = read_table(put(tmp_path, {"t": content}) / "t")
    assert table.header == ("file", "note", "note 2", "column 4")
    assert table.rows == (("#1", 'two lines, "quoted"', '5" wide', "x"), ("b", "", "", ""))


def test_a_merged_class_cell_covers_its_rows(tmp_path):
    rows = [["file", "class"], ["a"], ["b"]]
    book = workbook({"s": rows}, lambda sheet: sheet.merge_range("B2:B3", "ill"))
    assert read_table(put(tmp_path, {"t": book}) / "t").rows == (("a", "ill"), ("b", "ill"))


@pytest.mark.parametrize(
    "cell",
    [
        "raw/S1.a.csv",
        "RAW\\s1.A.CSV",
        "./raw/S1.a",
        "S1.a.csv",
        "s1.a",
        "D:\\x\\S1.a.csv",
        "S1.a.txt",
    ],
)
def test_ways_to_name_a_file(tmp_path, cell):
    files = spectra("raw/S1.a.csv", "raw/S1.ab.csv", "raw/S1.csv")
    study = study_of(tmp_path, files, f"class,file\nx,{cell}\ny,S\n")
    assert study.sheet.labels() == ("x", "", "")
    assert study.report.unmatched_rows == ("S",)
    assert study.report.unmatched_spectra == ("raw/S1.ab.csv", "raw/S1.csv")


@pytest.mark.parametrize(
    ("cell", "labels"),
    [("m1", "xx-"), ("d/m1", "xx-"), ("m1\\0_A2", "-x-"), ("d/m1/0_A1/1/1SLin/fid", "x--")],
)
def test_ways_to_name_a_bruker_spectrum(tmp_path, cell, labels):
    files = bruker("d/m1/0_A1/1/1SLin") | bruker("d/m1/0_A2/1/1SLin", 1) | bruker("d/m10/1SLin", 2)
    sheet = study_of(tmp_path, files, f"file,class,acquired\n{cell},x,May\n").sheet
    assert "".join(label or "-" for label in sheet.labels()) == labels
    assert sheet.roles.sample is None
    assert {"acquired", "acquired (instrument)", "plate", "spot"} <= sheet.columns.keys()


def test_duplicate_names_and_rows_are_collisions(tmp_path):
    files = spectra("a/1.csv", "a/2.csv", "b/1.csv")
    study = study_of(tmp_path, files, "file,class,age\n1.csv,x,5\n2.csv,x,5\n2.csv,y,5\n")
    assert study.sheet.columns["class"] == ("", "", "")
    assert study.sheet.columns["age"] == ("", "5", "")
    assert "a/1.csv and b/1.csv" in study.report.collisions[0]
    assert "differ in class" in study.report.collisions[1]
    told_apart = study_of(tmp_path, files, "file,class\n1.csv,b\n1.csv,a\n2.csv,a\n")
    assert told_apart.sheet.labels() == ("a", "a", "b")


def test_a_row_for_another_folder_labels_nothing(tmp_path):
    sheet = "file,class\nwell/1.csv,well\nill/1.csv,ill\nill/2.csv,ill\n"
    study = study_of(tmp_path, spectra("well/1.csv", "well/2.csv"), sheet)
    assert study.sheet.labels() == ("well", "")
    assert study.report.unmatched_rows == ("ill/1.csv", "ill/2.csv")


def test_ages_are_not_taken_for_numbered_files(tmp_path):
    files = spectra("1.csv", "2.csv", "3.csv", "60.csv")
    study = study_of(tmp_path, files, "age,no,class\n60,1,x\n61,2,y\n62,3,y\n")
    assert study.sheet.labels() == ("x", "y", "y", "")


def test_replicates_in_several_columns(tmp_path):
    sheet = "Group,first,second\nx,a1,a2\ny,b1,b2\n"
    sheet = study_of(tmp_path, spectra("a1.csv", "a2.csv", "b1.csv", "b2.csv"), sheet).sheet
    assert sheet.labels() == ("x", "x", "y", "y")
    assert sheet.cells(sheet.roles.sample) == ("a1", "a1", "b1", "b1")


def test_a_sheet_without_a_header_loses_no_row(tmp_path):
    files = spectra("a.csv", "b.csv", "c.csv", "d.csv")
    study = study_of(tmp_path, files, "a.csv,ill\nb.csv,ill\nc.csv,well\nd.csv,well\n")
    assert study.sheet.labels() == ("ill", "ill", "well", "well")


def test_roles_spellings_and_a_second_table(tmp_path):
    sheet = "Sample,Sex,Diagnosis,Patient ID,Plate,Visit\n"
    sheet += "a,f,Cancer,1,p,0\nb,f,CANCER ,1,q,1\nc,m,Cancer,2,p,0\nd,m,well,3,q,0\n"
    files = spectra("a.csv", "b.csv", "c.csv", "d.csv") | {"p.csv": "patient id,bmi\n1,20\n3,30\n"}
    study = study_of(tmp_path, files, sheet)
    assert study.sheet.roles == Roles(
        label="Diagnosis", subject="Patient ID", batch="Plate", time="Visit"
    )
    assert study.sheet.labels() == ("Cancer", "Cancer", "Cancer", "well")
    assert study.sheet.columns["bmi"] == ("20", "20", "", "30")
    assert any("one class" in note for note in study.report.notes)


@pytest.mark.parametrize(
    "layout",
    ["{c}/{n}.csv", "all/raw/{c}/{n}.csv", "{c}/rep{n}/s.csv", "day{n}/{c}/s.csv", "{c}/{c}_{n}/s"],
)
def test_classes_from_the_folder_level_that_separates_groups(tmp_path, layout):
    study = study_of(tmp_path, spectra(*(layout.format(c=c, n=n) for c in "uv" for n in (1, 2, 3))))
    assert sorted(study.sheet.labels()) == list("uuuvvv")


def test_folders_of_single_samples_are_no_classes(tmp_path):
    assert study_of(tmp_path, spectra("a/s.csv", "b/s.csv", "c/s.csv")).sheet.roles == Roles()


def test_the_template_matches_every_spectrum_when_it_comes_back(tmp_path):
    matrix = {"m.csv": "id,1001.5,1500.5\ns,1,2\nt,3,4\n"}
    study = study_of(tmp_path, spectra("a/s.csv", "b/s.csv") | bruker("c/1SLin") | matrix)
    template = template_sheet(study)
    rows = [(row[0], f"c{at}", *row[2:]) for at, row in enumerate(template.rows)]
    study = extend_study(study, Reading(tables=(template.replace(rows=rows),)))
    assert study.sheet.labels() == ("c0", "c1", "c2", "c3", "c4")


def test_adding_files_keeps_edits_and_matches_kept_sheets(tmp_path):
    sheet = "file,class,subject\nb,x,1\nc,x,2\na,y,3\n"
    study = study_of(tmp_path / "1", spectra("b.csv", "c.csv") | {"bad.csv": "?"}, sheet)
    edited = study.sheet.replace(columns=study.sheet.columns | {"class": ("x", "z")}, excluded={0})
    study = study.replace(sheet=edited.with_roles(subject=None))
    more = spectra("b.csv") | spectra("a.csv", "bad.csv", start=5) | {"t": "file,age\nb,61\na,70\n"}
    study = extend_study(study, read_paths([put(tmp_path / "2", more)], verbatim=True))
    assert [spectrum.name for spectrum in study.spectra] == ["b", "c", "a", "bad"]
    assert {spectrum.intensity.dtype for spectrum in study.spectra} == {np.dtype("float32")}
    assert study.sheet.labels() == ("x", "z", "y", "")
    assert study.sheet.columns["age"] == ("61", "", "70", "")
    assert (study.sheet.excluded, study.sheet.roles.subject) == ({0}, None)
    assert [(e.source, "already" in e.reason) for e in study.report.skipped] == [("b.csv", True)]
    assert (study.report.unmatched_rows, study.report.unmatched_spectra) == ((), ("bad.csv",))


def test_another_file_of_the_same_name_takes_no_label(tmp_path):
    study = study_of(tmp_path / "1", spectra("a.csv"), "file,class\na,x\n")
    study = extend_study(study, read_paths([put(tmp_path / "2", spectra("a.csv", start=1))]))
    assert study.sheet.labels() == ("x", "")
    assert study.report.collisions


def test_folders_added_one_at_a_time_become_classes(tmp_path):
    study = build_study(Reading(), "x")
    for seed, folder in enumerate(["u", "v", "new/u", "w"]):
        files = spectra(f"{folder}/1.csv", f"{folder}/2.csv", start=2 * seed)
        study = extend_study(study, read_paths([put(tmp_path / str(seed), files)]))
    assert "".join(study.sheet.labels()) == "uuvvuuww"
    assert study.report.notes == ("The classes are the names of the folders.",)


def test_bad_content_is_reported_on_the_page_and_raised_on_the_command_line(tmp_path):
    study = study_of(tmp_path, spectra("in/a.csv") | {"bad/b": bytes(9)}, "file,class\nq,x\n")
    assert "No row matches" in study.report.notes[0]
    assert "No spectra" in build_study(Reading(), "x").report.notes[0]
    for paths, samples, words in [
        (["gone"], None, "gone: No such file"),
        (["bad"], None, "b: No spectrum could be read. It is binary"),
        (["in"], "bad/b", "b: It is neither text"),
        (["in"], "s.tsv", "s.tsv: No row matches a spectrum: it has names such as 'q'"),
    ]:
        with pytest.raises(InputError, match=words):
            load_study([tmp_path / path for path in paths], samples and tmp_path / samples)
