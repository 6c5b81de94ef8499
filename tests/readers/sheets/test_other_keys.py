"""Sheets by plate position or subject, from repositories, and as Excel leaves them."""

import pytest

from msdash.data.errors import InputError
from msdash.data.samples import subjects_by_class
from msdash.readers.assemble import load_study
from msdash.readers.sheets.template import template_sheet
from msdash.report.spreadsheets import csv_bytes
from tests.readers.sheets.test_untidy_sheets import CLASSES, FILES, on_spots
from tests.readers.writers import put, spectra, study_of, workbook

PLATE = on_spots("run/0_B2", "run/0_B3", "run/0_C2", "run/0_C3")
SIX = spectra(*(f"s{number}.csv" for number in range(6)))


def loaded(root, files, sheet, name="s.csv"):
    put(root, {f"in/{path}": content for path, content in files.items()} | {name: sheet})
    return load_study([root / "in"], root / name)


@pytest.mark.parametrize(
    "sheet",
    [
        ",,,\n,control,control,\n,cancer,cancer,\n,,,\n",
        "B,control,control\nC,cancer,cancer\n",
        "2,3\ncontrol,control\ncancer,cancer\n",
        ",02,03\nb,control,control\nc,cancer,cancer\n",
        ",B,C\n2,control,cancer\n3,control,cancer\n",
        "row,column,class\nB,2,control\nB,3,control\nC,2,cancer\nC,3,cancer\n",
        "Col,Row,class\n2,2,control\n3,2,control\n2,3,cancer\n3,3,cancer\n",
        "well,class\nB:2,control\nB-3,control\nC 2,cancer\nC03,cancer\n",
    ],
)
def test_positions_on_a_plate(tmp_path, sheet):
    assert loaded(tmp_path, PLATE, sheet).sheet.labels() == CLASSES


def test_a_bare_map_that_could_lie_elsewhere_is_refused(tmp_path):
    with pytest.raises(InputError, match="head a map of the plate with 1, 2, 3"):
        loaded(tmp_path, PLATE, "x,x,x\ny,y,y\n")


@pytest.mark.parametrize("name", ["{}_{}", "{}-rep{}", "2021_{}.{}", "serum {} ({})"])
@pytest.mark.parametrize("heading", ["patient", "id"])
def test_a_row_for_each_subject(tmp_path, name, heading):
    people = "P1", "P10", "P11", "P2"
    files = spectra(*(f"{name.format(who, k)}.csv" for who in people for k in (1, 2)))
    study = loaded(tmp_path, files, f"{heading},class\nP1,x\nP10,y\nP11,x\nP2,y\n")
    subjects = study.sheet.cells(study.sheet.roles.subject)
    for spectrum, who, label in zip(study.spectra, subjects, study.sheet.labels(), strict=True):
        assert spectrum.name in (name.format(who, 1), name.format(who, 2))
        assert label == "yx"[who in ("P1", "P11")]


def test_a_counter_or_a_second_id_in_a_name_labels_nothing(tmp_path):
    files = spectra("1_2.csv", "2_1.csv", "3.csv", "3_1.csv", "9_1.csv")
    labels = loaded(tmp_path / "1", files, "patient,class\n1,x\n2,y\n3,z\n").sheet.labels()
    assert labels == ("x", "y", "z", "z", "")
    files = spectra("P1_1.csv", "P1_P2.csv", "P2_1.csv")
    assert loaded(tmp_path, files, "patient,class\nP1,x\nP2,y\n").sheet.labels() == ("x", "", "y")


@pytest.mark.parametrize(
    ("name", "cell", "words"),
    [
        ("1-2", "2024-01-02", "into dates"),
        ("1-2", "02-Jan", "into dates"),
        ("SEPT2", "02/09/2024", "into dates"),
        ("1-2", "45293", "into dates"),
        ("2E3", "2000", "into numbers"),
        ("123456789012", "1.23457E+11", "into numbers"),
        ("007", "7", "only in zeros"),
    ],
)
def test_what_excel_did_to_a_name_is_the_cause(tmp_path, name, cell, words):
    files, sheet = spectra(f"{name}.csv", "b.csv"), f"file,class\n{cell},x\n"
    with pytest.raises(InputError, match=words):
        loaded(tmp_path, files, sheet)
    partly = loaded(tmp_path, files, sheet + "b,y\n")
    assert sorted(partly.sheet.labels()) == ["", "y"] and words in partly.report.notes[0]


@pytest.mark.parametrize(
    ("cells", "labels", "subjects"),
    [
        ("x,P x, x,Q x, y,R y,", "xxxxyy", "PPQQRR"),
        ("x,P , x,Q , y,R ,", "xxxxyy", "PPQQRR"),
        ("x,P ,Q ,R y,S ,T ,U", "xxxyyy", "PQRSTU"),
        ("x,P x,Q x,R y, y, y,", "xxxyyy", "PQR---"),
        ("x,P ,Q x,R y,S ,T y,U", "x-xy-y", "PQRSTU"),
    ],
)
def test_merged_cells_are_filled_down_and_other_blanks_are_not(tmp_path, cells, labels, subjects):
    rows = "".join(f"s{number},{row}\n" for number, row in enumerate(cells.split()))
    study = study_of(tmp_path, SIX, f"file,class,patient\n{rows}")
    assert "".join(cell or "-" for cell in study.sheet.labels()) == labels
    assert "".join(cell or "-" for cell in study.sheet.cells("patient")) == subjects
    notes = " ".join(study.report.notes)
    assert ("filled down" in notes) == ("-" not in labels + subjects)
    assert ("3 spectra have no subject" in notes) == ("-" in subjects)


def test_worksheets_that_disagree_are_a_collision(tmp_path):
    final = [["file", "class", "age"], *zip("abcd", CLASSES, "5678", strict=True)]
    old = [["file", "class"], ["a", "cancer"], ["b", "control"], ["c", "NA"]]
    book = workbook({"final": final, "old": old, "about": [["key", "text"], ["by", "us"]]})
    study = loaded(tmp_path, FILES, book, "s.xlsx")
    assert study.sheet.labels() == ("", *CLASSES[1:])
    (collision,) = study.report.collisions
    assert "differ in class for a.csv" in collision and not study.report.unmatched_rows


def test_the_template_comes_back_without_its_apostrophes(tmp_path):
    files = spectra("+a.csv", "-b.csv", "=c.csv", "@d.csv")
    first = study_of(tmp_path, files, "file,class\n+a,-LPS\n-b,+LPS\n=c,-LPS\n@d,'tis\n")
    template = template_sheet(first)
    again = loaded(tmp_path, files, csv_bytes(template.header, template.rows))
    assert sorted(again.sheet.labels()) == ["'tis", "+LPS", "-LPS", "-LPS"]
    assert not again.report.notes


def tabbed(*rows):
    return "".join(row.replace("|", "\t") + "\n" for row in rows)


def test_sdrf(tmp_path):
    header = (
        "source name|characteristics[disease]|characteristics[individual]|characteristics"
        "[biological replicate]|assay name|comment[label]|comment[data file]|factor value[compound]"
    )
    rows = (
        f"m{who}|normal|not available|{who % 2 + 1}|run {at}|label free sample|s{at}.raw|{label}"
        for at, (who, label) in enumerate(zip((0, 0, 1, 2, 3, 3), "xxxyyy", strict=True))
    )
    study = loaded(tmp_path, SIX, tabbed(header, *rows), "sdrf.tsv")
    assert (study.sheet.labels(), subjects_by_class(study)) == (tuple("xxxyyy"), {"x": 2, "y": 2})


@pytest.mark.parametrize("given", ["s_study.txt", "a_maldi.txt", "i_Investigation.txt"])
def test_isa_tab(tmp_path, given):
    people = (f"P{k}|Collection|T{k}|{label}|EFO" for k, label in enumerate("xxyy"))
    assays = (f"T{k}|Extraction||FILES/s{at}.csv" for at, k in enumerate((0, 0, 1, 2, 3, 3)))
    tables = {
        "s_study.txt": tabbed(
            "Source Name|Protocol REF|Sample Name|Factor Value[Diet]|Term Source REF", *people
        ),
        "a_maldi.txt": tabbed("Sample Name|Protocol REF|Label|Raw Spectral Data File", *assays),
        "i_Investigation.txt": tabbed("ONTOLOGY SOURCE REFERENCE", "Term Source Name|EFO"),
    }
    study = loaded(put(tmp_path / "all", tables), SIX, tables[given], given)
    assert (study.sheet.labels(), subjects_by_class(study)) == (tuple("xxxyyy"), {"x": 2, "y": 2})
    assert not study.report.collisions
    with pytest.raises(InputError, match=r"assay table \(a_"):
        loaded(tmp_path, SIX, tables["s_study.txt"], "s_study.txt")
