"""Simulated studies whose heights mislead, analysed with no setting touched."""

import numpy as np
import pytest

import msdash
from msdash.analysis.learners.learner import final_classifier
from msdash.analysis.markers.differences import differences, fold_changes
from msdash.analysis.markers.sites import statistics
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.warnings import find_warnings
from msdash.data.spectra import Spectrum
from tests.peaks.tables import as_study, replicated, table
from tests.pitfalls.instruments import spaced_masses
from tests.preprocess import planted

SCATTER = {"table": 0.0, "lists": 1e-4}


def study_of_kind(kind, masses, heights, sample=None):
    if kind in SCATTER:
        return as_study(masses, heights, SCATTER[kind], sample)
    shapes = np.array([planted.peaks([mass], [1.0]) for mass in masses])
    spectra = [
        planted.as_spectrum(row @ shapes + planted.BASELINE + planted.noise(k, 3), f"s{k}")
        for k, row in enumerate(heights)
    ]
    if sample is None:
        return planted.study_of(spectra)
    labels = [("control", "case")[k % 2] for k in sample]
    return planted.study_of(spectra, labels, {"sample": "sample"}, sample=map(str, sample))


def discoveries(result):
    return sorted(peak["mz"] for peak in result.peaks if peak["q_value"] <= 0.05)


def warnings(result):
    return {each["code"]: each for each in result.warnings}


@pytest.mark.parametrize("apart", [3, 12, 16])
def test_a_marker_beside_a_taller_column_is_found_at_its_own_mass(apart):
    masses, heights = table(apart, markers=[46])
    masses[45:47] = 5000, 5000 + apart
    heights[:, 45] *= 20 * heights[::2, 46].mean() / heights[:, 45].mean()
    result = msdash.analyze(as_study(masses, heights))
    assert sorted(peak["mz"] for peak in result.peaks) == masses.tolist()
    assert result.peaks[0]["mz"] == 5000 + apart
    # The classes lie 3.5 SD apart, which allows 4% errors.
    assert result.nested["error"] < 0.15


@pytest.mark.parametrize("kind", ["table", "lists", "profiles"])
@pytest.mark.parametrize("fold", [20, 90])
def test_one_soaring_protein_is_one_discovery(kind, fold):
    masses = np.geomspace(2100, 11_500, 60) * np.random.default_rng(0).uniform(0.997, 1.003, 60)
    heights = table(fold, columns=60, brightness=0.3, sd=0.25)[1]
    soaring = heights[0].argmax()
    heights[1::2, soaring] *= fold
    if kind in SCATTER:
        # As the software that made the table would have normalised it.
        heights /= heights.sum(axis=1, keepdims=True)
    study = study_of_kind(kind, masses, heights)
    result = msdash.analyze(study)
    assert discoveries(result) == pytest.approx([masses[soaring]], rel=5e-4)
    assert "intensity-by-class" not in warnings(result)

    by_area = msdash.analyze(study, normalise="area")
    assert len(discoveries(by_area)) > 10
    assert "lower in “case”" in warnings(by_area)["intensity-by-class"]["message"]


@pytest.mark.parametrize("kind", ["table", "lists", "profiles"])
def test_brighter_cases_are_no_markers(kind):
    masses, heights = table(3, columns=80, sd=0.3)
    heights[1::2] *= 1.4
    study = study_of_kind(kind, 2000 + (masses - 1900) * 0.7, heights)
    result = msdash.analyze(study)
    assert (discoveries(result), result.warnings) == ([], [])

    as_given = msdash.analyze(study, normalise="none")
    assert len(discoveries(as_given)) > 40
    cure = warnings(as_given)["intensity-by-class"]["cure"]
    assert discoveries(msdash.analyze(study, as_given.settings, **cure["settings"])) == []


def counted_ions(baseline, signal, fold):
    """A study whose cases have this much more baseline and signal, and the mass of its marker.

    Half of the peaks are rare, so that mostly noise is read at their masses.
    """
    rng, axis, marker = np.random.default_rng(0), np.geomspace(1950, 6200, 6000), 20
    masses, usual = spaced_masses(rng, 60, high=6000), np.geomspace(30, 1500, 60)
    shapes = np.exp(-(((axis / masses[:, None] - 1) * 1400) ** 2) / 2)
    heights = rng.permutation(usual) * rng.lognormal(0, 0.3, (40, 60))
    heights[:, marker] = np.tile([200, 200 * fold], 20) * rng.lognormal(0, 0.2, 40)
    heights[:, 1::2] *= rng.random((40, 30)) < 0.3
    heights[1::2] *= signal
    counts = rng.poisson(heights @ shapes + np.tile([150, 150 * baseline], 20)[:, None])
    spectra = [
        Spectrum(f"s{k}", f"s{k}.csv", "profile", axis, row.astype(np.float32))
        for k, row in enumerate(counts)
    ]
    return planted.study_of(spectra, ["control", "case"] * 20), masses[marker]


@pytest.mark.parametrize(("baseline", "signal"), [(3, 1), (1, 1 / 3), (1, 3)])
def test_a_class_with_more_baseline_or_less_signal_has_no_more_markers(baseline, signal):
    study, marker = counted_ions(baseline, signal, fold=2)
    pipeline = Pipeline(study, msdash.Settings())
    differs = differences(pipeline).differs
    site = np.abs(pipeline.fit.model.sites.mz - marker).argmin()
    assert differs[site] and differs.sum() <= 2
    assert fold_changes(pipeline).ratio[site] == pytest.approx(2, rel=0.2)


def test_a_class_that_is_only_dimmer_is_no_reliable_finding():
    verdict = msdash.analyze(counted_ions(1, 1 / 3, fold=1)[0]).verdict
    assert verdict["level"] == "unreliable"
    assert "the spectra of “case” have" in verdict["text"]


@pytest.mark.parametrize("level", [1e-5, 0.01, 1, 100])
def test_a_log2_table_gives_what_its_linear_form_gives(level):
    masses, heights = table(4, 40, markers=[5, 50, 70], brightness=0.3)
    missing = np.random.default_rng(0).random(heights.shape) < 0.05
    forms = [np.where(missing, 0, each) for each in (level * heights, np.log2(level * heights))]
    studies = [as_study(masses, form) for form in forms]
    linear, log = map(msdash.analyze, studies)
    assert discoveries(log) == discoveries(linear)
    assert {peak["mz"] for peak in log.peaks[:3]} == set(masses[[5, 50, 70]])
    assert log.nested["error"] == linear.nested["error"]
    assert log.nested["beats_guessing"]

    linear, log = (Pipeline(study, msdash.Settings()) for study in studies)
    np.testing.assert_allclose(statistics(log).mean, statistics(linear).mean, rtol=1e-4)
    np.testing.assert_allclose(
        *(final_classifier(each.replace(classifier="lda"))[1] for each in (linear, log)), rtol=1e-4
    )


@pytest.mark.parametrize("scaled", [False, True])
def test_a_centred_table_keeps_its_markers_and_all_its_values(scaled):
    masses, heights = table(5, markers=[5, 50, 70])
    values = (heights - heights.mean(axis=0)) / (heights.std(axis=0) if scaled else 1)
    centred, linear = (msdash.analyze(as_study(masses, form)) for form in (values, heights))
    assert discoveries(centred) == discoveries(linear)
    assert {peak["mz"] for peak in centred.peaks[:3]} == set(masses[[5, 50, 70]])
    assert {peak["found_in"] for peak in centred.peaks} == {1}
    assert centred.warnings == []


@pytest.mark.parametrize("kind", ["table", "lists", "profiles"])
def test_more_replicates_of_the_cases_give_no_more_peaks_and_a_warning(kind):
    masses, heights, sample = replicated(6, subjects=40)
    study = study_of_kind(kind, 2000 + (masses - 1900) * 0.7, heights, sample)

    def gain(**settings):
        peaks = np.bincount(Pipeline(study, msdash.Settings(**settings)).peaks.owner)
        return peaks[1::2].mean() / peaks[::2].mean()

    assert gain(merge="mean") > 1.1
    assert gain() == pytest.approx(1, abs=0.03)
    cure = warnings(msdash.analyze(study))["unequal-replicates"]["cure"]
    assert cure["settings"] == {"max_replicates": 1}
    cured = msdash.analyze(study, **cure["settings"])
    assert (discoveries(cured), cured.nested["beats_guessing"]) == ([], False)
    assert "unequal-replicates" not in warnings(cured)


@pytest.mark.realdata
def test_mrsa_bins_lead_with_the_published_ones(real_study):
    fit = Pipeline(real_study("mrsa-bins"), msdash.Settings()).fit
    assert len(fit.model.sites) == 268
    assert {2420, 6600} <= set(fit.model.sites.mz[fit.ranking[:5]])


@pytest.mark.realdata
def test_the_outbreak_strain_has_its_published_markers(real_study):
    settings = msdash.Settings(classes=("other", "outbreak"))
    fit = Pipeline(real_study("ecoli-outbreak"), settings).fit
    assert {6711.5, 10883.2} <= set(fit.model.sites.mz[fit.ranking[:4]].round(1))


def test_the_nested_error_forgets_a_fault_that_was_cured():
    masses, heights = table(3, columns=80, sd=0.3)
    heights[1::2] *= 1.4
    faulty = msdash.Settings(normalise="none")
    study = as_study(masses, heights).after_trying(faulty)
    assert msdash.analyze(study, normalise="quotient").nested["beats_guessing"]
    (caution,) = find_warnings(Pipeline(study, faulty))
    cured = msdash.analyze(caution.cure.applied_to(study), **caution.cure.settings)
    assert not cured.nested["beats_guessing"]
