"""Windows' rule, imposed here: a file that anyone has open can be neither replaced nor renamed."""

import errno
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from msdash.cli import main
from msdash.data.errors import InputError
from msdash.readers.discovery.own_results import REPORT_TITLE
from msdash.workspace import files
from msdash.workspace.store import Workspace
from tests.workspace.studies import tiny_study


@pytest.fixture
def held(monkeypatch):
    """The set of the files that are open."""
    paths, real = set(), os.replace

    def replace(source, target):
        if paths & {Path(source), Path(target)}:
            raise PermissionError(errno.EACCES, "Access is denied", source, None, target)
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    monkeypatch.setattr(files, "_RETRY_SECONDS", (0, 0))
    return paths


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_file_that_a_scanner_holds_for_a_moment_is_replaced(tmp_path, held, monkeypatch):
    held.add(tmp_path / "a")
    monkeypatch.setattr(files.time, "sleep", lambda seconds: held.clear())
    files.write_together({tmp_path / "a": b"new"})
    assert contents(tmp_path) == {"a": b"new"}


@pytest.mark.parametrize("name", "abc")
def test_files_are_written_all_or_none(tmp_path, held, name):
    files.write_together({tmp_path / each: b"old" for each in "ac"})
    held.add(tmp_path / name)
    with pytest.raises(PermissionError) as raised:
        files.write_together({tmp_path / each: b"new" for each in "abc"})
    assert InputError.from_os(raised.value).source == str(tmp_path / name)
    assert contents(tmp_path) == {"a": b"old", "c": b"old"}


def test_a_workbook_open_in_excel_is_named_and_the_old_export_stays_whole(tmp_path, held, capsys):
    main(["demo", str(tmp_path / "study"), "--spectra", "8", "--points", "2000"])
    out = tmp_path / "out"
    out.mkdir()
    (out / "report.html").write_bytes(REPORT_TITLE)
    (out / "tables.xlsx").write_bytes(b"old")
    held.add(out / "tables.xlsx")
    assert main(["analyze", str(tmp_path / "study"), "--out", str(out)]) == 2
    assert f"{out / 'tables.xlsx'}: it is open in another program" in capsys.readouterr().err
    assert contents(out) == {"report.html": REPORT_TITLE, "tables.xlsx": b"old"}


@pytest.mark.parametrize("read", [Workspace.studies, lambda workspace: workspace.open("old")])
def test_a_change_waits_for_whoever_is_reading_the_index(tmp_path, held, monkeypatch, read):
    writer, reader = Workspace(tmp_path), Workspace(tmp_path)
    writer.open(writer.create(tiny_study(), "old"))
    reading, changed, real = threading.Event(), threading.Event(), Path.read_bytes

    def slowly(path):
        held.add(path)
        reading.set()
        changed.wait(0.2)
        held.discard(path)
        return real(path)

    monkeypatch.setattr(Path, "read_bytes", slowly)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(read, reader)
        assert reading.wait(60)
        assert writer.update("old", lambda study: study.replace(name="New")).name == "New"
        changed.set()
