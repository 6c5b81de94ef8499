"""Studies of which too much is easily claimed, analysed with no setting touched."""

import re

import numpy as np
import pytest

import msdash
from tests.analysis.validate.peak_lists import with_column
from tests.peaks.tables import as_study
from tests.pitfalls.test_classifiers import table_study


def test_pure_noise_is_no_evidence():
    results = [msdash.analyze(table_study((20, 20), 0, 0, seed, 80)) for seed in range(12)]
    nothing = [each for each in results if each.verdict["level"] == "no-evidence"]
    # At the promised 93%, three or more of twelve come about once in twenty.
    assert len(nothing) >= 10
    for each in nothing:
        assert each.finding.startswith("No single peak") and "does not classify" in each.headline
        assert each.verdict["reasons"] == []


def test_of_three_classes_the_pairs_that_differ_are_named():
    study = with_column(
        table_study((40, 20), 4, 3, 0), "class", np.repeat(["a", "b", "c"], 20).tolist()
    )
    said = msdash.analyze(study).finding
    assert re.search(r"telling c from [ab] \(\d\) and c from [ab] \(\d\)", said)
    assert said.endswith("none clearly tells b from a.")


def test_of_many_classes_only_the_pair_that_is_alike_is_named():
    logs = np.random.default_rng(0).normal(0, 0.3, (60, 12))
    logs[30:45, 0] += 2
    logs[45:, 1] += 2
    study = as_study(np.geomspace(2000, 9000, 12).round(2), 100 * np.exp(logs))
    said = msdash.analyze(with_column(study, "class", np.repeat([*"abcd"], 15).tolist())).finding
    assert said.endswith("and tell every two of them apart except b from a.")


def test_molecules_that_differ_are_counted_and_not_the_peaks_that_survive():
    rng, mz = np.random.default_rng(0), np.geomspace(2000, 15_000, 194).round(2)
    logs = rng.normal(0, 0.4, (60, 194))
    logs[1::2, [150, 160, 170, 180, 190]] += [1, -1, 1, -1, 1]
    # The sixth peak is the first one's molecule with two charges.
    double = int(mz.searchsorted(mz[150] / 2))
    mz[double], logs[:, double] = (mz[150] + 1.007) / 2, logs[:, 150] + rng.normal(0, 0.1, 60)
    result = msdash.analyze(as_study(mz, 100 * np.exp(logs)), delta=0)
    assert result.cv["n_peaks"] > 150 and sum(each["differs"] for each in result.peaks) == 6
    assert result.finding == "5 molecules differ between case and control."
    assert result.verdict["text"] == f"Cross-validated. {result.finding} {result.headline}"


@pytest.mark.parametrize(("effect", "level"), [(2.5, "replicated"), (0, "unreliable")])
def test_after_a_test_set_has_failed_nothing_promises_the_old_error(tmp_path, effect, level):
    old, new = table_study((20, 20), 6, 2.5, 0), table_study((20, 20), 6, effect, 1)
    columns = {"class": 2 * old.sheet.columns["class"], "set": ("old",) * 40 + ("new",) * 40}
    sheet = old.sheet.replace(size=80, columns=columns)
    result = msdash.analyze(
        old.replace(spectra=old.spectra + new.spectra, sheet=sheet), test="set=new"
    )
    assert result.verdict["level"] == level
    assert ("expect" in result.headline) == (level == "replicated")
    result.export(tmp_path)
    for name in ("model.json", "report.html"):
        text = (tmp_path / name).read_text(encoding="utf-8")
        assert ("expect about" in text) == (level == "replicated")


@pytest.mark.realdata
def test_swabs_do_not_carry_over_to_a_new_country(real_data):
    study = msdash.load(real_data / "studies" / "swabs-four-countries", batch="country")
    verdict = msdash.analyze(study, classifier="rbf-svm", folds=3).verdict
    assert verdict["level"] == "unreliable"
    assert "worse-across-batches" in [each["code"] for each in verdict["reasons"]]


@pytest.mark.realdata
def test_mrsa_holds_on_its_authors_test_set(real_study):
    result = msdash.analyze(real_study("mrsa-bins"), test="set=testing")
    assert result.verdict["level"] == "replicated"
