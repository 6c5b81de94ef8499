"""Tables in which a sample or a peak could be lost, or two samples taken for one."""

import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from msdash.readers.assemble import build_study
from tests.readers.writers import (
    PEAK_MZ,
    as_text,
    assert_points,
    counts,
    read,
    refusal,
    workbook,
    zipped,
)

MANY = np.unique(np.random.default_rng(0).uniform(2000, 20000, 450).round(2))


def names(reading):
    return [spectrum.name for spectrum in reading.spectra]


def arranged(layout, samples, classes, mz, values):
    if layout == "wide":
        rows = zip(samples, classes, values.tolist(), strict=True)
        return [["id", "class", *mz], *([name, label, *own] for name, label, own in rows)]
    if layout == "transposed":
        rows = zip(mz, values.T.tolist(), strict=True)
        return [["", *samples], ["class", *classes], *([mass, *own] for mass, own in rows)]
    points = np.ndindex(values.shape)
    rows = ([classes[s], mz[p], values[s, p].item(), samples[s]] for s, p in points)
    return [["class", "mz", "intensity", "sample"], *rows]


@settings(max_examples=80, derandomize=True, deadline=None)
@given(
    layout=st.sampled_from(["wide", "transposed", "long"]),
    shape=st.tuples(st.sampled_from([2, 3, 14]), st.sampled_from([4, 30, MANY.size])),
    name=st.sampled_from(["s{}", "{}", "10{}", "Sample {}", "P{}.1", "M{}", "2021-03-{}"]),
    labels=st.sampled_from([("ill", "well"), ("0", "1")]),
    marks=st.sampled_from([",.", ";,", ";.", "\t.", "\t,"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    title=st.sampled_from(["", "Study of May 2021\n\n", "# exported\n"]),
    zeros=st.booleans(),
)
def test_any_mix_of_text_formats_gives_the_same_study(
    tmp_path_factory, layout, shape, name, labels, marks, quoting, title, zeros
):
    random = np.random.default_rng(shape)
    values = random.integers(1, 8000, shape) / 4 * (random.random(shape) > 0.7 * zeros)
    samples = [name.format(number + 1) for number in range(shape[0])]
    classes, mz = [labels[number % 2] for number in range(shape[0])], MANY[: shape[1]]
    file = io.StringIO()
    csv.writer(file, delimiter=marks[0], quoting=quoting).writerows(
        [str(cell).replace(".", marks[1]) if isinstance(cell, float) else cell for cell in row]
        for row in arranged(layout, samples, classes, mz.tolist(), values)
    )
    reading = read(tmp_path_factory.getbasetemp() / "habits", title + file.getvalue())
    assert names(reading) == samples
    for spectrum, own in zip(reading.spectra, values, strict=True):
        assert_points(spectrum, mz, own)
    assert list(build_study(reading, "x").sheet.labels()) == classes


@pytest.mark.parametrize("blank", ["", "NA", "<LOD"])
@pytest.mark.parametrize("present", [np.s_[:5], np.s_[5:], np.s_[420:], np.s_[:0]])
@pytest.mark.parametrize("sample", [0, 2])
def test_a_sample_with_few_peaks_keeps_its_column(tmp_path, blank, present, sample):
    values = np.array([counts(seed, MANY.size) for seed in range(3)])
    values[sample, np.delete(np.arange(MANY.size), present)] = 0
    rows = [[mz, *(v or blank for v in own)] for mz, own in zip(MANY, values.T, strict=True)]
    reading = read(tmp_path, as_text([["", "a", "b", "c"], *rows]))
    assert names(reading) == ["a", "b", "c"]
    for spectrum, own in zip(reading.spectra, values, strict=True):
        assert_points(spectrum, MANY, own)


def test_columns_that_are_no_samples_are_named(tmp_path):
    header = ["m/z", "npeaks", "p-value", "a", "b", "SD", "protein"]
    reading = read(tmp_path, as_text([header, *([mz, 2, 0.5, 7, 8, 1, "x"] for mz in PEAK_MZ)]))
    assert names(reading) == ["a", "b"]
    assert "npeaks, p-value and protein" in reading.notes[0]
    assert "'SD'" in reading.skipped[0].reason


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("a_mz,a_int,b_mz,b_int\n", ["a", "b"]),
        ("m/z,a,m/z,b\n", ["a", "b"]),
        ("m/z,Intensity,m/z.1,Intensity.1\n", ["s 1", "s 2"]),
        ("", ["s 1", "s 2"]),
    ],
)
def test_lists_of_unequal_length_side_by_side(tmp_path, header, expected):
    rows = [[*([mz, 3] if at < 30 else ["", ""]), mz + 1, 4] for at, mz in enumerate(MANY[:90])]
    reading = read(tmp_path, header + as_text(rows))
    assert names(reading) == expected
    assert_points(reading.spectra[0], MANY[:30], 3)
    assert_points(reading.spectra[1], MANY[:90] + 1, 4)


def test_bare_masses_under_each_name(tmp_path):
    reading = read(tmp_path, as_text([["a", "b", "c"], *np.add.outer(PEAK_MZ, [0, 1, 2])]))
    assert names(reading) == ["a", "b", "c"]
    assert_points(reading.spectra[2], PEAK_MZ + 2, 1)


def test_long_form_keeps_visits_apart_and_a_sample_without_peaks(tmp_path):
    rows = [["p", visit, mz + visit / 4, 5] for mz in PEAK_MZ for visit in (1, 2)]
    rows += [["q", 1, "NA", "NA"]]
    spectra = read(tmp_path, as_text([["patient", "visit", "mz", "height"], *rows])).spectra
    assert [(one.name, one.mz.size) for one in spectra] == [("p 1", 6), ("p 2", 6), ("q 1", 0)]


def test_labels_that_look_like_masses_stay_labels(tmp_path):
    reading = read(tmp_path, "id,p53,C1,1001.5,1500.5,#REF!,1700.5\na,1,2,3,4,5,6\nb,1,2,3,4,5,6")
    assert_points(reading.spectra[0], [1001.5, 1500.5, 1700.5], [3, 4, 6])
    assert reading.spectra[0].metadata == {"p53": "1", "C1": "2", "#REF!": "5"}
    assert "'#REF!'" in reading.notes[0]


@pytest.mark.parametrize(
    ("headings", "mz"),
    [
        (
            ["X.0.5", "X.7.5e.05", *(f"X{n}.5" for n in range(150))],
            [-0.5, -7.5e-5, *np.arange(150) + 0.5],
        ),
        ([f"{low}-{low + 3}" for low in range(2000, 2180, 3)], np.arange(2001.5, 2180, 3)),
    ],
    ids=["mangled by R", "bins"],
)
def test_headings_of_a_profile(tmp_path, headings, mz):
    values = counts(size=len(mz))
    assert_points(
        read(tmp_path, as_text([["id", *headings], ["a", *values]])).spectra[0], mz, values
    )


def test_numbered_points_are_said_to_be_no_masses(tmp_path):
    assert "not real masses" in read(tmp_path, as_text(enumerate(counts()))).notes[0]


def test_two_tables_with_other_masses_are_refused(tmp_path):
    content = "id,1001.5,1500.5\na,1,2\nid,1002.5,1700.5\nb,3,4\n"
    assert "Line 3 is a second header" in refusal(read(tmp_path, content))


def test_classes_from_merged_headings_and_from_worksheets(tmp_path):
    rows = [["", "ill", "", "well", ""], ["m/z", *"abcd"], *([mz, 1, 2, 3, 4] for mz in PEAK_MZ)]
    sheets = {
        c: [["id", *PEAK_MZ], [f"{c}1", *[1] * 6], [f"{c}2", *[2] * 6]] for c in ("ill", "well")
    }
    for content in as_text(rows), workbook(sheets):
        study = build_study(read(tmp_path, content), "x")
        assert study.sheet.labels() == ("ill", "ill", "well", "well")


def test_an_opendocument_sheet_with_whole_lines_in_one_column(tmp_path):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    lines = ("mz;int", "1001,5;3", "1500,5;9")
    rows = "".join(f"<table:table-row>{cell.format(line)}</table:table-row>" for line in lines)
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<table:table table:name="s">{rows}</table:table>',
    }
    assert_points(read(tmp_path, zipped(parts)).spectra[0], [1001.5, 1500.5], [3, 9])
