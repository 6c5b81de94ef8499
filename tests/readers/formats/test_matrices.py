"""Many spectra in one table: wide, transposed and long, as text and as Excel."""

from pathlib import Path

import numpy as np
import pytest

from msdash.readers.assemble import build_study
from msdash.readers.reading import read_paths
from tests.readers.writers import (
    MZ,
    PEAK_HEIGHTS,
    PEAK_MZ,
    as_text,
    assert_points,
    counts,
    read,
    refusal,
    workbook,
)

NAMES, CLASSES = ["007", "1e5", "NA", "E1"], ["ill", "well", "ill", "well"]


def wide(mz, values, heading="{}"):
    head = ["sample", "class", *map(heading.format, mz)]
    return [head, *([n, c, *v] for n, c, v in zip(NAMES, CLASSES, values, strict=True))]


def transposed(mz, values, heading="{}"):
    rows = [list(row) for row in zip(*wide(mz, values, heading), strict=True)]
    return [["m/z", *NAMES], *rows[1:]]


def long_form(mz, values):
    rows = zip(NAMES, CLASSES, values, strict=True)
    points = [[n, c, m, v] for n, c, own in rows for m, v in zip(mz, own, strict=True)]
    return [["sample", "class", "mz", "intensity"], *points]


LAYOUTS = {
    "wide": wide,
    "M": lambda mz, v: wide(mz, v, "M{}"),
    "X": lambda mz, v: wide(mz, v, "X{}"),
    "mz_": lambda mz, v: wide(mz, v, "mz_{}"),
    "labels last": lambda mz, v: [row[2:] + row[:2] for row in wide(mz, v)],
    "labels within": lambda mz, v: [r[:1] + r[2:4] + r[1:2] + r[4:] for r in wide(mz, v)],
    "falling": lambda mz, v: wide(mz[::-1], [row[::-1] for row in v]),
    "title": lambda mz, v: [["Study of 3 May"], [], *wide(mz, v)],
    "row names": lambda mz, v: [wide(mz, v)[0][1:], *wide(mz, v)[1:]],
    "transposed": transposed,
    "transposed M": lambda mz, v: transposed(mz, v, "M{}"),
    "transposed, title": lambda mz, v: [["Study of 3 May"], *transposed(mz, v)],
    "transposed, no corner": lambda mz, v: [["", *NAMES], *transposed(mz, v)[1:]],
    "Ciphergen": lambda mz, v: [
        [str(c).replace(".", "_") for c in wide(mz, v, "C0{}")[0]],
        *wide(mz, v)[1:],
    ],
    "any prefix": lambda mz, v: wide(mz, v, "I({})"),
    "numbered peaks": lambda mz, v: [["", "", *range(1, len(mz) + 1)], *wide(mz, v)],
    "pivot table": lambda mz, v: [["", "m/z", *mz], ["sample", "class"], *wide(mz, v)[1:]],
    "header twice": lambda mz, v: [*wide(mz, v)[:3], wide(mz, v)[0], *wide(mz, v)[3:]],
    "classes last": lambda mz, v: [(rows := transposed(mz, v))[0], *rows[2:], rows[1]],
    "melted": lambda mz, v: [
        ["sample", "class", "variable", "value"],
        *([n, c, f"X{m}", h] for n, c, m, h in long_form(mz, v)[1:]),
    ],
    "long, any heading": lambda mz, v: [
        ["intensity", "mz", "class", "Maus"],
        *(row[::-1] for row in long_form(mz, v)[1:]),
    ],
    "long": long_form,
    "long, any heading, by mass": lambda mz, v: [
        ["Maus", "class", "mz", "intensity"],
        *sorted(long_form(mz, v)[1:], key=lambda row: row[2]),
    ],
    "long, units": lambda mz, v: [long_form(mz, v)[0], ["", "", "-", "-"], *long_form(mz, v)[1:]],
    "long by mass": lambda mz, v: sorted(long_form(mz, v), key=lambda r: (r[2] != "mz", r[2])),
}


def check(reading, mz, values, kind):
    assert not reading.skipped
    assert [spectrum.name for spectrum in reading.spectra] == NAMES
    for spectrum, own in zip(reading.spectra, values, strict=True):
        assert_points(spectrum, mz, own)
        assert spectrum.kind == kind
        assert spectrum.mz is reading.spectra[0].mz
    assert list(build_study(reading, "x").sheet.labels()) == CLASSES


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_study(tmp_path, layout):
    for mz, kind in (MZ, "profile"), (PEAK_MZ, "peaks"):
        values = [counts(seed, mz.size).tolist() for seed in range(4)]
        rows = LAYOUTS[layout](mz.tolist(), values)
        for content in as_text(rows), as_text(rows, "\t"), as_text(rows, ";").replace(".", ","):
            check(read(tmp_path, content), mz, values, kind)


@pytest.mark.parametrize("layout", ["title", "transposed", "long"])
def test_excel(tmp_path, layout):
    values = [counts(seed).tolist() for seed in range(4)]
    book = workbook({"Data": LAYOUTS[layout](MZ.tolist(), values)})
    check(read(tmp_path, book, "m.xlsx"), MZ, values, "profile")


def test_one_worksheet_a_peak_list(tmp_path):
    head = [["D:\\data\\run"], ["flexAnalysis"], ["m/z", "time", "Intens.", "SN", "Area"]]
    peaks = [[mz, 3e4, height, 5, 70] for mz, height in zip(PEAK_MZ, PEAK_HEIGHTS, strict=True)]
    sheet = [["name", "class"], ["a", "x"], ["b", "y"]]
    book = workbook({"a": head + peaks, "b": head, "Notes": [["Hello"]], "Info": sheet, "e": []})
    reading = read(tmp_path, book, "lists.xlsx")
    assert [(s.name, s.kind, s.mz.size) for s in reading.spectra] == [
        ("a", "peaks", 6),
        ("b", "peaks", 0),
    ]
    assert_points(reading.spectra[0], PEAK_MZ, PEAK_HEIGHTS)
    assert ["Notes" in entry.reason for entry in reading.skipped] == [True]
    assert build_study(reading, "x").sheet.labels() == ("x", "y")


@pytest.mark.parametrize("names", [["1", "2", "3"], ["101", "205", "310"], ["M1", "M2", "M3"]])
@pytest.mark.parametrize("corner", ["mz", ""])
def test_numbered_samples_are_not_masses(tmp_path, names, corner):
    rows = [[corner, *names], *zip(MZ, counts(0), counts(1), counts(2), strict=True)]
    spectra = read(tmp_path, as_text(rows)).spectra
    assert [spectrum.name for spectrum in spectra] == names
    assert_points(spectra[2], MZ, counts(2))


def test_a_matrix_of_nothing_but_numbers(tmp_path):
    for rows in [MZ, counts(0), counts(1)], zip(MZ, *map(counts, [2, 3, 4, 5, 0, 1]), strict=True):
        assert_points(read(tmp_path, as_text(rows)).spectra[-1], MZ, counts(1))


def test_spectra_side_by_side(tmp_path):
    content = "a,,b,\nm/z,Intensity,m/z,Intensity\n1001.5,3,1002.5,4\n1500.5,5,1700.5,6\n2000.5,7,,"
    first, second = read(tmp_path, content).spectra
    assert (first.name, second.name) == ("a", "b")
    assert_points(first, [1001.5, 1500.5, 2000.5], [3, 5, 7])
    assert_points(second, [1002.5, 1700.5], [4, 6])


def test_blanks_in_a_peak_table_are_absent_peaks(tmp_path):
    content = "id,age,1001.5,1500.5,3000.5\na,61,,2,NA\nb,70,,,\nc,55,1,2,3\n"
    study = build_study(read(tmp_path, content), "x")
    np.testing.assert_array_equal(
        [spectrum.intensity for spectrum in study.spectra], [[0, 2, 0], [0, 0, 0], [1, 2, 3]]
    )
    assert study.sheet.columns == {"age": ("61", "70", "55")}
    assert any("(b): Empty" in note for note in study.report.notes)


def test_a_bad_row_costs_one_spectrum(tmp_path):
    rows = wide(MZ, [counts(seed).tolist() for seed in range(4)])
    rows[2][9], rows[4] = "#DIV/0!", rows[4][:50]
    reading = read(tmp_path, as_text(rows))
    assert [spectrum.name for spectrum in reading.spectra] == ["007", "NA"]
    assert "Line 3 has '#DIV/0!'" in reading.skipped[0].reason
    assert "Line 5 has 50 cells" in reading.skipped[1].reason


def test_replicates_in_long_form_stay_apart(tmp_path):
    rows = [[s, r, mz, 5] for s in "ab" for r in (1, 2) for mz in PEAK_MZ]
    study = build_study(read(tmp_path, as_text([["sample", "rep", "m/z", "height"], *rows])), "x")
    assert [spectrum.name for spectrum in study.spectra] == ["a 1", "a 2", "b 1", "b 2"]
    assert study.sheet.cells(study.sheet.roles.sample) == ("a", "a", "b", "b")


def test_a_mistyped_mass_is_not_a_label(tmp_path):
    content = "id,1001.5,1500.5.1,3000.5,4000.5\na,1,2,3,4\nb,1,2,3,4\n"
    assert "'1500.5.1'" in refusal(read(tmp_path, content))


def test_a_gap_in_the_first_row_does_not_make_it_a_label(tmp_path):
    rows = transposed(PEAK_MZ, [PEAK_HEIGHTS] * 4)
    rows[2][1] = ""
    first, second, *_ = read(tmp_path, as_text(rows)).spectra
    assert_points(first, PEAK_MZ, [0, *PEAK_HEIGHTS[1:]])
    assert_points(second, PEAK_MZ, PEAK_HEIGHTS)
    assert first.metadata == {"class": "ill"}


def test_a_row_of_totals_is_no_sample(tmp_path):
    reading = read(tmp_path, "id,1001.5,1500.5\na,1,2\nb,3,4\nTotal,4,6\n")
    assert [spectrum.name for spectrum in reading.spectra] == ["a", "b"]
    assert "'Total'" in reading.skipped[0].reason


WHOLE_MZ, NUMBERED = [2161, 2227, 2525, 3090, 4471, 7809], [1085, 1136, 1273, 1300]


def numbered(corner, headings, names):
    rows = ([name, *counts(name, len(headings))] for name in names)
    return as_text([[corner, *headings], *rows])


@pytest.mark.parametrize(
    ("corner", "headings", "names", "spectra", "doubt"),
    [
        ("", NUMBERED, WHOLE_MZ, WHOLE_MZ, "Each row"),
        ("sample", WHOLE_MZ, NUMBERED, NUMBERED, "Each row"),
        ("", range(2000, 2020), WHOLE_MZ, range(2000, 2020), "Each column"),
        ("m/z", NUMBERED, WHOLE_MZ, NUMBERED, None),
        ("peak", range(1001, 1081), WHOLE_MZ, range(1001, 1081), None),
        ("", [f"mz_{mz}" for mz in range(2000, 2020)], NUMBERED, NUMBERED, None),
        ("", WHOLE_MZ, range(101, 105), range(101, 105), None),
        ("", PEAK_MZ, NUMBERED, NUMBERED, None),
    ],
)
def test_a_matrix_that_fits_both_ways_round_says_which_was_taken(
    tmp_path, corner, headings, names, spectra, doubt
):
    reading = read(tmp_path, numbered(corner, headings, names))
    assert [one.name for one in reading.spectra] == list(map(str, spectra))
    assert [doubt in note for note in reading.notes] == ([True] if doubt else [])


def test_an_old_excel_workbook():
    """Written by xlwt: a simulated matrix, and a sheet with a title, merged cells and dates."""
    reading = read_paths([Path(__file__).parents[2] / "data" / "simulated.xls"])
    assert [(one.name, one.intensity.tolist()) for one in reading.spectra] == [
        ("007", [1, 2.5, 3]),
        ("8", [4, 0, 6]),
    ]
    assert reading.spectra[0].mz.tolist() == [1021.5, 1296.69, 2465.2]
    assert reading.tables[0].rows == (
        ("007", "contrôle", "2020-03-04"),
        ("8", "contrôle", "2020-03-04T10:05:00"),
    )


@pytest.mark.parametrize("mass", ["NaN", "#DIV/0!", "about 1021.5"])
def test_a_first_row_whose_mass_is_broken_does_not_vanish_in_silence(tmp_path, mass):
    reading = read(tmp_path, numbered("m/z", "abc", WHOLE_MZ).replace("2161,", f"{mass},", 1))
    assert [one.mz.tolist() for one in reading.spectra] == [WHOLE_MZ[1:]] * 3
    assert "Line 2 has no m/z" in reading.notes[0]
