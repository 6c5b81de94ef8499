"""Damaged and malicious files give a spectrum or a clear reason, in bounded memory and time."""

import gzip
import io
import json
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from msdash.readers.assemble import build_study
from msdash.readers.reading import read_paths
from tests.readers import writers as w

SAMPLES = Path(__file__).parents[1] / "data/formats"
FILES = {
    path.relative_to(SAMPLES).as_posix(): path.read_bytes()
    for path in sorted(SAMPLES.rglob("*"))
    if path.is_file() and path.name != "README.md"
}
CAPPED = """
import json, resource, sys
from pathlib import Path
from msdash.readers.reading import read_paths
resource.setrlimit(resource.RLIMIT_DATA, (1200 << 20, 1200 << 20))
resource.setrlimit(resource.RLIMIT_FSIZE, (50 << 20, 50 << 20))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
reading = read_paths([Path(sys.argv[1])])
skipped = {entry.source: entry.reason for entry in reading.skipped}
print(json.dumps([[spectrum.source for spectrum in reading.spectra], skipped]))
"""


def endless(piece, start=b""):
    """A gzip file of 4 GB: its members are simply repeated."""
    return gzip.compress(start) + gzip.compress(piece * (2**22 // len(piece))) * 1000


def declared(size, kind=tarfile.REGTYPE):
    member = tarfile.TarInfo("big")
    member.size, member.type = size, kind
    return endless(b"\0", member.tobuf(tarfile.GNU_FORMAT))


def oversized_zip():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("big", "1")
        archive.filelist[0].file_size = 10**12
    return buffer.getvalue()


def with_entities(declarations):
    document = w.mzml(w.scan("&e9;"))
    return document.replace("<mzML", f"<!DOCTYPE mzML [{declarations}]><mzML", 1)


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory with setrlimit")
def test_bombs_are_refused_within_a_cap_on_memory_and_time(tmp_path, monkeypatch):
    monkeypatch.setenv("MSDASH_MAX_POINTS", "100000")
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    secret = w.put(tmp_path, {"secret": "patient list"}) / "secret"
    laughs = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 20}">' for n in range(9))
    far_cell = w.workbook({"s": [["a"]]}, lambda sheet: sheet.write("XFD1048576", 1))
    deep = w.array(1000514, bytes(40 << 20), compress=True)
    bombs = {
        "zip": (oversized_zip(), "MSDASH_MAX_UNPACKED_BYTES"),
        "tar": (declared(10**12), "MSDASH_MAX_UNPACKED_BYTES"),
        "tar header": (declared(3 * 10**9, tarfile.GNUTYPE_LONGNAME), "too long"),
        "zeros.zip": (w.zipped({"a": bytes(60 << 20)}), "binary"),
        "zeros": (endless(b"\0"), "binary"),
        "pairs": (endless(b"1.5,2\n"), "MSDASH_MAX_POINTS"),
        "triples": (endless(b"1001.5,2,3\n"), "MSDASH_MAX_POINTS"),
        "one line": (endless(b"1,"), "MSDASH_MAX_POINTS"),
        "blank lines": (endless(b"\n"), "MSDASH_MAX_POINTS"),
        "blank lines after": (endless(b"\n", b"1.5,2\n"), "MSDASH_MAX_POINTS"),
        "comments": (endless(b"#\n", b"1.5,2\n2.5,3\n"), "MSDASH_MAX_POINTS"),
        "sheet": (endless(b"a,b\n", b"file,class\n"), "MSDASH_MAX_POINTS"),
        "long form": (endless(b"a,1.5,2\n", b"sample,mz,int\n"), "MSDASH_MAX_POINTS"),
        "bad rows": (endless(b"a,1\n", b"id,901.5,950.5\n" + b"a,1,2\n" * 500), "_SPECTRA"),
        "tags": (endless(b"<a/>", b"<mzML>"), "without spectra"),
        "xml text": (endless(b"A", b"<mzML><binary>"), "MSDASH_MAX_POINTS"),
        "array": (w.mzml(w.scan("a", arrays=deep)), "MSDASH_MAX_POINTS"),
        "far cell": (far_cell, "MSDASH_MAX_POINTS"),
        "laughs": (with_entities(f'<!ENTITY e0 "ha">{laughs}'), "entities"),
        "external": (with_entities(f'<!ENTITY e9 SYSTEM "{secret.as_uri()}">'), "entities"),
    }
    files = {name: content for name, (content, _) in bombs.items()} | {"good.csv": w.text()}
    command = [sys.executable, "-c", CAPPED, str(w.put(tmp_path / "in", files))]
    root = Path(__file__).parents[2]
    output = subprocess.run(command, capture_output=True, timeout=300, check=True, cwd=root).stdout
    spectra, skipped = json.loads(output)
    assert spectra == ["good.csv"]
    reasons = {source.partition("/")[0]: reason for source, reason in skipped.items()}
    assert {name: reasons[name] for name in bombs if bombs[name][1] not in reasons[name]} == {}
    assert b"patient list" not in output


def test_the_samples_are_read():
    reading = read_paths([SAMPLES])
    assert [entry.source for entry in reading.skipped] == ["README.md"]
    assert len(reading.tables) == 1
    sources = {spectrum.source for spectrum in reading.spectra}
    assert sources == FILES.keys() - {"samples.csv", "flex/acqu"}


def test_a_damaged_workbook_is_refused(tmp_path):
    whole = FILES["matrix.xlsx"]
    parts = {"xl/workbook.xml": "<workbook", "[Content_Types].xml": ""}
    for content in whole[:-300], w.zipped(parts), b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + whole[:900]:
        assert "damaged" in w.refusal(w.read(tmp_path, content))


PIECES = [
    b"",
    b"\n",
    b",",
    b";",
    b'"',
    b"\0",
    b"-",
    b"e999",
    b"nan",
    b"<",
    b"\xff",
    b" ",
    b"#",
    b".",
]
edits = st.tuples(
    st.floats(0, 1),
    st.sampled_from([0, 1, 7, 60, 10**6]),
    st.sampled_from(PIECES) | st.binary(max_size=4),
)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", [name for name in FILES if not name.endswith(".xlsx")])
@settings(max_examples=30, derandomize=True, deadline=None)
@given(changes=st.lists(edits, min_size=1, max_size=4))
def test_a_mutated_sample_gives_spectra_or_a_clear_reason(tmp_path_factory, name, changes):
    data = FILES[name]
    for place, length, piece in changes:
        at = int(place**2 * len(data))
        data = data[:at] + piece + data[at + length :]
    beside = {other: FILES[other] for other in FILES if other[:4] == name[:4] == "flex"}
    root = tmp_path_factory.getbasetemp() / "mutated" / name
    reading = read_paths([w.put(root, beside | {name: data})])
    assert reading.spectra or reading.tables or reading.skipped
    for spectrum in reading.spectra:
        assert (np.diff(spectrum.mz) > 0).all()
        assert np.isfinite(spectrum.intensity).all()
    for entry in reading.skipped:
        # This wording is kept for failures that no reader foresaw.
        assert "damaged or cut short (" not in entry.reason
        assert str(root) not in entry.reason
    assert build_study(reading, "x").sheet.size == len(reading.spectra)
