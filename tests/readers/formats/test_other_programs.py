"""JCAMP-DX, ARFF and DataAnalysis exports, and the files that are only named."""

import gzip
import io

import numpy as np
import pytest
from scipy.io import savemat

from msdash.data.errors import InputError
from msdash.readers.assemble import build_study
from msdash.readers.reading import read_paths
from msdash.readers.sheets.tables import read_table
from tests.readers.writers import (
    PEAK_HEIGHTS,
    PEAK_MZ,
    assert_points,
    bruker,
    put,
    read,
    refusal,
)

POINTER = f"version https://git-lfs.github.com/spec/v1\noid sha256:{'0' * 64}\nsize 123456\n"


def pairs(inside, between, scale=1):
    points = zip(PEAK_MZ, scale * PEAK_HEIGHTS, strict=True)
    return between.join(f"{mz}{inside}{height}" for mz, height in points)


def jcamp(points, labels="##NPOINTS=6\n##PEAK TABLE=(XY..XY)", kind="MASS SPECTRUM"):
    return f"##TITLE=simulated\n##JCAMP-DX=4.24\n##DATA TYPE={kind}\n{labels}\n{points}\n##END=\n"


def matlab():
    savemat(file := io.BytesIO(), {"mz": PEAK_MZ})
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        jcamp(pairs(",", " ")),
        jcamp(pairs(", ", " $$ a remark\r\n")),
        jcamp(pairs(",", "; ", 4), "##YFACTOR=0.25\n##XYDATA=(XY..XY)"),
        jcamp(pairs(",", ",0.5\n") + ",0.5", "##PEAK TABLE=(XYW..XYW)"),
        f"0.0167,+,MALDI,ms1,-,line,1000.0-6000.0,6,{pairs(' ', ',')}\n",
    ],
)
def test_several_pairs_on_a_line_are_all_read(tmp_path, content):
    reading = read(tmp_path, content)
    (spectrum,) = reading.spectra
    assert_points(spectrum, PEAK_MZ, PEAK_HEIGHTS)
    assert (spectrum.name, spectrum.kind, reading.notes) == ("s", "peaks", ())


def test_arff_is_a_matrix_with_classes(tmp_path):
    header = "".join(f"@ATTRIBUTE 'MZ{mz}' numeric\n" for mz in PEAK_MZ[:3])
    content = f"% simulated\n@relation r\n{header}@attribute Class {{a,'b, c'}}\n@data\n"
    study = build_study(read(tmp_path, content + "285,286,7,a\n% next\n328, ?, 9, 'b, c'\n"), "x")
    assert study.sheet.labels() == ("a", "b, c")
    assert_points(study.spectra[0], PEAK_MZ[:3], [285, 286, 7])
    assert_points(study.spectra[1], PEAK_MZ[:3], [328, 0, 9])


REFUSED = {
    "declares 7 points, but it has 6": jcamp(pairs(",", " "), "##NPOINTS=7\n##XYPOINTS=(XY..XY)"),
    "not pairs of numbers": jcamp("2500.4,120 3100.7"),
    "INFRARED": jcamp(pairs(",", " "), kind="INFRARED SPECTRUM"),
    "packed or paged JCAMP-DX": jcamp("2500 1 2 3", "##XYDATA=(X++(R..R))"),
    "sparse Weka ARFF": "@relation r\n@attribute MZ2500.4 real\n@data\n{0 5}\n",
    "the 9 pairs": f"0.1,+,MALDI,ms1,-,line,1000.0-6000.0,9,{pairs(' ', ',')}",
    "one-line export": "Exported\n" + ",".join([pairs(" ", ",")] * 2000),
    "Git LFS pointer for a file of 123456 bytes": POINTER,
    "git annex get": "/annex/objects/MD5E-s12--00.mzML\n",
    "write.csv": gzip.compress(b"RDX3\nX\n\0\0\0\3", mtime=0),
    "R data file": b"X\n\0\0\0\3\0\4\2\1",
    "MATLAB": matlab(),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_is_not_read_is_named(tmp_path, cause):
    assert cause in refusal(read(tmp_path, REFUSED[cause]))


def test_a_pointer_is_named_in_place_of_a_fid_or_a_sheet(tmp_path):
    put(tmp_path, bruker("a/s") | {"a/s/fid": POINTER, "sheet.csv": POINTER})
    assert "git lfs pull" in refusal(read_paths([tmp_path / "a"]))
    with pytest.raises(InputError, match="git lfs pull"):
        read_table(tmp_path / "sheet.csv")


def test_a_profile_on_one_line_is_read_whole(tmp_path):
    mz = np.round((44.8 + 0.01 * np.arange(5000)) ** 2, 4)
    line = "0.1,-,MALDI,ms1,-,profile,2000-9000,5000," + ",".join(f"{m} {m}" for m in mz)
    (spectrum,) = read(tmp_path, line).spectra
    assert_points(spectrum, mz, mz)
    assert (spectrum.kind, spectrum.metadata) == ("profile", {"polarity": "negative"})
