"""The test set, models, predictions and comparisons, through the names of docs/api.md."""

import json

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import balanced_accuracy_score, roc_auc_score

import msdash
from msdash.cli import main
from msdash.data.settings_file import SettingsFile
from tests.analysis.predict.planted import cohort, write_sheet, write_spectra
from tests.analysis.validate.peak_lists import peak_study, with_column, with_spectra_scrambled


@pytest.fixture(scope="module")
def tested():
    return msdash.analyze(peak_study(60, effect=1.5), test="Batch = c", folds=3)


@pytest.fixture(scope="module")
def model():
    return msdash.analyze(cohort(16), folds=2).model


def test_the_test_set_has_the_keys_of_nested_and_the_figures_of_its_predictions(tested):
    assert tested.test.keys() == tested.nested.keys() and sum(tested.classes.values()) == 40
    table = tested.tables["test-set-predictions"]
    assert list(table["Sample"]) == [f"s{row}" for row in range(40, 60)]
    area = roc_auc_score(table["Class"] == "case", table["Probability of case"])
    assert tested.test["auc_low"] < area == pytest.approx(tested.test["auc"])
    right = balanced_accuracy_score(table["Class"], table["Called"])
    assert tested.test["balanced_error"] == pytest.approx(1 - right)
    assert len(tested.test_markers) >= 3 and all(m["same_way"] for m in tested.test_markers[:3])
    json.dumps(tested.to_dict(), allow_nan=False)


def test_the_test_set_changes_nothing_else(tested):
    scrambled = with_spectra_scrambled(peak_study(60, effect=1.5), range(40, 60))
    other = msdash.analyze(scrambled, test="batch=C", folds=3)
    assert (other.nested, other.peaks) == (tested.nested, tested.peaks)
    assert other.test != tested.test


def test_it_takes_whole_subjects_and_several_values_and_may_hold_one_class():
    study = with_column(peak_study(repeats=2), "run", ["x", "", "", "", "y", *[""] * 55])
    test = msdash.analyze(study, test="run=x,y", folds=2).test
    assert (test["samples"], test["auc"], test["sensitivity"]["case"]) == (4, None, None)


@pytest.mark.parametrize(
    ("test", "said"),
    [("batch", "COL=V"), ("day=1", "no column"), ("batch=D", "A, B and C"), ("class=case", "two")],
)
def test_a_bad_test_set_is_refused(test, said):
    with pytest.raises(msdash.InputError, match=said):
        msdash.analyze(peak_study(), test=test)


def test_a_delta_set_by_hand_has_its_own_error(tested):
    result = msdash.analyze(peak_study(60, effect=1.5), delta=1, folds=3)
    assert result.at_delta["balanced_error"] == pytest.approx(0.5) and result.nested["error"] < 0.3
    assert (tested.at_delta, result.test, result.test_markers) == (None, None, None)


def test_tables_are_the_exported_files(tested, tmp_path):
    assert tmp_path / "model.json" in tested.export(tmp_path)
    written = pd.read_csv(tmp_path / "test-set-markers.csv", encoding="utf-8-sig")
    pd.testing.assert_frame_equal(tested.tables["test-set-markers"], written)


def test_a_saved_model_predicts_alike_and_the_command_tells_its_validation(model, tmp_path, capsys):
    new = cohort(6, "new", 1)
    model.save(file := tmp_path / "model.json")
    loaded, result = msdash.load_model(file), msdash.predict(model, new)
    pd.testing.assert_frame_equal(msdash.predict(loaded, new).table, result.table)
    assert msdash.predict(file, new).validation == result.validation
    assert result.validation["error"] == 0 and result.validation["markers"][0]["same_way"]

    write_spectra(tmp_path / "case", new.spectra[1:2])
    assert main(["predict", str(file), str(tmp_path / "case"), "--prevalence", "0.05"]) == 0
    printed = capsys.readouterr().out
    assert loaded.validation["text"] in printed and "prevalence of 5%" in printed
    with pytest.raises(msdash.InputError, match="nowhere"):
        model.save(tmp_path / "nowhere" / "model.json")


def test_a_prevalence_moves_the_odds_by_bayes_rule_and_not_the_calls(model):
    new = cohort(4, "new", 1)
    even, rare = (msdash.predict(model, new, prevalence=share).table for share in (None, 0.01))
    odds = [
        table["Probability of case"] / table["Probability of control"] for table in (even, rare)
    ]
    np.testing.assert_allclose(odds[1], odds[0] / 99)
    assert list(rare["Called"]) == list(even["Called"]) == ["control", "case"] * 2
    with pytest.raises(msdash.InputError, match="prevalence"):
        msdash.predict(model, new, prevalence=5)


def test_an_analysis_own_model_knows_its_subjects(model):
    assert msdash.predict(model, cohort(4, "person", 7)).validation is None


def test_a_comparison_has_a_row_for_each_method_the_best_first():
    result = msdash.compare(peak_study(effect=2), methods=["ppc", "lda"], folds=3)
    assert [each["name"] for each in result.methods] == ["ppc", "lda"]
    best = next(each for each in result.methods if each["name"] == result.best)
    assert len(result.table) == 2 and result.table["Method"][0] == best["title"]
    assert result.table["AUC"][0] == best["auc"] > 0.9
    with pytest.raises(msdash.InputError, match="nonesuch"):
        msdash.compare(peak_study(), methods=["nonesuch"])


@pytest.mark.realdata
def test_auto_reaches_the_published_test_auc_on_mrsa(real_study):
    result = msdash.analyze(real_study("mrsa-bins"), classifier="auto", test="set=testing")
    assert result.test["samples"] == 1520 and result.test["auc"] >= 0.84


def test_the_command_leads_with_the_test_set_and_saves_a_model_without_sites(tmp_path, capsys):
    study = cohort(12)
    write_spectra(tmp_path / "in", study.spectra)
    rows = zip(
        (one.source for one in study.spectra), study.sheet.labels(), "aaaaaaaabbbb", strict=True
    )
    write_sheet(tmp_path / "in" / "samples.csv", ("file", "class", "part"), rows)
    settings = msdash.Settings(classifier="spectrum-svm", snr=100, folds=2)
    (tmp_path / "s.json").write_text(SettingsFile(settings=settings).to_json(), encoding="utf-8")
    flags = "--test", "part=b", "--settings", tmp_path / "s.json", "--out", tmp_path / "out"
    assert main(["analyze", *map(str, (tmp_path / "in", *flags))]) == 0
    first, second, *_ = capsys.readouterr().out.splitlines()
    assert first.startswith("On the test set") and "of 4 samples" in first and "No peaks" in second
    assert msdash.load_model(tmp_path / "out" / "model.json").classes == {"control": 4, "case": 4}
