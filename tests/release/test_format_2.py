"""Files of format version 2 open whole, and give the results that they gave when written.

The samples hold the simulated studies of `inputs.py`. The study has a batch, a covariate, a
subset, a classifier other than PPC and one change of the sheet to undo.
"""

import json
import shutil
from pathlib import Path

import pytest

import msdash
from msdash.data.settings_file import SettingsFile
from msdash.readers.undo import undo
from msdash.workspace.store import Workspace

STORED = Path(__file__).parents[1] / "data" / "stored"
RESULTS = json.loads((STORED / "results-v2.json").read_bytes())


@pytest.fixture
def in_a_workspace(tmp_path):
    shutil.copytree(STORED / "study-v2", tmp_path / "studies" / "old")
    return Workspace(tmp_path).open("old")


def assert_whole(study):
    roles, settings = study.sheet.roles, study.settings
    assert (roles.label, roles.batch, roles.covariates) == ("class", "plate", ("age",))
    assert (settings.classifier, settings.correct_batches, settings.folds) == ("lda", True, 3)
    result = msdash.analyze(study)
    assert sum(result.to_dict()["classes"].values()) == 18
    found = {f"{peak['mz']:.2f}": peak["adjusted_p"] for peak in result.peaks}
    assert found == pytest.approx(RESULTS["adjusted_p"], rel=1e-4)


def test_a_study_file():
    assert_whole(msdash.load(STORED / "study-v2.msdash"))


def test_a_study_in_a_workspace_with_its_history(in_a_workspace):
    assert_whole(in_a_workspace)
    [change] = in_a_workspace.history
    assert "plate" not in undo(in_a_workspace, change.id).sheet.columns


def test_a_settings_file(in_a_workspace):
    sheet = in_a_workspace.sheet.replace(roles={"label": "class"})
    untouched = in_a_workspace.replace(sheet=sheet, settings=msdash.Settings(), tried=())
    stored = SettingsFile.parse((STORED / "settings-v2.json").read_bytes(), "settings.json")
    assert_whole(stored.applied_to(untouched))


@pytest.mark.parametrize(("classifier", "new"), [("ppc", "new-profiles"), ("auto", "new-table")])
def test_a_model(classifier, new, inputs):
    answers = msdash.predict(STORED / f"model-v2-{classifier}.json", inputs / new).predictions
    assert len(answers) == 6
    for answer in answers:
        written = RESULTS["probabilities"][classifier][answer["name"]]
        assert answer["probabilities"] == pytest.approx(written, abs=1e-4)
