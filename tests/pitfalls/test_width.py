"""Studies that a fixed peak width gets wrong, with the truth planted and no setting touched."""

import numpy as np
import pytest

import msdash
from tests.pitfalls.instruments import measured, spaced_masses


def sites_of(result):
    return np.array([peak["mz"] for peak in result.peaks])


def errors_at(sites, masses):
    """The relative distance from each mass to the nearest site."""
    return np.abs(sites / masses[:, None] - 1).min(axis=1)


def codes(result):
    return [each["code"] for each in result.warnings]


@pytest.mark.parametrize(
    ("seed", "power", "drift"), [(0, 1000, 0), (1, 1000, 3e-4), (2, 600, 1e-4)]
)
def test_markers_beside_eight_times_taller_peaks_are_found_at_their_own_masses(seed, power, drift):
    rng = np.random.default_rng(seed)
    masses, heights = spaced_masses(rng, 60), rng.lognormal(np.log(500), 0.4, 60)
    tall = np.arange(5, 60, 11)
    markers = masses[tall] * (1 + np.array([1.5, -2, 2.5, -3, 3.5]) / power)
    own = heights[tall]
    heights[tall] *= 8
    fold = np.r_[np.ones(60), np.full(5, 3)]
    everything = np.r_[masses, markers], np.r_[heights, own], fold
    result = msdash.analyze(measured(rng, *everything, power=power, scatter=5e-5, drift=drift))
    # The closest stands on its neighbour's flank, a mere shoulder in most spectra.
    assert errors_at(sites_of(result)[:5], markers[1:]).max() < 400e-6
    assert errors_at(sites_of(result), masses).max() < 400e-6
    assert len(result.peaks) <= 65
    assert result.settings.peak_width == pytest.approx(1 / power, rel=0.3)


@pytest.mark.parametrize("points_per_peak", [2.5, 6])
def test_a_reflectors_peaks_are_all_found_within_ten_ppm(points_per_peak):
    rng = np.random.default_rng(3)
    masses = spaced_masses(rng, 40, 1000, 2500)
    masses = np.r_[masses, masses[::10] + 2.4]
    heights = np.r_[rng.lognormal(np.log(3000), 0.4, 40), np.full(4, 400)]
    kind = {"power": 10_000, "scatter": 1e-5, "points_per_peak": points_per_peak, "size": 10}
    result = msdash.analyze(measured(rng, masses, heights, **kind))
    assert len(result.peaks) == masses.size
    # The coarser axis has a point every 40 ppm.
    assert errors_at(sites_of(result), masses).max() < 10e-6
    assert result.settings.peak_width < 200e-6


def shifted(power, offset, seed=0):
    rng = np.random.default_rng(seed)
    peaks = spaced_masses(rng, 80), rng.lognormal(np.log(200), 0.8, 80)
    kind = {"power": power, "scatter": 1e-4, "drift": 1e-4, "dropout": 0.1, "size": 30}
    return measured(rng, *peaks, offset=offset, **kind)


@pytest.mark.parametrize("power", [None, 800])
@pytest.mark.parametrize("offset", [0.003, -0.001, 0.01])
def test_heavier_cases_are_aligned_and_come_out_at_chance(power, offset):
    result = msdash.analyze(shifted(power, offset))
    assert result.settings.calibrate == "align"
    assert len(result.peaks) <= 80
    assert min(peak["q_value"] for peak in result.peaks) > 0.05
    assert result.nested["error"] > 0.3


@pytest.mark.parametrize("power", [None, 800])
def test_an_offset_that_is_left_in_raises_a_warning_and_no_other_does(power):
    study = shifted(power, 0.003)
    left_in = msdash.analyze(study, calibrate="none", peak_width=0.005)
    (message,) = [each["message"] for each in left_in.warnings if each["code"] == "mass-offset"]
    assert "0.3% higher in “case”" in message
    assert codes(msdash.analyze(study, calibrate="align", peak_width=0.005)) == []
    assert codes(msdash.analyze(shifted(power, 0), calibrate="none")) == []


@pytest.mark.parametrize("scatter", [5e-6, 1e-4])
def test_close_peaks_of_lists_stay_apart(scatter):
    rng = np.random.default_rng(4)
    masses = spaced_masses(rng, 80)
    masses = np.r_[masses, masses[40] * (1 + 7 * scatter)]
    heights = np.r_[np.full(80, 2000.0), 100]
    fold = np.r_[np.ones(80), 4]
    result = msdash.analyze(measured(rng, masses, heights, fold, scatter=scatter, drift=3e-4))
    assert len(result.peaks) == 81
    assert result.peaks[0]["mz"] / np.sort(sites_of(result))[40] - 1 == pytest.approx(
        7 * scatter, rel=0.2
    )
    assert result.nested["error"] < 0.1


@pytest.mark.realdata
@pytest.mark.parametrize(
    ("name", "classes", "error"),
    [
        ("sepsis-bruker", ("control", "LPS"), 0.06),
        ("breast-seldi", ("healthy", "HER2"), 0.38),
        ("bacteria-bruker", None, 0.03),
    ],
)
def test_linear_instruments_keep_their_errors(real_study, name, classes, error):
    result = msdash.analyze(real_study(name), classes=classes)
    assert 0.001 <= result.settings.peak_width <= 0.005
    assert result.nested["error"] <= error


@pytest.mark.realdata
def test_the_reflector_lists_of_liver_cancer_classify(real_study):
    result = msdash.analyze(real_study("glycome-reflector"), classes=("healthy", "HCC"))
    assert result.settings.peak_width <= 300e-6
    assert result.nested["auc"] >= 0.87
