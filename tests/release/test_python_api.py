"""The names of docs/api.md keep working. Additions are allowed."""

import numpy as np
import pytest

import msdash
from tests.release import observing as see
from tests.release.observing import recorded

INTERFACE = recorded("interface")


def test_the_package_exports_the_released_names():
    released = {"Analysis", "InputError", "PPCClassifier", "Settings", "analyze", "load"}
    assert released <= set(msdash.__all__)
    assert all(callable(getattr(msdash, name)) for name in released)
    assert isinstance(msdash.__version__, str)


@pytest.mark.parametrize("name", INTERFACE["signatures"])
def test_a_released_call_still_binds(name):
    released, current = INTERFACE["signatures"][name], see.signatures()[name]
    positional = [each for each in released if each[1] == "POSITIONAL_OR_KEYWORD"]
    assert current[: len(positional)] == positional
    assert [each for each in released if each not in current] == []
    added = [each for each in current if each not in released]
    assert all(default != "required" or kind.startswith("VAR") for _, kind, default in added)


def test_settings_keep_their_fields_and_presets():
    fields = msdash.Settings.model_fields
    assert all(fields[name].description for name in INTERFACE["names"]["settings"])
    for preset in ("auto", *see.PAPERS):
        assert msdash.Settings(preset=preset).preset == preset
    settings = msdash.Settings(preset="ppc", delta=0.2)
    assert (settings.delta, settings.baseline) == (0.2, "loess")
    assert isinstance(msdash.Settings().peak_width, float)


def test_settings_are_frozen_and_validated():
    with pytest.raises(ValueError, match="frozen"):
        msdash.Settings().seed = 1
    for values in ({"peak_width": 7}, {"preset": "wrong"}, {"no_such_setting": 1}):
        with pytest.raises(msdash.InputError):
            msdash.Settings(**values)


def test_bad_input_is_a_value_error_with_source_cause_and_remedy(tmp_path):
    with pytest.raises(msdash.InputError) as caught:
        msdash.load(tmp_path / "missing.zip")
    error = caught.value
    assert isinstance(error, ValueError)
    assert "missing.zip" in error.source
    assert all(isinstance(text, str) and text for text in (error.cause, error.remedy))


def test_load_gives_a_study(inputs):
    folder = inputs / "replicates"
    paths = [*map(str, sorted(folder.glob("s??[ab].csv"))), inputs / "damaged.mzML"]
    study = msdash.load(paths, folder / "samples.csv", label="class", subject="", sample="sample")
    assert isinstance(study.name, str)
    assert len(study.spectra) == 40
    first = study.spectra[0]
    assert (first.name, first.source, first.kind) == ("s00a", "replicates/s00a.csv", "peaks")
    written = np.loadtxt(folder / "s00a.csv", delimiter=",", skiprows=1)
    np.testing.assert_allclose(np.column_stack([first.mz, first.intensity]), written, rtol=1e-6)
    assert list(study.sheet.columns["class"][:4]) == ["control", "control", "cancer", "cancer"]
    (skipped,) = study.report.skipped
    assert skipped.source == "damaged.mzML"
    assert isinstance(skipped.reason, str)


def test_an_analysis_has_the_keys_of_the_json_as_properties(inputs):
    study = msdash.load(inputs / "replicates")
    result = msdash.analyze(study, msdash.Settings(preset="ppc", delta=0.2), peak_width=0.003)
    assert isinstance(result, msdash.Analysis)
    assert isinstance(result.settings, msdash.Settings)
    assert (result.settings.peak_width, result.cv["delta"]) == (0.003, 0.2)
    flags = "--preset", "ppc", "--delta", 0.2, "--peak-width", 0.003
    printed, given = see.printed_json("analyze", inputs / "replicates", *flags), result.to_dict()
    for key in ("finding", "headline", "classes", "peaks", "cv", "nested", "warnings"):
        assert getattr(result, key) == given[key] == printed[key]
    assert (given["settings"], given["skipped"]) == (printed["settings"], [])


@pytest.mark.parametrize("as_lists", [False, True])
def test_the_classifier_takes_heights_or_peak_lists(as_lists):
    y, mz = np.repeat(["control", "cancer"], 10), np.array([1000.0, 2000, 3000])
    heights = np.random.RandomState(0).uniform(1, 2, size=(20, 3))
    heights[y == "cancer", 0] *= 10
    x = [np.column_stack([mz, row]) for row in heights] if as_lists else heights
    model = msdash.PPCClassifier(0.4, metric="squared", presence_only=False).fit(x, y)
    assert model.classes_.tolist() == ["cancer", "control"]
    assert model.support_.tolist() == [True, False, False]
    assert model.splits_.shape == model.scores_.shape == (3,)
    assert model.shares_[:, 0] == pytest.approx([1, 0])
    assert model.centroids_[:, 0] == pytest.approx([0.6, 0.4])
    assert (model.sites_ == pytest.approx(mz)) if as_lists else (model.sites_ is None)
    assert model.predict(x).tolist() == y.tolist()
    # The squared distances to the two centroids are 0.4² and 0.6².
    assert model.predict_proba(x)[0, 1] == pytest.approx(1 / (1 + np.exp(-0.1)))
