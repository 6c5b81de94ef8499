import time
from pathlib import Path

import pytest

from msdash.data.errors import InputError
from msdash.workspace.new_spectra import Batches
from msdash.workspace.store import Workspace
from tests.workspace.studies import essence, tiny_study


@pytest.fixture
def workspace(tmp_path):
    workspace = Workspace(tmp_path)
    workspace.create(tiny_study(), "old")
    return workspace


def test_a_deleted_study_comes_back_whole_after_a_restart(workspace):
    batch = Batches(workspace, "old").add(tiny_study(name="Batch"))
    workspace.delete("old")
    again = Workspace(workspace.root)
    (deleted,) = again.deleted()
    assert again.studies() == [] and (deleted.id, deleted.name) == ("old", "Tiny")
    assert again.restore(deleted.key) == "old" and again.deleted() == []
    assert essence(Workspace(workspace.root).open("old")) == essence(tiny_study())
    assert Batches(again, "old").names() == {batch: "Batch"}
    with pytest.raises(InputError, match="has been restored"):
        again.erase(deleted.key)


def test_restoring_replaces_no_newer_study_of_the_same_id(workspace):
    workspace.delete("old")
    assert workspace.create(tiny_study(name="New"), "old") == "old"
    workspace.restore(workspace.deleted()[0].key)
    assert {each.id: each.name for each in workspace.studies()} == {"old": "New", "old-2": "Tiny"}


@pytest.mark.parametrize(("days", "kept"), [(29, True), (31, False)])
def test_it_is_kept_for_thirty_days_and_other_folders_for_ever(workspace, monkeypatch, days, kept):
    workspace.delete("old")
    mine = workspace.root / "deleted" / "mine" / "deleted-study.json"
    mine.parent.mkdir()
    mine.write_text("mine")
    later = time.time() + days * 86_400
    monkeypatch.setattr(time, "time", lambda: later)
    Workspace(workspace.root)
    assert bool(list(workspace.root.rglob("*.npy"))) == kept and mine.exists()
    assert len(workspace.deleted()) == kept


def test_a_folder_that_windows_will_not_move_is_deleted_and_restored_in_place(
    workspace, monkeypatch
):
    def mapped(*paths):
        raise PermissionError

    monkeypatch.setattr(Path, "rename", mapped)
    workspace.delete("old")
    assert Workspace(workspace.root).studies() == []
    assert workspace.restore(workspace.deleted()[0].key) == "old"
    assert essence(workspace.open("old")) == essence(tiny_study())


def test_a_study_without_its_index_comes_back_as_it_was(workspace):
    index = workspace.folder_of("old") / "study.json"
    renamed = index.rename(index.with_name("study (conflicted copy).json"))
    workspace.delete("old")
    workspace.restore(Workspace(workspace.root).deleted()[0].key)
    renamed.rename(index)
    assert essence(Workspace(workspace.root).open("old")) == essence(tiny_study())


@pytest.mark.parametrize("key", ["old", "../studies/old", "", "."])
def test_only_a_deleted_study_can_be_erased(workspace, key):
    with pytest.raises(InputError):
        workspace.erase(key)
    assert workspace.open("old").name == "Tiny"
