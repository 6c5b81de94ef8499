"""What the release stored gives the release's results, whatever today's defaults are."""

import shutil

import pytest

import msdash
from msdash.workspace.store import Workspace
from tests.release import observing as see
from tests.release.observing import CASES, DATA, recorded


def assert_same(found, released, path="result"):
    """`found` may have more keys. Intensities are float32, hence the tolerance."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert_same(found[key], value, f"{path}.{key}")
    elif isinstance(released, list):
        assert len(found) == len(released), path
        for position, value in enumerate(released):
            assert_same(found[position], value, f"{path}[{position}]")
    elif isinstance(released, float):
        share = 1e-4 if ".split" in path else 1e-6
        assert found == pytest.approx(released, rel=share, abs=1e-6), path
    else:
        assert found == released, path


def numbers_of(study):
    result = msdash.analyze(study)
    return see.numbers({key: getattr(result, key) for key in ("peaks", "classes", "cv", "nested")})


@pytest.mark.parametrize("case", CASES)
def test_a_study_file_gives_the_same_results(case):
    study = msdash.load(DATA / case / "study.msdash")
    assert_same(numbers_of(study), recorded(case)["analysis"])


@pytest.mark.parametrize("case", CASES)
def test_a_study_in_a_workspace_gives_the_same_results(case, tmp_path):
    shutil.copytree(DATA / case / "folder", tmp_path / "studies" / case)
    assert_same(numbers_of(Workspace(tmp_path).open(case)), recorded(case)["analysis"])


@pytest.mark.parametrize("case", CASES)
def test_a_settings_file_gives_the_same_results(case, inputs):
    settings = DATA / case / "settings.json"
    result = see.printed_json("analyze", inputs / CASES[case], "--settings", settings)
    assert_same(see.numbers(result), recorded(case)["analysis"])


def test_the_command_line_keeps_the_settings_of_a_study_file():
    result = see.printed_json("analyze", DATA / "profiles" / "study.msdash", "--seed", 0)
    assert_same(see.numbers(result), recorded("profiles")["analysis"])


@pytest.mark.parametrize("case", CASES)
def test_a_model_gives_the_same_probabilities(case, inputs):
    assert_same(see.probabilities(case, inputs), recorded(case)["probabilities"])


@pytest.mark.parametrize("preset", see.PAPERS)
def test_a_papers_preset_gives_the_same_peaks(preset, inputs):
    assert_same(see.preset_peaks(preset, inputs), recorded("presets")[preset])
