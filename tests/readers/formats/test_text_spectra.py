"""One spectrum in a text file, however it was saved."""

import bz2
import gzip
import lzma

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from msdash.readers.formats.tabular.pairs import parse_pairs
from tests.readers.writers import (
    MZ,
    PEAK_HEIGHTS,
    PEAK_MZ,
    assert_points,
    counts,
    read,
    refusal,
    text,
)

LONG_MZ = np.round((44.8 + 0.001 * np.arange(3000)) ** 2, 3)
PROSE = "".join(f"Setting {n}: on, as of 3 May; see p. {n}\n" for n in range(45))


def numbered(clean, row, header):
    lines = (line.split(",") for line in clean.splitlines()[1:])
    return header + "".join(row.format(at, *cells) for at, cells in enumerate(lines, 1))


def in_cells(clean, write, header="mz;intensity\n", mark=";"):
    rows = (map(float, line.split(",")) for line in clean.splitlines()[1:])
    return header + "".join(mark.join(map(write, row)) + "\n" for row in rows)


def german(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


SPELLINGS = {
    "clean": lambda t: t,
    "no header": lambda t: t.partition("\n")[2],
    "semicolons": lambda t: t.replace(",", ";"),
    "tabs": lambda t: t.replace(",", "\t"),
    "bars": lambda t: t.replace(",", "|"),
    "spaces": lambda t: t.replace(",", "   ").replace("\n", " \n  "),
    "comma and space": lambda t: t.replace(",", ", "),
    "decimal commas": lambda t: t.replace(",", ";").replace(".", ","),
    "decimal commas, tabs": lambda t: t.replace(",", "\t").replace(".", ","),
    "decimal commas, spaces": lambda t: t.replace(",", " ").replace(".", ","),
    "quoted commas": lambda t: in_cells(t, lambda v: f'"{v}"'.replace(".", ","), "", ","),
    "thousands": lambda t: in_cells(t, lambda v: f'"{v:,}"', "m/z,int\n", ","),
    "german thousands": lambda t: in_cells(t, german),
    "exponents": lambda t: in_cells(t, lambda v: f"{v:.7E}".replace("E+", "E+0")),
    "quoted header": lambda t: t.replace("mz,intensity", '"M.Z","Intensity"'),
    "units": lambda t: t.replace("mz,intensity", "Mass (Da),Intensity (mV)").replace(",", " "),
    "x and y": lambda t: t.replace("mz,intensity", "x,y"),
    "unnamed by pandas": lambda t: t.replace("mz,intensity", "0,1"),
    "comments": lambda t: "# a, b\n# 1,2\n" + t + "# end\n",
    "commented header": lambda t: "# " + t.replace(",", " "),
    "free text": lambda t: PROSE + t.partition("\n")[2].replace(",", " "),
    "free text and header": lambda t: PROSE + t,
    "numbers in the preamble": lambda t: "Range\n3000,9000\nData\n" + t,
    "a count first": lambda t: "120\n" + t.partition("\n")[2],
    "stray line": lambda t: "#\nCOM=x_1\n#\n" + t.partition("\n")[2].replace(",", " "),
    "a sample line": lambda t: "Sample 12\n" + t.partition("\n")[2].replace(",", " "),
    "an open quote": lambda t: '"Run 3, 5 cm\n' + t,
    "title and empty rows": lambda t: "My spectrum,\n,\n" + t.replace("\n", "\n,\n", 5),
    "footer": lambda t: t + "End of data\n",
    "sep line": lambda t: "sep=;\n" + t.replace(",", ";"),
    "trailing separator": lambda t: t.replace("\n", ",\n"),
    "leading separator": lambda t: "," + t.replace("\n", "\n,"),
    "write.csv": lambda t: numbered(t, '"{}",{},{}\n', '"","mass","intensity"\n'),
    "write.table": lambda t: numbered(t, '"{}" {} {}\n', '"mass" "intensity"\n'),
    "bare row numbers": lambda t: numbered(t, "{} {} {}\n", ""),
    "extra columns": lambda t: numbered(t, "{1},7,{2},ok\n", "m/z,SN,Intens.,Flag\n"),
    "extra columns, no header": lambda t: numbered(t, "{1} {2} 0.5\n", ""),
    "intensity first": lambda t: numbered(t, "{2},{1}\n", "intensity,mz\n"),
    "falling": lambda t: "\n".join(t.splitlines()[:0:-1]),
    "full-width digits": lambda t: t.replace("2", "２", 3),
    "each line quoted": lambda t: "".join(f'"{line}"\n' for line in t.splitlines()),
    "odd lines, then even": lambda t: "\n".join(t.splitlines()[::2] + t.splitlines()[1::2]),
    "kilodaltons": lambda t: "Mass (kDa),Intensity\n" + t.partition("\n")[2].replace(",", "e-3,"),
    "flight times first": lambda t: numbered(t, "2{:04} {} {}\n", ""),
    "crlf": lambda t: t.replace("\n", "\r\n"),
    "cr": lambda t: t.replace("\n", "\r"),
    "no last newline": lambda t: t.rstrip(),
    "bom": lambda t: t.partition("\n")[2].encode("utf-8-sig"),
    "utf-16": lambda t: t.encode("utf-16"),
    "utf-16 unmarked": lambda t: t.encode("utf-16-be"),
    "latin-1": lambda t: t.replace("intensity", "Intensität (µV)").encode("latin-1"),
    "gzip": lambda t: gzip.compress(t.encode()),
    "bzip2": lambda t: bz2.compress(t.encode()),
    "xz": lambda t: lzma.compress(t.encode()),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_spectrum(tmp_path, spelling):
    # Only the long file is large enough for the compiled parser.
    for mz in MZ[:5], MZ, LONG_MZ:
        reading = read(tmp_path, SPELLINGS[spelling](text(mz=mz)), "s.dat")
        assert not reading.skipped
        (spectrum,) = reading.spectra
        assert (spectrum.name, spectrum.kind) == ("s", "profile")
        assert_points(spectrum, mz, counts(size=mz.size))


@pytest.mark.parametrize("mz", [MZ, LONG_MZ], ids=["short", "long"])
@pytest.mark.parametrize("header", ["mz,intensity\n", "x,y\n"], ids=["compiled", "numpy"])
@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("2040.5,1x3", "'1x3'"),
        ("2O40.5,13", "'2O40.5'"),
        ("2040.5,1_3", "'1_3'"),
        ("2040.5,inf", "'inf'"),
        ("2040.5,1,300", "3 values"),
        ("mz,intensity", "second header"),
        ("2040.5,\0\0", "binary"),
    ],
)
def test_a_bad_line_is_named(tmp_path, mz, header, line, words):
    lines = text(header=header, mz=mz).splitlines()
    place = mz.size // 2
    lines.insert(place, line)
    reason = refusal(read(tmp_path, "\n".join(lines)))
    assert words in reason
    assert f"Line {place + 1:,}" in reason or words == "binary"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        ("mz,intensity\n", "no values"),
        (",m/z,1001.5,1500.5\nid,class,,\n", "no values"),
        (text(row="{},\n"), "no numbers"),
        (text(header="mz,intensity\n#DIV/0!,5\n"), "Line 2 has '#DIV/0!'"),
        ("Dear all, here are the spectra.\nThey were measured in May.\n", "neither"),
        ("2022,46,310,5\n2023,01,290,25\n2023,57,301,75\n", "commas both"),
        ("2,000\t1,500\n2,001\t1,400\n2,002\t1,450\n", "decimals or thousands"),
        ("12\n7\n30\n7\n", "one column"),
        (text(header="time,intensity\n"), "m/z axis"),
        (text(0, "") + text(1, ""), "2 spectra"),
        (text(0, "Sample A\n", mz=PEAK_MZ) + text(1, "Sample B\n", mz=PEAK_MZ + 1), "2 spectra"),
        ("m/z,p-value,score\n1001.5,0.01,3\n1500.5,0.2,1\n", "statistics of peaks"),
        ("##XYDATA=(X++(Y..Y))\n2000.5 1 2 3\n2003.5 4 5 6\n", "JCAMP"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_cause(tmp_path, content, words):
    assert words in refusal(read(tmp_path, content))


def test_no_row_is_dropped_silently(tmp_path):
    reading = read(tmp_path, "mz,int\n1.5,3\n2.5,NA\nlaser off\n3.5,-4\n4.5,5\n5.5")
    assert_points(reading.spectra[0], [1.5, 3.5, 4.5], [3, -4, 5])
    assert "passed over: 4" in reading.notes[0]
    assert "2 of 5" in reading.notes[1]


def test_masses_are_sorted_and_repeats_merged(tmp_path):
    reading = read(tmp_path, "mz,intensity\n3.5,1\n-1.5,2\n2.5,3\n2.5,5\n")
    assert_points(reading.spectra[0], [-1.5, 2.5, 3.5], [2, 4, 1])
    assert "merged" in reading.notes[0]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "{0} {1}"),
        ("", "{0},{1},peptide {0}"),
        ("m/z,Rel. Intens.\n", "{0},{1}"),
        ("Spectrum: a\nb\nm/z\ttime\tIntens.\tSN\tRes.\tArea\n", "{0}\t9.5\t{1}\t4\t500\t7"),
        ("Mass (Da),Intensity (%),Intensity (mV),Area (mV)\n", "{0},1,{1},9"),
        ("Name,Mass,Height\n", "p{0},{0},{1}"),
        ("m/z,a.i.,base,int.,r. int.,z,mass,group\n", "{0},9,5,{1},3,1,{0},A"),
        ("Mass\t%Area\tApex (mV)\tFlags\n", "{0}\t3.3\t{1}\tM"),
    ],
)
def test_peak_lists(tmp_path, header, row):
    content = header + "\n".join(map(row.format, PEAK_MZ, PEAK_HEIGHTS))
    (spectrum,) = read(tmp_path, content).spectra
    assert spectrum.kind == "peaks"
    assert_points(spectrum, PEAK_MZ, PEAK_HEIGHTS)


@pytest.mark.parametrize("content", ["612.049\n990.61\n", "Mass\n612,049\n990,61\n"])
def test_masses_without_heights(tmp_path, content):
    (spectrum,) = read(tmp_path, content).spectra
    assert spectrum.kind == "peaks"
    assert_points(spectrum, [612.049, 990.61], [1, 1])


def test_a_list_with_no_peaks_is_kept(tmp_path):
    (spectrum,) = read(tmp_path, "m/z,Intens.,SN,Area\n").spectra
    assert (spectrum.kind, spectrum.mz.size) == ("peaks", 0)


@pytest.mark.parametrize(
    ("mz", "kind"),
    [
        (np.round((28.3 + 0.00034 * np.arange(9000)) ** 2, 2), "profile"),
        (np.unique(np.random.default_rng(0).uniform(2000, 20000, 3000).round(3)), "peaks"),
        (np.add.outer(np.arange(1000.5, 3000, 23.7), 1.003 * np.arange(4)).ravel(), "peaks"),
        (np.arange(2000.5, 9000, 500), "peaks"),
    ],
    ids=["rounded axis", "many peaks", "isotopes", "evenly spread peaks"],
)
def test_profile_or_peaks(tmp_path, mz, kind):
    (spectrum,) = read(tmp_path, text(mz=mz)).spectra
    assert (spectrum.kind, spectrum.mz.size) == (kind, mz.size)


numerals = st.one_of(
    st.floats(1e-30, 1e30).map(repr),
    st.floats(-1e6, 1e6).map("{:.4f}".format),
    st.floats(1e-9, 1e9).map("{:+.25E}".format),
    st.integers(-(10**17), 10**17).map(str),
)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(st.tuples(numerals, numerals), min_size=1), st.sampled_from([",.", ";,", " ."]))
def test_the_compiled_parser_agrees_with_float(rows, marks):
    lines = "".join(marks[0].join(row).replace(".", marks[1]) + "\r\n" for row in rows)
    ours = parse_pairs(lines.encode(), marks[0].encode(), marks[1].encode()).T
    theirs = np.array([[float(cell) for cell in row] for row in rows])
    np.testing.assert_allclose(ours, theirs, rtol=5e-16)
    short = np.array([[len(cell) < 16 and "e" not in cell for cell in row] for row in rows])
    np.testing.assert_array_equal(ours[short], theirs[short])


@settings(max_examples=400, derandomize=True, deadline=None)
@given(st.from_regex(r"([-+]?[0-9.eE]{0,4}[, ]{1,2}[-+]?[0-9.eE,]{0,4}\r?\n){1,2}", fullmatch=True))
def test_the_compiled_parser_accepts_only_pairs_of_numbers(lines):
    ours = parse_pairs(lines.encode(), b",", b".")
    if ours is not None:
        theirs = [[float(cell) for cell in line.split(",")] for line in lines.splitlines()]
        np.testing.assert_allclose(ours.T, theirs, rtol=5e-16)
