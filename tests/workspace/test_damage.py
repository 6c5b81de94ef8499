"""Damage inside stored arrays is named, and never reaches an analysis."""

import shutil
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from msdash.analysis.pipeline import Pipeline
from msdash.data.errors import InputError
from msdash.simulate.demo import demo_study
from msdash.web.opening import first_study
from msdash.workspace import folder
from msdash.workspace.memory import RECENT
from msdash.workspace.new_spectra import Batches
from msdash.workspace.store import Workspace
from tests.workspace.studies import essence, ramp, tiny_study, with_spectra

HEADER = 128


def spoil(file, start, content):
    """Replace bytes, or with None cut the file there. It is a new file, whatever the clock says."""
    data, draft = file.read_bytes(), file.with_suffix(".new")
    draft.write_bytes(data[:start] + (content + data[start + len(content) :] if content else b""))
    draft.replace(file)


@pytest.fixture(scope="module")
def study():
    return demo_study(spectra=16, points=3000)


@pytest.mark.parametrize(
    ("name", "start", "content", "spectrum"),
    [
        ("0.intensity.npy", HEADER + 2 * 12_000, bytes(8192), 2),
        ("0.intensity.npy", 20_000, b"\xff" * 4096, 1),
        ("0.intensity.npy", -2000, None, 15),
        ("0.mz.npy", 4000, bytes(512), 0),
    ],
    ids=["zeros", "junk", "cut", "axis"],
)
def test_file_and_spectrum_are_named_and_a_copy_is_unharmed(
    tmp_path, study, name, start, content, spectrum
):
    workspace = Workspace(tmp_path)
    for study_id in ("copy", "hurt"):
        workspace.open(workspace.create(study, study_id))
    file = workspace.folder_of("hurt") / name
    spoil(file, start, content)

    RECENT.clear()
    for server in (workspace, Workspace(tmp_path)):
        with pytest.raises(InputError, match="this file is damaged") as raised:
            server.open("hurt")
        assert raised.value.source == str(file)
        assert f"numbers of {study.spectra[spectrum].name}" in raised.value.cause
    heights = Pipeline(workspace.open("copy"), study.settings).fit.heights
    RECENT.clear()
    assert heights == pytest.approx(Pipeline(study, study.settings).fit.heights, nan_ok=True)

    shutil.copy(workspace.folder_of("copy") / name, file)
    assert essence(workspace.open("hurt")) == essence(study)


@settings(max_examples=25)
@given(st.sampled_from(["0.mz", "0.intensity", "1.mz", "1.intensity"]), st.data())
def test_any_flipped_bit_is_found(tmp_path_factory, name, data):
    workspace = Workspace(tmp_path_factory.mktemp("flipped"))
    workspace.create(tiny_study(), "old")
    workspace.update("old", lambda study: with_spectra(study, ramp(9)))
    file = workspace.folder_of("old") / f"{name}.npy"
    at = data.draw(st.integers(HEADER, file.stat().st_size - 1))
    spoil(file, at, bytes([file.read_bytes()[at] ^ 1 << data.draw(st.integers(0, 7))]))
    with pytest.raises(InputError, match=file.name):
        workspace.open("old")


def test_a_study_of_format_1_is_checked_and_is_the_one_that_a_tab_opens_on(tmp_path):
    stored = tmp_path / "studies" / "old"
    shutil.copytree(Path(__file__).parents[1] / "data" / "stored" / "study-v1", stored)
    spoil(stored / "1.intensity.npy", HEADER, b"\xff" * 4)
    with pytest.raises(InputError, match=r"1\.intensity\.npy: this file is damaged"):
        Workspace(tmp_path).open("old")
    assert first_study(Workspace(tmp_path)) == "old"
    (stored / "0.mz.npy").unlink()
    with pytest.raises(InputError, match=r"0\.mz\.npy: this file is missing"):
        Workspace(tmp_path).open("old")


def test_spectra_kept_for_prediction_are_checked_too(tmp_path):
    workspace = Workspace(tmp_path)
    batches = Batches(workspace, workspace.create(tiny_study()))
    batch = batches.add(tiny_study())
    spoil(next(tmp_path.rglob(f"{batch}/0.intensity.npy")), HEADER, b"\xff" * 4)
    with pytest.raises(InputError, match="numbers of s0 are not"):
        batches.open(batch)


def test_unchanged_arrays_are_hashed_once_and_not_for_the_list(tmp_path, monkeypatch):
    checks = []
    monkeypatch.setattr(folder, "changed_spectra", lambda spectra: checks.append(1) or [])
    Workspace(tmp_path).create(tiny_study(), "old")
    first, second = Workspace(tmp_path), Workspace(tmp_path)
    assert first.studies() and not checks
    first.update("old", lambda study: study.replace(name="Renamed"))
    assert second.open("old").name == "Renamed" and len(checks) == 1
