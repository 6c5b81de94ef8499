"""Resolved isotopes, ions of one molecule, and fold changes, with planted truth."""

import numpy as np
import pytest

import msdash
from msdash.analysis.pipeline import Pipeline
from msdash.data.settings import Settings
from msdash.data.spectra import Spectrum
from msdash.simulate.demo import simulate_serum
from tests.pitfalls.reflector import Planted, crowd, five_markers, reflector_study, study_of


def nearest(peaks, mz):
    return min(peaks, key=lambda peak: abs(peak["mz"] - mz))


def ppm(peak, mz):
    return abs(peak["mz"] / mz - 1) * 1e6


@pytest.mark.parametrize(
    ("seed", "gaps", "lists"),
    [(0, (3.0, -2.4), False), (1, (2.0, -3.0), False), (2, (4.1, 2.5), False), (3, (3, -2), True)],
)
def test_five_molecules_are_five_at_their_monoisotopic_masses(seed, gaps, lists):
    rng = np.random.default_rng(seed)
    markers, everything = five_markers(rng, gaps)
    peaks = msdash.analyze(reflector_study(everything, rng, lists=lists)).peaks

    found = [nearest(peaks, each.mz) for each in markers]
    assert max(ppm(peak, each.mz) for peak, each in zip(found, markers, strict=True)) < 30
    assert sorted(peak["molecule"] for peak in found) == [1, 2, 3, 4, 5]
    assert {peak["molecule"] for peak in peaks[:9]} == {1, 2, 3, 4, 5}
    assert all(peak["q_value"] <= 0.05 for peak in found)
    ions = [nearest(peaks, mz) for mz, _, _ in markers[0].ions]
    assert [peak["ion"] for peak in ions] == ["[M+Na]+", "[M+K]+", "[M+O+H]+", "[M+2H]2+"]
    assert {peak["molecule"] for peak in ions} == {found[0]["molecule"]}
    # One row for each ion that was planted, and none for an isotope.
    assert len(peaks) == len(everything) + len(ions)


def test_the_demos_planted_markers_lead_once_each(demo):
    leading = sorted(peak["mz"] for peak in msdash.analyze(demo).peaks[:5])
    np.testing.assert_allclose(leading, simulate_serum().markers, rtol=30e-6)


@pytest.mark.parametrize(
    ("transform", "abundance", "baseline"),
    [("sqrt", 5000, 100), ("sqrt", 1500, 3000), ("log", 1500, 3000), ("none", 1500, 3000)],
)
@pytest.mark.parametrize("isotopes", ["auto", "keep"])
def test_a_fourfold_marker_is_fourfold_on_any_baseline(transform, abundance, baseline, isotopes):
    """Squaring the heights would give 8 or more where the baseline is taller than the peak."""
    rng = np.random.default_rng(4)
    molecules = [Planted(1500.7, abundance, 4), *crowd(rng, 40, [1500.7])]
    study = reflector_study(molecules, rng, size=12, power=5000, baseline=baseline, sd=0.15)
    peak = nearest(msdash.analyze(study, transform=transform, isotopes=isotopes).peaks, 1500.7)
    assert 3.3 < peak["fold_change"] < 4.8
    assert peak["fold_change_low"] < peak["fold_change"] < peak["fold_change_high"] < 6


def test_a_peak_that_the_controls_lack_has_a_finite_fold_change():
    rng = np.random.default_rng(5)
    molecules = [Planted(1500.7, 0.001, 5e6), *crowd(rng, 30, [1500.7])]
    for lists in (False, True):
        study = reflector_study(molecules, rng, size=10, power=5000, lists=lists)
        peak = nearest(msdash.analyze(study).peaks, 1500.7)
        assert peak["found_in"] == 0.5
        assert 2 < peak["fold_change_low"] < peak["fold_change_high"] < 1e4


def table_study(values, mz):
    spectra = [Spectrum(f"s{n}", f"s{n}", "peaks", mz, row) for n, row in enumerate(values)]
    return study_of(spectra, ["control"] * 30 + ["case"] * 30)


@pytest.fixture
def table():
    rng = np.random.default_rng(6)
    values = rng.lognormal(rng.normal(7, 1, 80), 0.4, (60, 80))
    values[30:, 10] *= 4
    return values, np.sort(rng.uniform(2000, 12_000, 80))


def test_a_table_gives_one_fold_change_linear_or_logged(table):
    values, mz = table
    linear, logged = (
        nearest(msdash.analyze(table_study(own, mz)).peaks, mz[10])
        for own in (values, np.log2(values))
    )
    assert linear["fold_change_low"] < 4 < linear["fold_change_high"] < 5.5
    assert linear["fold_change_class"] == "case"
    assert logged["fold_change"] == pytest.approx(linear["fold_change"], rel=1e-3)


def test_presence_gives_a_ratio_of_shares_and_a_centred_table_none(table):
    values, mz = table
    present = (values > np.median(values, axis=0)).astype(float)
    present[:, 10] = np.isin(np.arange(60), [*range(6), *range(30, 54)])
    peak = nearest(msdash.analyze(table_study(present, mz)).peaks, mz[10])
    assert peak["fold_change"] == pytest.approx(24.5 / 6.5)

    scores = (values - values.mean(axis=0)) / values.std(axis=0)
    assert {peak["fold_change"] for peak in msdash.analyze(table_study(scores, mz)).peaks} == {None}


def test_a_table_keeps_its_isotope_columns_as_one_molecule():
    rng = np.random.default_rng(7)
    mz = np.sort(rng.choice(np.arange(1000, 3000, 9.3), 30, False))[:, None] + [0, 1.003, 2.006]
    amounts = (
        rng.lognormal(7, 0.4, (60, 30, 1)) * [1, 0.9, 0.5] * rng.lognormal(0, 0.1, (60, 30, 3))
    )
    peaks = msdash.analyze(table_study(amounts.reshape(60, 90), mz.ravel())).peaks
    peaks.sort(key=lambda peak: peak["mz"])
    np.testing.assert_allclose([peak["mz"] for peak in peaks], mz.ravel())
    numbers = np.reshape([peak["molecule"] for peak in peaks], (30, 3))
    assert (numbers == numbers[:, :1]).all() and np.unique(numbers).size == 30
    assert [peak["ion"] for peak in peaks[:3]] == ["[M+H]+", "[M+H]+ isotope 1", "[M+H]+ isotope 2"]


@pytest.mark.realdata
def test_the_outbreak_markers_are_two_molecules_with_their_doubly_charged_ions(real_study):
    peaks = msdash.analyze(real_study("ecoli-outbreak"), classes=("other", "outbreak")).peaks[:4]
    numbers = set()
    for single, double in ((6711.5, 3356.5), (10883.2, 5442.1)):
        one, two = nearest(peaks, single), nearest(peaks, double)
        assert (one["mz"], two["mz"]) == pytest.approx((single, double), abs=0.1)
        assert (one["molecule"], one["ion"], two["ion"]) == (two["molecule"], "[M+H]+", "[M+2H]2+")
        numbers.add(one["molecule"])
    assert len(numbers) == 2


@pytest.mark.realdata
@pytest.mark.parametrize("classes", [None, ("control", "LPS")])
def test_in_sepsis_only_the_masses_that_vary_together_are_tied(real_study, classes):
    peaks = msdash.analyze(real_study("sepsis-bruker"), classes=classes).peaks
    found = {mz: nearest(peaks, mz) for mz in (9067, 4535, 7815, 3908)}
    assert all(ppm(peak, mz) < 1000 for mz, peak in found.items())
    assert found[9067]["molecule"] == found[4535]["molecule"]
    assert found[7815]["molecule"] != found[3908]["molecule"]


@pytest.mark.realdata
@pytest.mark.parametrize("name", ["glycome-reflector", "bacteria-bruker", "sepsis-bruker"])
def test_deisotoped_lists_and_linear_spectra_are_left_as_they_are(real_study, name):
    assert not Pipeline(real_study(name), Settings()).reference.envelopes
