"""Scatter and drift are measured as they were planted, with no tolerance given."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from msdash import Settings
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.predict.model_file import model_json, read_model
from msdash.analysis.predict.trained import train
from msdash.analysis.widths import dropped_sites, merged_peaks
from msdash.peaks.apex import apexes
from msdash.peaks.features import peaks_of_new_spectra
from msdash.preprocess.drift import drift_warp
from msdash.preprocess.scatter import mass_scatter
from msdash.preprocess.warp import Landmarks
from msdash.report.methods import methods_paragraph
from tests.pitfalls.instruments import measured, spaced_masses


def landmarks_at(mz):
    return Landmarks(np.sort(mz), np.ones(mz.size), np.full(mz.size, np.nan))


@settings(max_examples=20)
@given(st.integers(0, 1000), st.sampled_from([1e-5, 1e-4, 5e-4]), st.sampled_from([0.3, 1]))
def test_the_scatter_is_found_among_noise_peaks(seed, sd, share):
    rng = np.random.default_rng(seed)
    at = rng.uniform(7, 9.5, 80)
    lists = [(at + rng.normal(0, sd, 80))[rng.random(80) < share] for _ in range(30)]
    lists = [np.sort(np.r_[each, rng.uniform(7, 9.5, 20)]) for each in lists]
    assert mass_scatter(lists) == pytest.approx(sd, rel=0.25)


def test_lists_with_nothing_in_common_have_no_scatter():
    rng = np.random.default_rng(0)
    assert mass_scatter([np.sort(rng.uniform(7, 9, 100)) for _ in range(30)]) is None
    assert mass_scatter([np.array([7.0]), np.empty(0)]) is None


def test_masses_rounded_to_whole_numbers_stay_one_site():
    rng = np.random.default_rng(0)
    masses = spaced_masses(rng, 50, 2000, 4000)
    lists = [np.log(np.round(masses + rng.normal(0, 0.2, 50))) for _ in range(30)]
    assert 8 * mass_scatter(lists) / 2 > 1 / 2000


@settings(max_examples=20)
@given(st.integers(0, 1000), st.floats(-0.012, 0.012), st.floats(-0.05, 0.05))
def test_a_miscalibration_is_undone_and_strange_peaks_are_left(seed, stretch, delay):
    rng = np.random.default_rng(seed)
    masses = np.sort(np.exp(rng.uniform(7.6, 9.2, 50)))
    seen = (np.sqrt(masses * (1 + stretch)) + delay) ** 2
    strange = np.exp(rng.uniform(7.6, 9.2, 50))
    found = np.r_[(seen * (1 + rng.normal(0, 5e-5, 50)))[rng.random(50) < 0.7], strange[:15]]
    warp = drift_warp(landmarks_at(found), masses)
    np.testing.assert_allclose(warp.true(seen), masses, rtol=1e-4)
    assert not drift_warp(landmarks_at(strange), masses).matches


@pytest.mark.parametrize("step", [0.006, 0.0165])
def test_evenly_spaced_peaks_are_not_moved_a_step_on(step):
    rng = np.random.default_rng(0)
    masses = 2000 * np.exp(step * np.arange(80))
    for _ in range(50):
        found = (masses * (1.001 + rng.normal(0, 3e-5, 80)))[rng.random(80) < 0.7]
        assert drift_warp(landmarks_at(found), masses).shift == pytest.approx(0.001, abs=5e-5)


@given(st.floats(20, 21), st.floats(1, 6))
def test_the_apex_is_found_between_the_points(centre, sd):
    y = np.exp(-(((np.arange(42) - centre) / sd) ** 2) / 2).astype(np.float32)
    (found,) = apexes(y, np.array([y.argmax()]), np.array([0.01]))
    assert found == pytest.approx(centre, abs=0.15)


def test_a_ripple_on_a_flank_is_no_peak():
    y = np.array([0, 2, 5, 4.9, 8, 10, 6, 2, 5, 2, 0], dtype=np.float32)
    assert np.isfinite(apexes(y, np.array([2, 5, 8]), np.ones(3))).tolist() == [False, True, True]


def drifting(power=None, **kind):
    rng = np.random.default_rng(1)
    masses = spaced_masses(rng, 40)
    masses = np.r_[masses, masses[[10, 20, 30]] * 1.003]
    return measured(rng, masses, np.full(43, 500.0), power=power, scatter=5e-5, drift=1e-3, **kind)


@pytest.mark.parametrize("power", [None, 1000])
def test_a_saved_model_aligns_a_new_spectrum_alone(power):
    model = read_model(model_json(train(Pipeline(drifting(power), Settings()))).encode(), "model")
    assert (model.settings.calibrate, model.settings.auto_width) == ("align", False)
    new = drifting(power, offset=0.007).spectra[-1]
    peaks = peaks_of_new_spectra([new], np.zeros(1, int), model.reference, model.settings)
    np.testing.assert_allclose(peaks.log_mz, model.classifier.features.sites.log_mz, atol=3e-4)


def test_merged_peaks_and_dropped_sites_are_counted():
    pipeline = Pipeline(drifting(), Settings())
    widths = [merged_peaks(pipeline.replace(peak_width=width)) for width in (0.002, 0.007)]
    assert (merged_peaks(pipeline), *widths) == (0, 0, 6)
    sparse = Pipeline(drifting(dropout=0.6), Settings(min_prevalence=1))
    kept = len(sparse.fit.model.sites)
    assert 0 < dropped_sites(sparse) == 43 - kept
    said = methods_paragraph(sparse)
    assert f"{43 - kept} of them, leaving {kept}" in said
    assert "aligned in mass" in said
    assert "scatters by" in said


@pytest.mark.parametrize("preset", ["auto", "ppc", "wagner"])
@pytest.mark.parametrize("width", [0.005, 0.002, 0.0007])
def test_a_width_that_is_given_stays_and_auto_can_be_had_again(preset, width):
    start = Settings(preset=preset, auto_width=True)
    dumped = Settings(**{**start.model_dump(), "peak_width": 0.0007})
    assert (dumped.auto_width, dumped.peak_width) == (False, 0.0007)
    given = [start.replace(peak_width=width), start.changed(peak_width=width)]
    for each in (*given, Settings(preset=preset, peak_width=width)):
        assert (each.auto_width, each.peak_width) == (False, width)
        assert Settings(**each.overrides()) == Settings(**each.model_dump()) == each
        assert each.replace(auto_width=True) == each.changed(auto_width=True) == start
    assert Settings(**start.overrides()) == Settings(**start.model_dump()) == start
