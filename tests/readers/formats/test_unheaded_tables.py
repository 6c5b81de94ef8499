"""Tables whose headings are missing or unknown, and masses written as labels."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from msdash.readers.reading import read_paths
from tests.readers.writers import (
    MZ,
    PEAK_HEIGHTS,
    PEAK_MZ,
    as_text,
    assert_points,
    counts,
    put,
    read,
    refusal,
    study_of,
    text,
    workbook,
)

COLUMNS = {
    "m": PEAK_MZ,
    "h": PEAK_HEIGHTS,
    "i": np.array([12, 57, 98, 141, 203, 260]),
    "b": np.full(6, 20),
    "%": (100 * PEAK_HEIGHTS / PEAK_HEIGHTS.max()).round(1),
    "s": np.array([3.1, 40.2, 5.5, 61.0, 9.9, 2.4]),
    "z": np.array([1, 1, 2, 1, 1, 1]),
}


def peak_list(order, header=""):
    rows = zip(*(COLUMNS[key].tolist() for key in order), strict=True)
    return (header and header + "\n") + as_text(rows)


@pytest.mark.parametrize(
    ("order", "header", "noted"),
    [
        ("mhbs%sz", "", "column 1 and column 2"),
        ("mhssss%", "", "column 1 and column 2"),
        ("mhz", "", "Not used: column 3"),
        ("mzh", "", "column 1 and column 3"),
        ("mbhs", "", "column 1 and column 3"),
        ("hm", "", "Column 2 was read as m/z"),
        ("imhs", "", "column 2 and column 3"),
        ("imhs", "index,m0,int,SN", "Column 'm0' was read as m/z"),
        ("hm", "height,m0", "Column 'm0' was read as m/z"),
        ("hm", "magasság,tömeg", "Column 'tömeg' was read as m/z"),
        ("mhsz", "tömeg,magasság,zaj,töltés", "tömeg and magasság"),
        ("smh", "Fläche,Masse,Höhe", ""),
        ("hmz", "强度,质荷比,电荷", ""),
    ],
)
def test_a_peak_list_is_told_by_its_numbers(tmp_path, order, header, noted):
    reading = read(tmp_path, peak_list(order, header))
    (spectrum,) = reading.spectra
    assert_points(spectrum, PEAK_MZ, PEAK_HEIGHTS)
    assert noted in str(reading.notes) if noted else not reading.notes


@pytest.mark.parametrize(("points", "columns"), [(6, 2), (3000, 2), (3000, 3)])
def test_counts_that_repeat_before_the_masses_do_not_number_spectra(tmp_path, points, columns):
    mz = np.linspace(45.1, 60.1, points) ** 2
    ions = np.resize([120, 90, 120, 510, 90, 120], points)
    rows = zip(*[ions.tolist(), mz.tolist(), (ions / 7).tolist()][:columns], strict=True)
    reading = read(tmp_path, as_text(rows))
    (spectrum,) = reading.spectra
    np.testing.assert_allclose(spectrum.mz, mz)
    np.testing.assert_allclose(spectrum.intensity / spectrum.intensity[0], ions / 120, rtol=1e-6)
    assert "Column 2 was read as m/z" in str(reading.notes)


@pytest.mark.parametrize("samples", [1, 2, 3])
def test_a_few_rows_under_a_row_of_masses_may_fall_by_chance(tmp_path, samples):
    heights = [np.arange(100, 700, 100) - 10 * k for k in range(samples)]
    reading = read(tmp_path, as_text([PEAK_MZ.tolist(), *(each.tolist() for each in heights)]))
    for spectrum, own in zip(reading.spectra, heights, strict=True):
        assert_points(spectrum, PEAK_MZ, own)


@pytest.mark.parametrize(
    "content",
    [
        peak_list("imh", "index,m0,int") + "Total,14966.6,2191.5\n",
        peak_list("imh", "index,m0,int,by").replace("\n", ",Ann\n").replace("by,Ann", "by"),
        "feature,s1\n"
        + as_text((f"{m}\xa0Da", h) for m, h in zip(PEAK_MZ, PEAK_HEIGHTS, strict=True))
        + "Sum,9",
        "s1,feature\n" + as_text((h, f"M{m}") for m, h in zip(PEAK_MZ, PEAK_HEIGHTS, strict=True)),
    ],
)
def test_totals_and_further_columns_change_no_peak(tmp_path, content):
    (spectrum,) = read(tmp_path, content).spectra
    assert_points(spectrum, PEAK_MZ, PEAK_HEIGHTS)


def test_a_long_profile_with_swapped_columns_is_turned(tmp_path):
    mz = np.round((44.8 + 0.01 * np.arange(3000)) ** 2, 3)
    reading = read(tmp_path, text(header="", row="{1} {0}\n", mz=mz))
    assert_points(reading.spectra[0], mz, counts(0, mz.size))
    assert "Column 2" in reading.notes[0]


def test_a_list_sorted_by_height_keeps_its_columns(tmp_path):
    heights = np.array([300, 900, 100, 700, 1500, 200])
    rows = [(PEAK_MZ[at], heights[at]) for at in np.argsort(heights)]
    assert_points(read(tmp_path, as_text(rows)).spectra[0], PEAK_MZ, heights)


def test_unheaded_columns_that_could_be_samples_are_read_so_with_a_note(tmp_path):
    values = counts(size=42).reshape(6, 7)
    reading = read(tmp_path, as_text(np.column_stack([PEAK_MZ, values]).tolist()))
    np.testing.assert_array_equal([one.intensity for one in reading.spectra], values.T)
    assert "was read as a sample" in reading.notes[0]


@pytest.mark.parametrize("rows", [2, 3, 12])
@pytest.mark.parametrize("decimals", [0, 2])
def test_rows_of_intensities_without_masses_are_refused(tmp_path, rows, decimals):
    values = np.random.default_rng(rows).normal(70, 4, (rows, 200)).round(decimals)
    content = as_text((values if decimals else values.astype(int)).tolist())
    assert "row of m/z headings is missing" in refusal(read(tmp_path, content))


@pytest.mark.parametrize(
    "labels",
    ["DrugA,DrugB\n2,1\n", "0,1\n1,1\n2,0\n", "age,weight\n63,80\n", "x,y\n0.5,1\n1.5,0\n"],
)
def test_a_file_of_labels_is_no_spectrum(tmp_path, labels):
    reading = read_paths([put(tmp_path, {"labels/a.csv": labels, "spectra/a.csv": text()})])
    (spectrum,) = reading.spectra
    assert_points(spectrum, MZ, counts())
    assert [one.source for one in reading.skipped + reading.tables] == ["labels/a.csv"]


def test_a_first_column_without_numbers_beside_the_heights_is_refused(tmp_path):
    """Found by fuzzing."""
    content = b"2500.4 120\n310 340\n2\xff\xff\xff60\n56\xb6\n5600.?1 75\n"
    assert "neither columns of m/z" in refusal(read(tmp_path, content))


def test_light_masses_in_order_are_read_with_a_note(tmp_path):
    reading = read(tmp_path, as_text(zip(PEAK_MZ / 128, PEAK_HEIGHTS, strict=True)))
    assert_points(reading.spectra[0], PEAK_MZ / 128, PEAK_HEIGHTS)
    assert "kDa" in reading.notes[0]


def test_evenly_spaced_isotopes_with_a_resolution_are_peaks(tmp_path):
    rows = [(1200.61 + step, 900 - 250 * step, 9000 + step) for step in range(3)]
    (spectrum,) = read(tmp_path, "m/z,Intens.,Res.\n" + as_text(rows)).spectra
    assert (spectrum.kind, spectrum.intensity.sum()) == ("peaks", 1950)


FRAMES = ["M{0}", "mz_{0}", "m/z {0}", "{0} Da", "{0}m/z", "peak_{0}", "Feat{0}", "{2} kDa"]
TIMED = ["{0}/{1}", "M{0}T57", "{0}@{1}", "{0}_{1}", "{1}_{0}m/z", "{1}_{0}", "7/{0}mz/{1}min"]


@pytest.mark.parametrize("frame", FRAMES + TIMED)
@settings(max_examples=4, derandomize=True, deadline=None)
@given(turned=st.booleans(), marks=st.sampled_from([",.", ";,"]))
def test_mass_labels_read_alike_in_rows_and_columns(tmp_path_factory, frame, turned, marks):
    labels = [frame.format(mz, 5.5 + at, round(mz / 1000, 5)) for at, mz in enumerate(PEAK_MZ)]
    values = counts(size=18).reshape(3, 6)
    cells = [[str(value).replace(".", marks[1]) for value in row] for row in values]
    rows = [["", *labels], *([f"s{at}", *row] for at, row in enumerate(cells))]
    content = as_text(zip(*rows, strict=True) if turned else rows, marks[0])
    reading = read(tmp_path_factory.mktemp("labels"), content)
    assert [one.name for one in reading.spectra] == ["s0", "s1", "s2"]
    for spectrum, own in zip(reading.spectra, values, strict=True):
        assert_points(spectrum, PEAK_MZ, own)
    assert ("retention time" in str(reading.notes)) == (frame in TIMED)


def test_mass_labels_are_read_past_the_first_rows(tmp_path):
    mz = np.unique(np.random.default_rng(0).uniform(2000, 20000, 450).round(2))
    reading = read(tmp_path, "feature,s1,s2\n" + as_text((f"{m} Da", 7, m) for m in mz))
    assert_points(reading.spectra[1], mz, mz)


@pytest.mark.parametrize("title", ["run_0_{}_1", "list {}x"])
def test_worksheets_of_flexanalysis_match_a_sheet_by_spot(tmp_path, title):
    def worksheet(spot):
        path = [[rf"Spectrum: D:\data\run\0_{spot}\1\1SRef"], []] if "x" in title else []
        return [*path, ["m/z", "Intens."], *zip(PEAK_MZ, counts(len(spot), 6), strict=True)]

    lists = workbook({title.format(spot): worksheet(spot) for spot in ("A1", "A10")})
    study = study_of(tmp_path, {"lists.xlsx": lists}, "position\tgroup\nA10\tC\nA1\tH\n")
    assert study.sheet.labels() == ("H", "C")
