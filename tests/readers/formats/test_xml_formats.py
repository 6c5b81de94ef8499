"""mzML, mzXML, msd and flexAnalysis peak lists, and the formats that are only recognised."""

import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from msdash.readers.formats.markup import numpress
from msdash.readers.reading import read_paths
from tests.readers import writers as w
from tests.readers.writers import MZ, assert_points, counts, read, refusal, term


def half_bytes(numbers):
    """MS-Numpress integers, as Teleman et al. (2014) define them."""
    digits = ""
    for number in numbers:
        full = f"{number & 0xFFFFFFFF:08x}"
        rest = (full.lstrip("f") or "f") if full[0] == "f" else full.lstrip("0")
        digits += f"{8 - len(rest) + 8 * (full[0] == 'f'):x}{rest[::-1]}"
    return bytes.fromhex(digits + "0" * (len(digits) % 2))


def linear(values, scale=1000.0):
    whole = np.rint(np.asarray(values) * scale).astype(int)
    start = struct.pack(">d", scale) + whole[:2].astype("<u4").tobytes()
    return start + half_bytes(np.diff(whole, 2).tolist())


def test_numpress_gives_the_reference_example():
    data = bytes([64, 127, 64, 0, 0, 0, 0, 0, 80, 195, 0, 0, 68, 197, 0, 0, 136])
    assert numpress.linear(data).tolist() == [100, 101, 102, 103]


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 2**29)))
def test_numpress_round_trips(numbers):
    assert numpress.positive_integer(half_bytes(numbers)).tolist() == numbers
    assert numpress.linear(linear(numbers, 1.0)).tolist() == numbers


def test_encodings_may_differ_from_scan_to_scan(tmp_path):
    whole = 4 * counts()
    logged = struct.pack(">d", 7000) + np.rint(np.log1p(whole) * 7000).astype("<u2").tobytes()
    masses = w.array(1000514, linear(MZ), compress=True, extra=term(1002312))
    heights = [
        w.array(1000515, whole, "<i4"),
        w.array(1000515, half_bytes(whole.astype(int).tolist()), extra=term(1002313)),
        w.array(1000515, logged, compress=True, extra=term(1002748)),
    ]
    scans = [w.scan("a", MZ, whole), w.scan("b", MZ, whole, dtype="<f4", compress=True)]
    scans += [w.scan(name, arrays=own + masses) for name, own in zip("cde", heights, strict=True)]
    reading = read(tmp_path, w.mzml(*scans))
    assert [spectrum.name for spectrum in reading.spectra] == list("abcde")
    for spectrum in reading.spectra:
        np.testing.assert_allclose(spectrum.mz, MZ, rtol=1e-7)
        np.testing.assert_allclose(spectrum.intensity, whole, rtol=1e-4)


def test_scans_that_are_not_read_are_listed(tmp_path):
    group = '<referenceableParamGroup id="{}">{}</referenceableParamGroup>'.format
    before = group("two", term(1000511, 2)) + group("sticks", term(1000127))
    use = '<referenceableParamGroupRef ref="{}"/>'.format
    scans = [
        w.scan("fragments", terms=use("two")),
        w.scan("blank", mz=[]),
        w.scan("broken").replace("<binary>", "<binary>!", 1),
        w.scan("halved").replace("1000523", "1000521"),
        w.scan("good", terms=use("sticks")),
    ]
    reading = read(tmp_path, w.mzml(*scans, before=before), "plate.mzML")
    assert [(one.name, one.kind) for one in reading.spectra] == [("plate", "peaks")]
    words = ["(fragments) is MS/MS", "(blank) is empty", "not base64", "240 of them"]
    assert all(word in entry.reason for word, entry in zip(words, reading.skipped, strict=True))


def test_a_file_cut_short_keeps_its_whole_scans_and_says_so(tmp_path):
    content = w.mzml(w.scan("a"), w.scan("b"), w.scan("c"))
    reading = read(tmp_path, content[:-500])
    assert len(reading.spectra) == 2
    assert "cut short" in reading.skipped[0].reason
    assert "cut short" in refusal(read(tmp_path, content[:900]))


@pytest.mark.parametrize("padding", [0, *range(65_370, 65_400, 3)])
def test_names_that_a_converter_did_not_escape(tmp_path, padding):
    scans = w.scan("R&D &amp; Müller"), w.scan("b")
    content = w.mzml(*scans, before=" " * padding + " " * 20).encode("latin-1")
    assert read(tmp_path, content).spectra[0].name == "R&D & Müller"


def test_wrong_declarations_are_overruled_with_a_note(tmp_path):
    mz = (40 + 0.002 * np.arange(5000)) ** 2
    reading = read(
        tmp_path, w.mzml(w.scan("a", mz, terms=term(1000127))).replace('"5000"', '"5001"')
    )
    assert (reading.spectra[0].kind, reading.spectra[0].mz.size) == ("profile", 5000)
    assert "declares" in reading.notes[0]
    assert "centroided" in reading.notes[1]


def test_mzxml_with_nested_scans(tmp_path):
    inner = w.mzxml_scan(2, attributes='msLevel="2"')
    scans = w.mzxml_scan(1, inner=inner), w.mzxml_scan(3, bits=32, compress=True, attributes="")
    reading = read(tmp_path, w.mzxml(*scans).encode("utf-16"))
    for spectrum, seed in zip(reading.spectra, (1, 3), strict=True):
        assert_points(spectrum, MZ, counts(seed))
    assert "MS/MS" in reading.skipped[0].reason


@pytest.mark.parametrize("flanks", [False, True])
def test_stripped_zeros_are_filled_in(tmp_path, flanks):
    mz = (40 + 0.002 * np.arange(4000)) ** 2
    peaks = np.exp(-(((np.arange(4000)[:, None] - [0, 700, 1500, 1600, 3999]) / 12) ** 2))
    intensity = np.floor(500 * peaks.sum(axis=1))
    kept = np.convolve(intensity, [flanks, 1, flanks], "same") > 0
    content = w.mzml(w.scan("a", mz[kept], intensity[kept]))
    assert_points(read(tmp_path, content).spectra[0], mz, intensity)
    assert read(tmp_path, content, verbatim=True).spectra[0].mz.size == kept.sum()


def test_a_range_that_was_cut_out_is_not_filled_with_zeros(tmp_path):
    mz = np.delete((40 + 0.002 * np.arange(4000)) ** 2, np.s_[900:1400])
    assert read(tmp_path, w.mzml(w.scan("a", mz))).spectra[0].mz.size == mz.size


def test_msd_arrays_each_have_their_own_encoding(tmp_path):
    content = (
        '<mSD version="2.2"><spectrum>'
        f'<mzArray precision="64" endian="big">{w.packed(MZ, ">f8")}</mzArray>'
        f'<intArray compression="zlib" endian="little">{w.packed(counts(), "<f4", True)}</intArray>'
        '</spectrum><peaklist><peak mz="2010.5" intensity="9" baseline="2"/></peaklist></mSD>'
    )
    assert_points(read(tmp_path, content).spectra[0], MZ, counts())
    only_peaks = "<mSD>" + content.partition("</spectrum>")[2]
    assert_points(read(tmp_path, only_peaks).spectra[0], [2010.5], [7])


def test_a_flexanalysis_list_is_named_after_its_sample(tmp_path):
    content = '<pklist version="1"><pk><absi>7.5</absi><mass>2010.5</mass></pk></pklist>'
    w.put(tmp_path, {"s1/0_A1/1/1SLin/pdata/1/peaklist.xml": content})
    (spectrum,) = read_paths([tmp_path]).spectra
    assert (spectrum.name, spectrum.kind) == ("s1", "peaks")
    assert_points(spectrum, [2010.5], [7.5])


def run(source, count=30):
    scans = (w.scan(n, MZ[:3], terms=term(1000016, 5 * n)) for n in range(count))
    return w.mzml(
        *scans, before=f"<instrumentConfiguration>{term(source)}</instrumentConfiguration>"
    )


@pytest.mark.parametrize("source", [1000075, 1000278], ids=["MALDI", "SELDI"])
def test_a_plate_with_times_is_no_lc_run(tmp_path, source):
    assert len(read(tmp_path, run(source, 400)).spectra) == 400


def test_truncated_and_half_precision_arrays_are_read_but_predicted_ones_are_not(tmp_path):
    whole = np.floor(counts())
    arrays = w.array(1000514, MZ, compress=True) + w.array(1000515, whole, "<f2")
    content = w.mzml(w.scan("a", arrays=arrays))
    assert_points(read(tmp_path, content.replace("1000574", "1003088")).spectra[0], MZ, whole)
    assert "MS:1003089" in refusal(read(tmp_path, content.replace("1000576", "1003089")))


def test_a_sheet_may_name_the_spots_of_an_mzxml_plate(tmp_path):
    spotted = '<maldi plateID="1" spotID="B{}"/><peaks'.format
    scans = (w.mzxml_scan(n).replace("<peaks", spotted(n)) for n in (1, 2))
    study = w.study_of(tmp_path, {"p.mzXML": w.mzxml(*scans)}, "spot\tclass\nB2\till\nB1\twell\n")
    assert study.sheet.labels() == ("well", "ill")


def test_msd_of_version_1_and_of_fragments(tmp_path):
    old = '<mSD version="1.0"><peaklist><peak mass="2010.5" intens="9"/></peaklist></mSD>'
    assert_points(read(tmp_path, old).spectra[0], [2010.5], [9])
    fragments = old.replace("<peaklist>", '<spectrum msLevel="2"/><peaklist>')
    assert "MS/MS" in read(tmp_path, fragments).notes[0]


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"a.bin": b"\x01\xa1" + "Finnigan".encode("utf-16-le")}, "Thermo"),
        ({"a.d/analysis.tdf": "SQLite", "a.d/analysis.tdf_bin": "1", "a.d/b.m/c": "1"}, "timsTOF"),
        ({"a.wiff": b"\xd0\xcf\x11\xe0" + bytes(600)}, "SCIEX"),
        ({"a.t2d": bytes(600)}, "SCIEX"),
        ({"a.xml": '<?xml version="1.0"?><run maker="Shimadzu"/>'}, "Shimadzu"),
        ({"a.xml": "<spectrum><tofDataSamples>1</tofDataSamples></spectrum>"}, "Ciphergen"),
        ({"a.imzML": w.mzml(before='<cvParam cvRef="IMS" accession="IMS:1000030"/>')}, "imzML"),
        ({"a.mzML": run(1000073)}, "LC-MS"),
    ],
)
def test_unsupported_formats_are_named_with_export_advice(tmp_path, files, words):
    reason = refusal(read_paths([w.put(tmp_path, files)]))
    assert words in reason
    assert any(verb in reason.lower() for verb in ("export", "convert"))
