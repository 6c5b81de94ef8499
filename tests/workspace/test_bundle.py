import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from msdash.data.errors import InputError
from msdash.data.settings import Settings
from msdash.data.sheet import Sheet, Table
from msdash.data.spectra import Spectrum
from msdash.data.study import Holdout, Study
from msdash.workspace.bundle import bundle_chunks, is_bundle, read_bundle
from msdash.workspace.store import Workspace
from tests.workspace.studies import AWKWARD, essence, tiny_study, with_spectra, write_bundle

STORED = Path(__file__).parents[1] / "data" / "stored"
INDEX = "msdash-study.json"
VISITS = Table(source="visits.csv", header=("subject", "psa"), rows=(("007", "1.5"),))


def rewritten(folder, change_index=None, **members):
    """A sound zip, with right checksums, whose content was changed by another program."""
    path = folder / "tiny.msdash"
    write_bundle(tiny_study(), path)
    with zipfile.ZipFile(path) as archive:
        content = {name: archive.read(name) for name in archive.namelist()}
    index = json.loads(content[INDEX])
    if change_index:
        change_index(index)
    content[INDEX] = json.dumps(index)
    content |= {f"0.{part}.npy": edit(content[f"0.{part}.npy"]) for part, edit in members.items()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in content.items():
            archive.writestr(name, data)
    return path


def rich_study():
    empty = Spectrum("none", "none.txt", "peaks", np.empty(0), np.empty(0, np.float32), {"a": "b"})
    study = with_spectra(tiny_study(AWKWARD, AWKWARD[3]), empty).after_trying(Settings(span=0.01))
    return study.replace(
        sheet=study.sheet.replace(excluded={1}, merged={"../x": "other"}),
        tables=(VISITS,),
        holdout=Holdout(rows={2}, description="By chance"),
    )


@pytest.mark.parametrize(
    "study", [rich_study(), Study(name="Visits", spectra=(), sheet=Sheet(size=0), tables=(VISITS,))]
)
def test_all_of_a_study_comes_back_whatever_the_file_is_called(tmp_path, study):
    write_bundle(study, tmp_path / "renamed.zip")
    assert is_bundle(tmp_path / "renamed.zip")
    assert essence(read_bundle(tmp_path / "renamed.zip")) == essence(study)


def test_other_things_are_not_taken_for_a_study(tmp_path):
    with zipfile.ZipFile(tmp_path / "spectra.zip", "w") as archive:
        archive.writestr("study.json", "{}")
    assert not any(map(is_bundle, (tmp_path / "spectra.zip", tmp_path, tmp_path / "gone.msdash")))
    with pytest.raises(InputError, match="not an msdash study"):
        read_bundle((tmp_path / "spectra.zip").rename(tmp_path / "spectra.msdash"))


def test_digests_are_computed_from_the_numbers(tmp_path):
    def forge(index):
        index["spectra"][0]["digest"] = index["spectra"][1]["digest"]

    assert essence(read_bundle(rewritten(tmp_path, forge))) == essence(tiny_study())


def test_a_newer_version_says_so(tmp_path):
    with pytest.raises(InputError, match=r"tiny\.msdash: a newer msdash wrote it.*Upgrade"):
        read_bundle(rewritten(tmp_path, lambda index: index.update(format_version=99)))


@pytest.mark.parametrize(
    "damage",
    [
        {"change_index": lambda index: index["spectra"][0].update(mz=-1)},
        {"change_index": lambda index: index["spectra"][0].update(segment="../0")},
        {"change_index": lambda index: index["spectra"][5].update(points=51)},
        {"change_index": lambda index: index["spectra"].pop()},
        {"change_index": lambda index: index["spectra"][0].update(name="\ud800")},
        {"change_index": lambda index: index["study"]["sheet"].update(excluded=[99])},
        {"change_index": lambda index: index["study"]["settings"].update(span=-1)},
        {"change_index": lambda i: i["study"].update(tables=[{**dict(VISITS), "rows": [["1"]]}])},
        {"intensity": lambda data: data[:-4] + np.float32("nan").tobytes()},
        {"intensity": lambda data: data.replace(b"'<f4'", b"'|O' ")},
        {"intensity": lambda data: data.replace(b"(300,), }       ", b"(3000000000,), }")},
        {"mz": lambda data: data[:-8] + bytes(8)},
    ],
)
def test_content_that_does_not_add_up_is_refused(tmp_path, damage):
    with pytest.raises(InputError, match=r"tiny\.msdash: the study file is damaged"):
        read_bundle(rewritten(tmp_path, **damage))


@pytest.mark.parametrize(
    ("limit", "size"), [("SPECTRA", 5), ("POINTS", 49), ("VALUES", 299), ("UNPACKED_BYTES", 3000)]
)
def test_the_limits_hold(tmp_path, monkeypatch, limit, size):
    monkeypatch.setenv(f"MSDASH_MAX_{limit}", str(size))
    with pytest.raises(InputError, match=f"past the limit.*MSDASH_MAX_{limit}"):
        read_bundle(rewritten(tmp_path))


@settings(max_examples=150)
@given(place=st.floats(0, 0.9999), flip=st.integers(0, 255))
def test_a_changed_byte_or_a_cut_is_refused_or_harmless(tmp_path, place, flip):
    data = bytearray(b"".join(bundle_chunks(tiny_study())))
    at = int(place * len(data))
    data[at] ^= flip
    (tmp_path / "x.msdash").write_bytes(data if flip else data[:at])
    try:
        study = read_bundle(tmp_path / "x.msdash")
    except InputError as error:
        assert error.source == "x.msdash"
    else:
        assert flip and essence(study) == essence(tiny_study())


@pytest.mark.parametrize("kind", ["folder", "file"])
def test_format_version_1_opens(tmp_path, kind):
    shutil.copytree(STORED / "study-v1", tmp_path / "studies" / "old")
    workspace = Workspace(tmp_path)
    study = workspace.open("old") if kind == "folder" else read_bundle(STORED / "study-v1.msdash")

    assert study.name == "Müller 患者"
    assert study.sheet.labels() == ("control", "control", *["cancer"] * 4, "")
    assert (study.sheet.excluded, study.locked_rows) == ({1}, {2})
    assert (study.settings.peak_width, len(study.tried)) == (0.003, 1)
    assert study.tables == (VISITS,) and study.report.skipped[0].source == "broken.csv"
    assert [one.kind for one in study.spectra] == ["profile"] * 6 + ["peaks"]
    assert study.spectra[4].mz.tolist() == list(range(1000, 1050))
    assert study.spectra[4].intensity.tolist() == list(range(4, 54))
    assert study.spectra[6].mz.tolist() == [1010.5, 1020.25]
