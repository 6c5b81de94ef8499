"""Names in Windows's code pages, files that programs leave behind, and unexpanded patterns."""

import struct
import zipfile
import zlib

import pytest

from msdash.data.errors import InputError
from msdash.readers.assemble import load_study
from msdash.readers.reading import read_paths
from tests.readers.writers import put, read, spectra, text, zipped


def zipped_as(raw, extra=b""):
    """A zip with these bytes as a name, and no flag for UTF-8."""
    member = zipfile.ZipInfo("Q" * len(raw))
    member.extra = extra
    return zipped({member: text()}).replace(b"Q" * len(raw), raw)


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Søren", "cp850"),
        ("Größe_MÜLLER_São", "cp850"),
        ("Søren_Müller", "cp1252"),
        ("Łódź", "cp852"),
        ("Контроль_рак", "cp866"),
        ("患者がん表", "cp932"),
        ("对照组", "gbk"),
        ("환자_대조군", "cp949"),
    ],
)
def test_names_in_a_code_page_are_decoded_with_a_note(tmp_path, name, page):
    reading = read(tmp_path, zipped_as(f"{name}.csv".encode(page)), "a.zip")
    assert [one.name for one in reading.spectra] == [name]
    assert f"read as {page}" in reading.notes[0]


def test_a_name_that_the_archive_states_is_not_guessed(tmp_path):
    raw, field = "Ψ.csv".encode("cp737"), "Ψ.csv".encode()
    extra = struct.pack("<HHBI", 0x7075, 5 + len(field), 1, zlib.crc32(raw)) + field
    reading = read(tmp_path, zipped_as(raw, extra), "a.zip")
    assert (reading.spectra[0].name, reading.notes) == ("Ψ", ())


def test_deleted_files_and_checkpoints_are_ignored(tmp_path):
    litter = ".Trashes/501/b.csv", ".ipynb_checkpoints/a-checkpoint.csv", "$RECYCLE.BIN/c.csv"
    files = spectra("a.csv", *litter)
    reading = read_paths([put(tmp_path, files | {"z.zip": zipped(files)})])
    assert ([one.source for one in reading.spectra], reading.skipped) == (
        ["a.csv", "z.zip/a.csv"],
        (),
    )


def test_patterns_are_expanded_where_the_shell_left_them(tmp_path):
    folder = put(tmp_path / "run [1]", spectra("a.csv", "b.csv", "c.txt", "~$a.csv"))
    assert [one.name for one in load_study([folder / "*.csv"]).spectra] == ["a", "b"]
    assert [one.name for one in load_study([tmp_path / "*" / "[ac].*"]).spectra] == ["a", "c"]
    with pytest.raises(InputError, match="No file fits this pattern"):
        load_study([folder / "*.mzML"])
