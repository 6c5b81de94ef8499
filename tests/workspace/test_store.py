import errno
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import numpy as np
import pytest

from msdash.data.errors import InputError
from msdash.data.progress import Cancelled
from msdash.data.spectra import Spectrum
from msdash.workspace.store import Workspace
from tests.workspace.studies import AWKWARD, essence, ramp, tiny_study, with_spectra

# Dies without any clean-up at the n-th time that it syncs, replaces or renames a file.
DYING = """
import itertools, os, pathlib, sys
from msdash.workspace.store import Workspace
from tests.workspace.studies import ramp, tiny_study, with_spectra

workspace, steps = Workspace(pathlib.Path(sys.argv[1])), itertools.count()
for name in ("fsync", "replace", "rename"):
    def step(*arguments, real=getattr(os, name)):
        if next(steps) == int(sys.argv[2]):
            os._exit(9)
        real(*arguments)
    setattr(os, name, step)
workspace.create(tiny_study(name="New"), "new")
workspace.update("old", lambda study: with_spectra(study, ramp(9)))
"""


def files_in(folder):
    return sorted(path.name for path in folder.rglob("*") if path.is_file() and path.stat().st_size)


@pytest.mark.parametrize("name", AWKWARD)
def test_a_study_is_the_same_after_a_restart(tmp_path, name):
    empty = Spectrum(name, name, "peaks", np.empty(0), np.empty(0, np.float32), {name: name})
    study = tiny_study(AWKWARD, name)
    study_id = Workspace(tmp_path).create(study)
    Workspace(tmp_path).update(study_id, lambda old: with_spectra(old, ramp(7, points=9), empty))

    again = Workspace(tmp_path)
    assert [(each.id, each.name) for each in again.studies()] == [(study_id, name)]
    assert essence(again.open(study_id)) == essence(with_spectra(study, ramp(7, points=9), empty))


def test_a_process_killed_at_any_step_leaves_whole_studies_only(tmp_path):
    before, new = tiny_study(), tiny_study(name="New")
    outcomes = set()
    for step in count():
        root = tmp_path / str(step)
        Workspace(root).create(before, "old")
        command = [sys.executable, "-c", DYING, str(root), str(step)]
        code = subprocess.run(command, cwd=Path(__file__).parents[2]).returncode
        assert code in (0, 9)

        workspace = Workspace(root)
        found = {each.id: essence(workspace.open(each.id)) for each in workspace.studies()}
        assert found["old"] == essence(before if code else with_spectra(before, ramp(9)))
        assert found.get("new", essence(new)) == essence(new)
        assert files_in(root / "incoming") == [] and not list(root.rglob("*.part"))
        outcomes.add("new" in found)
        if not code:
            break
        mended = workspace.update("old", lambda study: with_spectra(study, ramp(8)))
        assert essence(mended) == essence(with_spectra(before, ramp(8)))
    assert outcomes == {False, True}


@pytest.mark.parametrize("writes", range(3))
def test_a_full_disk_is_told_and_harms_nothing(tmp_path, monkeypatch, writes):
    workspace = Workspace(tmp_path)
    workspace.create(tiny_study(), "old")
    files = files_in(tmp_path)

    for write in (
        lambda: workspace.create(tiny_study(), "new"),
        lambda: workspace.update("old", lambda study: with_spectra(study, ramp(9))),
    ):

        def fsync(descriptor, calls=count()):  # noqa: B008
            if next(calls) >= writes:
                raise OSError(errno.ENOSPC, "No space left on device")

        monkeypatch.setattr(os, "fsync", fsync)
        with pytest.raises(InputError, match="the disk is full"):
            write()
        assert files_in(tmp_path) == files
    assert essence(Workspace(tmp_path).open("old")) == essence(tiny_study())


def test_cancelling_a_long_write_leaves_the_study_as_it_was(tmp_path):
    workspace = Workspace(tmp_path)
    workspace.create(tiny_study(), "old")
    files, large = files_in(tmp_path), ramp(1, points=2_200_000)

    def cancel(share, activity):
        raise Cancelled

    with pytest.raises(Cancelled):
        workspace.update("old", lambda study: with_spectra(study, large), cancel)
    assert files_in(tmp_path) == files


def test_no_change_is_lost_between_threads_and_servers(tmp_path):
    servers = [Workspace(tmp_path), Workspace(tmp_path)]
    servers[0].create(tiny_study(name="x"), "shared")

    def append(turn):
        servers[turn % 2].update("shared", lambda study: study.replace(name=study.name + "x"))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(append, range(12)))
    assert [server.open("shared").name for server in servers] == ["x" * 13] * 2


def test_a_second_server_leaves_the_first_ones_work_alone(tmp_path):
    first = Workspace(tmp_path)
    folder = first.scratch_folder()
    Workspace(tmp_path)
    assert folder.is_dir()


def test_stored_spectra_cannot_be_replaced(tmp_path):
    workspace = Workspace(tmp_path)
    workspace.create(tiny_study(), "old")
    with pytest.raises(ValueError, match="only be appended"):
        workspace.update("old", lambda study: study.replace(spectra=study.spectra[::-1]))


@pytest.mark.parametrize("study_id", ["../studies/old", "OLD", "", ".", "old/"])
def test_an_id_is_never_a_path(tmp_path, study_id):
    workspace = Workspace(tmp_path)
    workspace.create(tiny_study(), "old")
    for action in (workspace.open, workspace.delete):
        with pytest.raises(InputError, match="no such study"):
            action(study_id)
    assert workspace.open("old").name == "Tiny"


def newer(text):
    return json.dumps({**json.loads(text), "format_version": 99}).encode()


@pytest.mark.parametrize(
    ("name", "damage", "told"),
    [
        ("study.json", lambda text: text[:-20], "damaged"),
        ("study.json", newer, "newer msdash"),
        ("study.json", lambda text: text.replace(b'"excluded": []', b'"excluded": [6]'), "damaged"),
        ("0.intensity.npy", lambda data: data[:-4], "damaged"),
        ("0.intensity.npy", lambda data: data.replace(b"'<f4'", b"'|O' "), "damaged"),
        ("0.mz.npy", lambda data: b"", "damaged"),
        ("0.mz.npy", lambda data: data.replace(b"), }", b",  }"), "damaged"),
    ],
)
def test_a_damaged_study_is_listed_explained_and_can_be_deleted(tmp_path, name, damage, told):
    Workspace(tmp_path).create(tiny_study(), "old")
    file = tmp_path / "studies" / "old" / name
    file.write_bytes(damage(file.read_bytes()))

    workspace = Workspace(tmp_path)
    assert [each.id for each in workspace.studies()] == ["old"]
    with pytest.raises(InputError, match=told):
        workspace.open("old")
    workspace.delete("old")
    workspace.erase(workspace.deleted()[0].key)
    assert workspace.studies() == [] and files_in(tmp_path) == []


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.stat().st_size)
    return {path: path.read_bytes() for path in files}


def test_starting_deletes_nothing_of_the_users(tmp_path):
    Workspace(tmp_path).create(tiny_study(), "old")
    for name in (
        "studies/notes/mine.txt",
        "studies/old/.thesis.part",
        "incoming/plate-3/a.csv",
        "incoming/0123456789abcdef/a.csv",
        "incoming/mine.lock",
    ):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    assert [each.id for each in Workspace(tmp_path).studies()] == ["old"]
    assert contents(tmp_path) == before


def test_a_study_whose_index_was_renamed_is_kept_and_explained(tmp_path):
    Workspace(tmp_path).create(tiny_study(), "demo")
    index = tmp_path / "studies" / "demo" / "study.json"
    renamed = index.rename(index.with_name("study (conflicted copy).json"))

    workspace = Workspace(tmp_path)
    assert [each.name for each in workspace.studies()] == ["demo (cannot be opened)"]
    with pytest.raises(InputError, match=r"demo/study\.json: this file is missing"):
        workspace.open("demo")
    assert [workspace.create(tiny_study(name="New"), "demo") for _ in "12"] == ["demo-2"] * 2
    renamed.rename(index)
    assert essence(workspace.open("demo")) == essence(tiny_study())


def test_adding_spectra_spares_the_arrays_of_a_newer_index(tmp_path):
    workspace, index = Workspace(tmp_path), tmp_path / "studies" / "old" / "study.json"
    workspace.create(tiny_study(), "old")
    older = index.read_bytes()
    workspace.update("old", lambda study: with_spectra(study, ramp(8)))
    newer = index.read_bytes()
    index.write_bytes(older)
    Workspace(tmp_path).update("old", lambda study: with_spectra(study, ramp(9)))
    index.write_bytes(newer)
    assert essence(Workspace(tmp_path).open("old")) == essence(with_spectra(tiny_study(), ramp(8)))


def test_a_deletion_that_open_files_hold_up_is_finished_at_the_next_start(tmp_path, monkeypatch):
    workspace, unlink = Workspace(tmp_path), Path.unlink
    workspace.create(tiny_study(), "old")

    def as_windows(path, **options):
        if path.suffix == ".npy":
            raise PermissionError
        unlink(path, **options)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "unlink", as_windows)
        workspace.delete("old")
        workspace.erase(workspace.deleted()[0].key)
        assert workspace.studies() == workspace.deleted() == [] and files_in(tmp_path)
    Workspace(tmp_path)
    assert not [*(tmp_path / "studies").iterdir(), *(tmp_path / "deleted").iterdir()]
