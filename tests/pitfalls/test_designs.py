"""Simulated studies whose design misleads, read from files and analysed with no setting touched."""

import json

import numpy as np
import pytest

import msdash
from msdash.analysis.markers.differences import design_sentences, discovery_sentence
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.holdout import lock_batch, lock_share
from msdash.analysis.validate.nested import permutation_test
from msdash.cli import main
from msdash.data.errors import InputError
from msdash.report.methods import methods_paragraph
from tests.markers.designs import groups, healthy_beside_patients

MZ = np.geomspace(2000, 12_000, 100).round(1)
SD = 0.3


def written(folder, logs, classes, **columns):
    """A table of peaks with these logs of heights, and its sheet."""
    names = [f"s{n}" for n in range(len(logs))]
    heights = np.exp(logs + np.random.default_rng(0).normal(5, 1, MZ.size))
    table = [["sample", *MZ], *([name, *row] for name, row in zip(names, heights, strict=True))]
    sheet = [["file", "class", *columns], *zip(names, classes, *columns.values(), strict=True)]
    for name, rows in (("peaks.csv", table), ("samples.csv", sheet)):
        (folder / name).write_text("\n".join(",".join(map(str, row)) for row in rows))
    return folder / "peaks.csv", folder / "samples.csv"


def named(y, *names):
    return np.array(names or ("control", "case"))[y]


def found(result, key="adjusted_p"):
    """The columns that pass at 5%."""
    return {int(np.abs(MZ - peak["mz"]).argmin()) for peak in result.peaks if peak[key] <= 0.05}


def confounded(result):
    return [each["message"] for each in result.warnings if each["code"] == "confounded"]


@pytest.mark.parametrize(("healthy", "patients"), [(25, 25), (12, 30)])
def test_healthy_people_beside_patients_before_and_after(tmp_path, healthy, patients):
    rng, (y, subject) = np.random.default_rng(0), healthy_beside_patients(healthy, patients)
    logs = rng.normal(0, SD, (healthy + patients, 100))[subject] + rng.normal(0, 0.1, (y.size, 100))
    logs[y > 0, :5] += 4 * SD
    classes = named(y, "healthy", "before", "after")
    study = msdash.load(*written(tmp_path, logs, classes, subject=subject))
    result = msdash.analyze(study)
    for key in ("adjusted_p", "q_value"):
        assert set(range(5)) <= found(result, key)
        assert len(found(result, key)) <= 6
        shuffled = [msdash.analyze(study, shuffle_labels=True, seed=seed) for seed in range(4)]
        assert sum(bool(found(each, key)) for each in shuffled) <= 1
    assert result.peaks[0]["differs_between"] == [["healthy", "after"], ["healthy", "before"]]


def shifted_in_pairs(seed):
    rng, y, pair = np.random.default_rng(seed), groups(20, 20), np.arange(40) % 20
    logs = rng.normal(0, 1, (20, 100))[pair] + rng.normal(0, 0.2, (40, 100))
    logs[y == 1, :5] += 0.4
    return SD * logs, y, pair


@pytest.mark.parametrize("column", ["subject", "pair"])
def test_a_small_shift_within_subjects_or_matched_pairs_is_found(tmp_path, column):
    hits = []
    for seed in range(3):
        logs, y, pair = shifted_in_pairs(seed)
        files = written(tmp_path, logs, named(y), **{column: pair})
        hits.append(found(msdash.analyze(msdash.load(*files))))
    assert sum(len(each & set(range(5))) for each in hits) >= 14
    assert sum(len(each - set(range(5))) for each in hits) <= 2
    assert not found(msdash.analyze(msdash.load(*files, **{column: ""})))


def test_matched_pairs_stay_together_in_folds_test_sets_and_shuffles(tmp_path):
    logs, y, pair = shifted_in_pairs(0)
    columns = {"subject": range(40), "pair": pair, "visit": np.arange(40) < 3}
    study = msdash.load(*written(tmp_path, logs, named(y), **columns))
    pipeline = Pipeline(study, study.settings)
    assert np.array_equal(*pipeline.fold_of.reshape(2, 20))
    assert (pipeline.replace(shuffle_labels=True).samples.y.reshape(2, 20).sum(axis=0) == 1).all()
    assert lock_batch(study, study.settings, "visit", "True").locked_rows == {0, 1, 2, 20, 21, 22}
    assert np.bincount(pair[list(lock_share(study, study.settings, 0.25).locked_rows)]).max() == 2
    assert len(lock_share(study, study.settings, 0.25).locked_rows) == 10
    # Split, a pair would teach the model its partner's class, and so the wrong one.
    assert 0.4 < permutation_test(pipeline, 5).shuffled.mean() < 0.6
    assert "“pair” as the pair" in methods_paragraph(pipeline)


def test_a_pair_column_that_ties_everyone_is_refused(tmp_path):
    logs, y, _ = shifted_in_pairs(0)
    files = written(tmp_path, logs, named(y), pair=["yes"] * 40)
    assert msdash.load(*files).sheet.roles.pair is None
    with pytest.raises(InputError, match="ties all the subjects"):
        msdash.analyze(msdash.load(*files, pair="pair"))


def test_an_uneven_batch_gives_no_markers(tmp_path):
    y, batch, alarms = groups(50, 50), np.r_[groups(35, 15), groups(15, 35)], []
    for seed in range(10):
        rng = np.random.default_rng(seed)
        logs = rng.normal(0, SD, (100, 100))
        logs[batch == 1, :30] += rng.choice([-2 * SD, 2 * SD], 30)
        result = msdash.analyze(msdash.load(*written(tmp_path, logs, named(y), batch=batch)))
        keys = "adjusted_p", "q_value", "adjusted_p_class_only"
        alarms.append([bool(found(result, key)) for key in keys])
    adjusted, by_shuffles, unadjusted = np.sum(alarms, axis=0)
    assert max(adjusted, by_shuffles) <= 2 < 8 <= unadjusted
    assert "is adjusted for it" in confounded(result)[0]
    assert max(abs(np.log(peak["fold_change"])) for peak in result.peaks) < 0.8 * SD


def test_a_batch_that_is_the_class_leaves_the_results_unadjusted_and_marked(tmp_path):
    y, logs = groups(20, 20), np.random.default_rng(0).normal(0, SD, (40, 100))
    logs[y == 1, :5] += 3 * SD
    study = msdash.load(*written(tmp_path, logs, named(y), plate=np.arange(40) // 10))
    result, pipeline = msdash.analyze(study), Pipeline(study, study.settings)
    assert found(result) >= set(range(5)) <= found(result, "q_value")
    assert (result.design["adjusted_for"], result.design["inseparable"]) == ([], ["plate"])
    assert discovery_sentence(pipeline).endswith("not adjusted for “plate”.")
    assert "cannot be told apart" in design_sentences(pipeline)[0]
    assert "No test can adjust for" in confounded(result)[0]


@pytest.mark.parametrize("name", ["age", "age at diagnosis", "body mass index", "hemolysis grade"])
def test_peaks_that_follow_a_covariate_go_with_it(tmp_path, name):
    rng, y = np.random.default_rng(0), groups(40, 40)
    age = rng.normal(50 + 15 * y, 8).round()
    value = (age // 12 - 2) if name == "hemolysis grade" else age
    logs = rng.normal(0, SD, (80, 100))
    logs[:, :10] += 1.5 * SD * ((value - value.mean()) / value.std())[:, None]
    logs[y == 1, 50] += 3 * SD
    files = written(tmp_path, logs, named(y), **{name: value})
    plain, adjusted = (msdash.analyze(msdash.load(*files, covariates=c)) for c in (None, [name]))
    assert found(plain) >= set(range(10))
    assert f"“{name}”" in confounded(plain)[0]
    assert (found(adjusted), confounded(adjusted)) == ({50}, [])


def test_the_flags_give_the_roles_and_a_clean_study_has_no_warning(tmp_path, capsys):
    rng, y = np.random.default_rng(0), groups(20, 20)
    columns = {"chip id": np.arange(40) % 4, "set": np.arange(40) % 20, "id": range(40)}
    columns |= {"age": rng.integers(40, 70, 40), "sex": rng.choice(["F", "M"], 40)}
    table, sheet = written(tmp_path, rng.normal(0, SD, (40, 100)), named(y), **columns)
    flags = ["--batch", "", "--pair", "set", "--covariates", "AGE, sex"]
    assert main(["analyze", str(table), "--samples", str(sheet), "--json", *flags]) == 0
    result = json.loads(capsys.readouterr().out)
    expected = {"pair": "set", "batch": None, "adjusted_for": ["age", "sex"], "inseparable": []}
    assert (result["design"], result["warnings"]) == (expected, [])


def test_dates_of_single_visits_are_not_taken_for_batches(tmp_path):
    logs, y, _ = shifted_in_pairs(0)
    for days, role in ((20, None), (5, "date")):
        dates = [f"2021-03-{1 + n % days:02}" for n in range(40)]
        assert msdash.load(*written(tmp_path, logs, named(y), date=dates)).sheet.roles.batch == role
