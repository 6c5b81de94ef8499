"""Real instrument files against other readers' results, and the public studies."""

import csv
from collections import Counter, defaultdict

import numpy as np
import pytest

from msdash.readers.assemble import load_study
from msdash.readers.reading import read_paths
from msdash.readers.sheets.tables import read_table

pytestmark = pytest.mark.realdata

# The scans, counted from 0, that are MS/MS or empty, as each file itself declares.
NOT_MS1 = {
    "mzml/emptyScan.mzML": {0: "empty"},
    "mzml/tiny.pwiz.1.1.mzML": {1: "MS/MS", 2: "empty"},
    "mzxml/nested_scans.mzXML": {1: "MS/MS"},
    "ciphergen_xml/tiny.xml": {0: "Ciphergen"},
}


def test_every_file_gives_what_other_readers_give(real_data):
    expected = defaultdict(list)
    with (real_data / "formats/expected.tsv").open() as file:
        for row in csv.DictReader(file, delimiter="\t"):
            expected[row["path"]].append(row)
    assert len(expected) > 40
    for path, rows in expected.items():
        reading = read_paths([real_data / "formats" / path], verbatim=True)
        refused = NOT_MS1.get(path, {})
        if "RefParamGroup" in path:
            text = (real_data / "formats" / path).read_text()
            scans = enumerate(text.split("<spectrum ")[1:])
            refused = {at: "MS/MS" for at, scan in scans if "<precursor" in scan}
        for skipped, word in zip(reading.skipped, refused.values(), strict=True):
            assert word in skipped.reason, path
        rows = [row for at, row in enumerate(rows) if at not in refused]
        for spectrum, row in zip(reading.spectra, rows, strict=True):
            mz, intensity = spectrum.mz, spectrum.intensity
            assert mz.size == int(row["n_points"]), path
            ours = mz[0], mz[-1], mz[intensity.argmax()], intensity.max(), intensity.sum()
            keys = "first_mz", "last_mz", "mz_at_max", "max_intensity", "intensity_sum"
            assert ours == pytest.approx([float(row[key]) for key in keys], rel=1e-9), path


def test_the_whole_folder_at_once(real_data):
    reading = read_paths([real_data / "formats"])
    bruker = {one.source: one for one in reading.spectra if one.source.startswith("bruker")}
    assert len(bruker) == 16
    assert all(source.endswith("/fid") for source in bruker)
    assert {"297", "922145", "Bacillus_anthracis", "10", "hpc"} <= {s.name for s in bruker.values()}
    reasons = {entry.source.rpartition("/")[2]: entry.reason for entry in reading.skipped}
    assert "fid file" in reasons["acqu"]
    for export in "Spectrum.mzXML", "IS1BIS_0_C2_1.txt", "peaklist.xml":
        assert "export" in reasons[export]
    for folder, kind in ("peaklists", "peaks"), ("text", "profile"), ("ciphergen_csv", "profile"):
        kinds = [one.kind for one in reading.spectra if one.source.startswith(folder)]
        assert kinds == [kind] * len(list((real_data / "formats" / folder).iterdir()))
    assert sum(table.source.startswith("sample_sheets") for table in reading.tables) == 2


def test_stripped_zeros_come_back_as_the_raw_file_has_them(real_data):
    (export,) = read_paths([real_data / "formats/mzxml/compassxport_hpc.mzXML"]).spectra
    (raw,) = read_paths([real_data / "formats/bruker_flex/reflector_hpc"]).spectra
    # The high-precision calibration sets in with a jump at m/z 736, which the export cannot show.
    last = np.flatnonzero(raw.intensity)[-1] + 1
    points = (raw.mz[:last] > 737).sum()
    assert export.kind == "profile"
    np.testing.assert_array_equal(export.intensity[-points:], raw.intensity[:last][-points:])
    np.testing.assert_allclose(export.mz[-points:], raw.mz[:last][-points:], rtol=1e-5)


def test_a_sheet_with_replicates_in_columns(real_data):
    formats = real_data / "formats"
    sheet = formats / "sample_sheets/caMassClass_InputFiles.csv"
    study = load_study([formats / "ciphergen_csv"], sheet)
    assert study.sheet.labels() == ("", "normal")
    assert study.sheet.cells(study.sheet.roles.sample) == ("", "normal_01")
    assert len(study.report.unmatched_rows) == 2 * len(read_table(sheet).rows) - 1


@pytest.mark.parametrize(
    ("name", "kind", "classes", "subjects"),
    [
        ("breast-seldi", "profile", {"healthy": 64, "HER2": 55, "ERPR": 35, "QC": 13}, 155),
        ("sepsis-bruker", "profile", {"control": 49, "LPS": 56, "IS": 46, "": 1}, 77),
        ("bacteria-bruker", "profile", {f"species{number}": 24 for number in (1, 2, 3, 4)}, 0),
        ("ovarian-seldi", "profile", {"0": 91, "1": 162}, 0),
        ("prostate-peaks", "peaks", {"control": 164, "bph": 154, "pca": 334}, 326),
    ],
)
def test_studies_load_with_no_editing(real_data, name, kind, classes, subjects):
    study = load_study([real_data / "studies" / name])
    sheet = study.sheet
    assert Counter(sheet.labels()) == classes
    assert {spectrum.kind for spectrum in study.spectra} == {kind}
    assert len(set(sheet.cells(sheet.roles.subject)) - {""}) == subjects
    assert sheet.roles.sample is None
    assert not study.report.unmatched_rows
    assert not study.report.collisions
    assert any("BPH152" in note for note in study.report.notes) == (name == "prostate-peaks")


def test_visits_are_a_table(real_data):
    study = load_study([real_data / "studies/psa-serial"])
    assert not study.spectra
    assert study.tables == (read_table(real_data / "studies/psa-serial/visits.csv"),)
    assert len(study.tables[0].rows) == 683
