"""Bruker folders: layouts, calibrations and what else lies in them."""

import numpy as np
import pytest

from msdash.readers.reading import read_paths
from tests.readers.writers import bruker, counts, put, refusal, text

TIME = 20000 + 2 * np.arange(120)


def one(root, files):
    (spectrum,) = read_paths([put(root, files)]).spectra
    return spectrum


@pytest.mark.parametrize(
    "folder", ["s 1/0_A1/1/1SLin", "s 1/1SLin", "s 1", "s 1/0_A1_1SLin", "s 1/0_Calib/1/1SLin"]
)
@pytest.mark.parametrize(("order", "acqu"), [("<", "acqu"), (">", "acqus")])
def test_layouts(tmp_path, folder, order, acqu):
    spectrum = one(tmp_path, bruker(f"day/{folder}", order=order, acqu=acqu))
    assert (spectrum.name, spectrum.source) == ("s 1", f"day/{folder}/fid")
    np.testing.assert_array_equal(spectrum.intensity, 4 * counts())
    flight = 420.25 + np.sqrt(1e12 / 5400000.5 * spectrum.mz) - 0.015 * spectrum.mz
    np.testing.assert_allclose(flight, TIME, rtol=1e-12)
    assert spectrum.metadata == {
        "sample name": "s 1",
        "acquired": "2021-03-04T10:11:12+01:00",
        "plate": "plate-7",
        "spot": "A1",
    }
    assert read_paths([tmp_path / "day" / folder / "fid"]).spectra[0].name == "s 1"


def test_cubic_calibration(tmp_path):
    constants = "3884.868239229128 1164156.9998801197 6.1682474689786355"
    constants += " -6.3083671657452864e-002\r\n-34.362308485323794"
    block = f"<V3.0CCalibrator V1.0CTOF2CalibrationConstants 20000 1000 {constants} 2 >"
    mz = one(tmp_path, bruker("s", NTBCal=block, TD=31)).mz
    np.testing.assert_allclose(mz[[0, 10, 30]], [289.333159, 662.733857, 1873.474379], atol=1e-6)


@pytest.mark.parametrize("use", ["yes", "no"])
def test_high_precision_calibration(tmp_path, use):
    plain = one(tmp_path, bruker("s")).mz
    limits = {"HPClOrd": 1, "HPClBLo": plain[10] - 0.1, "HPClBHi": plain[50] + 0.1}
    files = bruker("s", HPClUse=use, HPCStr="< V1.0VectorDouble 2 -0.1 1e-004 c2 9 >", **limits)
    expected = plain.copy()
    expected[10:51] -= (1e-4 * plain[10:51] - 0.1) * (use == "yes")
    np.testing.assert_allclose(one(tmp_path, files).mz, expected, rtol=1e-13)


def test_biotyper_names_come_from_info(tmp_path):
    folder = "252fd65e-0000-4142-966f-000000000001"
    files = {**bruker(f"{folder}/0_A1/1/1SLin"), f"{folder}/info": '{"AnalyteId": "007"}'}
    assert one(tmp_path, files).name == "007"


def test_exports_inside_the_tree_are_not_further_spectra(tmp_path):
    extras = {"s/1SLin/s.txt": text(), "s/1SLin/pdata/1/1r": bytes(480), "s/1SLin/sptype": "tof"}
    reading = read_paths([put(tmp_path, {**bruker("s/1SLin"), **extras})])
    assert len(reading.spectra) == 1
    assert [entry.source for entry in reading.skipped] == ["s/1SLin/s.txt"]
    assert len(read_paths([tmp_path / "s/1SLin"]).spectra) == 1


def test_higher_in_the_tree_spectra_are_exports_but_sheets_are_read(tmp_path):
    extras = {
        "s/a.txt": text(),
        "s/0_A1/b.txt": text(),
        "s/c.txt": "name,class\ns,x\n",
        "d": text(),
    }
    reading = read_paths([put(tmp_path, bruker("s/0_A1/1/1SLin") | extras)])
    assert [spectrum.name for spectrum in reading.spectra] == ["d", "s"]
    assert [entry.source for entry in reading.skipped] == ["s/0_A1/b.txt", "s/a.txt"]
    assert len(reading.tables) == 1


def test_a_short_fid_is_used_with_a_warning(tmp_path):
    reading = read_paths([put(tmp_path, bruker("s", TD=200))])
    assert reading.spectra[0].mz.size == 120
    assert "120 of 200" in reading.notes[0]


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (bruker("s", SPType=2), "MS/MS"),
        (bruker("s", NoSHOTS=0), "empty"),
        (bruker("s", ML1=None), "ML1"),
        (bruker("s", ML1=0), "calibration"),
        (bruker("s", TD=10**12), "MSDASH_MAX_POINTS"),
        ({**bruker("s"), "s/fid": b""}, "empty"),
        ({"s/fid": bytes(480)}, "no acqu"),
        ({"s/acqu": "##$TD= 1", "s/acqus": "##$TD= 1"}, "fid file"),
    ],
)
def test_refusals(tmp_path, files, words):
    assert words in refusal(read_paths([put(tmp_path, files)]))
