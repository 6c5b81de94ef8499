import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import argrelmax

from msdash.analysis.pipeline import Pipeline
from msdash.data.errors import InputError
from msdash.data.settings import Settings
from msdash.peaks.candidates import distance_to_taller
from msdash.peaks.detect import DETECTORS
from msdash.peaks.stages import stages_of
from msdash.preprocess.maxima import local_maxima
from tests.preprocess.planted import (
    MASSES,
    MZ,
    NOISE,
    REFERENCE,
    as_spectrum,
    noise,
    peaks,
    spectrum,
    study_of,
)

PLAIN = {"transform": "none", "baseline": "none", "normalise": "none"}


def called(y, **chosen):
    return stages_of(as_spectrum(y), REFERENCE, Settings(**{**PLAIN, **chosen})).peak_mz


@settings(max_examples=100)
@given(st.integers(3, 400), st.integers(2, 500), st.floats(1, 300), st.integers(0, 10**6))
def test_maxima_and_their_reach_equal_a_search_of_every_point(points, levels, farthest, seed):
    rng = np.random.default_rng(seed)
    y = np.float32(rng.integers(0, levels, points))
    threshold = np.full(points, rng.integers(levels), dtype=np.float32)
    position, number = np.cumsum(rng.uniform(0.5, 1.5, points)), np.arange(points)
    expected = {}
    for i in range(1, points - 1):
        if y[i] > max(threshold[i], y[i - 1]) and y[i] >= y[i + 1]:
            higher = np.where(number < i, y >= y[i], y > y[i])
            distance = np.abs(position - position[i])[higher].min(initial=np.inf)
            expected[i] = distance if distance <= farthest else np.inf
    assert dict(zip(*local_maxima(y, threshold, position, farthest), strict=True)) == expected


@settings(max_examples=60)
@given(st.lists(st.integers(0, 9), max_size=30))
def test_the_distance_to_a_taller_peak_equals_a_search_of_all(values):
    height, at = np.array(values, dtype=float), np.arange(len(values)) ** 1.5
    expected = [
        np.abs(at - x)[np.where(at < x, height >= h, height > h)].min(initial=np.inf)
        for x, h in zip(at, height, strict=True)
    ]
    assert distance_to_taller(at, height).tolist() == expected


def test_signal_to_noise_is_counted_in_standard_deviations():
    # Smoothing over one peak's width leaves four fifths of its height.
    y = peaks([4000, 5000, 6000], np.array([2, 6, 20]) * NOISE) + noise()
    np.testing.assert_allclose(called(y, snr=3), [5000, 6000], rtol=5e-4)
    np.testing.assert_allclose(called(y, snr=8), [6000], rtol=5e-4)


def test_the_taller_of_two_peaks_within_half_the_width_stays():
    y = peaks([5000, 5030], [300, 500]) + noise()
    np.testing.assert_allclose(called(y, peak_width=0.005), [5000, 5030], rtol=3e-4)
    np.testing.assert_allclose(called(y, peak_width=0.014), [5030], rtol=3e-4)


@pytest.mark.parametrize("neighbours", [None, 30])
def test_window_maxima_equal_scipys(neighbours):
    y = np.float32(peaks() + noise())
    expected = argrelmax(y, order=neighbours or 100)[0]
    background = np.convolve(y, np.ones(501) / 501, "same")
    expected = expected[y[expected] > background[expected]]
    found = called(y, detect="window", span=0, peak_width=1e-5, neighbours=neighbours)
    np.testing.assert_allclose(found, MZ[expected])


def test_a_peak_must_rise_and_fall_steadily():
    steady, short, dented = [1, 2, 3, 4, 3, 2, 1], [4, 9, 4], [1, 2, 3, 8, 6, 7, 2, 1]
    y = np.float32([0, 0, *steady, 0, 0, *short, 0, 0, *dented, 0, 0])
    detector = DETECTORS["rise_fall"].function(REFERENCE, Settings(neighbours=3))
    assert detector.find(y[None], np.zeros_like(y)[None], None).height.tolist() == [4]


def test_ukctocs_needs_a_multiple_of_the_local_mean_and_a_minimum_height():
    y = peaks([3000, 4000, 9000], [300, 900, 900]) + 400 * (MZ > 7000) + noise()
    chosen = {"detect": "local_mean", "snr": 4}
    np.testing.assert_allclose(called(y, **chosen), [3000, 4000], rtol=3e-4)
    np.testing.assert_allclose(called(y, least_height=500, **chosen), [4000], rtol=3e-4)


def test_listed_masses_move_to_the_local_maxima():
    given_masses = (*(MASSES[:3] * 1.002), 6000, 50_000)
    found = called(peaks() + noise() - 50, detect="listed", peak_list=given_masses)
    np.testing.assert_allclose(found, MASSES[:3], rtol=3e-4)
    study = study_of([spectrum(seed) for seed in range(4)])
    with pytest.raises(InputError, match="no listed peak lies between m/z 2000 and 12000"):
        _ = Pipeline(study, Settings(detect="listed")).peaks
