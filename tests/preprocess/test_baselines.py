import numpy as np
import pytest

from msdash.data.settings import Settings
from msdash.preprocess.baseline import BASELINES, kept_in_windows, opening, snip
from msdash.preprocess.local_linear import LocalLinear
from msdash.preprocess.loess import loess
from tests.preprocess.planted import BASELINE, MZ, NOISE, REFERENCE, block, from_r, noise, peaks

R = from_r("preprocess")
R_MZ, R_BLOCK = np.array(R["mz"]), block(R["intensity"])


def estimate(name, y):
    return BASELINES[name].function(REFERENCE, Settings())(block(y))[0]


def test_snip_equals_maldiquants():
    np.testing.assert_allclose(snip(R_BLOCK, 20)[0], R["snip_20_decreasing"], rtol=1e-6)


def test_tophat_equals_maldiquants():
    np.testing.assert_array_equal(opening(R_BLOCK, 20)[0], R["tophat_half_window_20"])


def test_loess_equals_rs_at_its_anchors_and_is_close_between():
    fit, expected = loess(R_MZ, {0: 0.1})(R_BLOCK)[0], np.array(R["loess_degree_1_span_0.1"])
    np.testing.assert_allclose(fit[::3], expected[::3], rtol=1e-5)
    np.testing.assert_allclose(fit, expected, rtol=0.005)


def test_loess_takes_each_mass_ranges_own_span():
    fit = loess(R_MZ, {0: 0.1, R_MZ[300]: 0.4})(R_BLOCK)[0]
    np.testing.assert_allclose(fit[:300:3], R["loess_degree_1_span_0.1"][:300:3], rtol=1e-5)
    np.testing.assert_allclose(fit[300:], loess(R_MZ, {0: 0.4})(R_BLOCK)[0, 300:], rtol=1e-5)


@pytest.mark.parametrize("name", [one.name for one in BASELINES if one.name != "none"])
def test_follows_a_planted_baseline_to_within_the_noise(name):
    assert np.abs(estimate(name, BASELINE + noise()) - BASELINE).mean() < NOISE


@pytest.mark.parametrize("name", ["snip", "tophat", "window", "two_pass"])
def test_passes_under_the_peaks(name):
    signal = peaks()
    error = estimate(name, BASELINE + signal + noise()) - BASELINE
    assert np.abs(error[signal > 100]).mean() < 2 * NOISE


def test_the_second_pass_removes_most_of_what_peaks_add_to_the_first():
    signal = peaks()
    y, under = BASELINE + signal + noise(), (signal > 100) & (MZ > 3700) & (MZ < 10_000)
    one = (loess(MZ, {0: 0.05})(block(y))[0] - BASELINE)[under].mean()
    assert 0 < (estimate("two_pass", y) - BASELINE)[under].mean() < one / 4


def test_a_window_drops_its_upper_points_until_the_rest_agree():
    # 50 goes first, then 9 and 10; the eight that are left lie one SD from their mean.
    y = [1, 2, 1, 50, 2, 1, 2, 10, 1, 2, 9]
    kept = kept_in_windows(block(y + y), len(y))[0]
    assert kept.tolist() == [value <= 2 for value in y + y]


def test_gcv_narrows_the_bandwidth_for_a_wavy_baseline():
    fit, position = LocalLinear(MZ.size, 12.0), np.arange(MZ.size)
    for truth, max_error in ((position / 50, 0.3), (20 * np.sin(position / 300), 1.0)):
        # No one bandwidth could do both: the first needs over 1000 points, the second under 300.
        assert np.abs(fit(block(truth + noise()))[0] - truth).mean() < max_error


def test_the_band_holds_the_whole_true_line_in_nearly_all_spectra():
    truth = np.linspace(50, 20, MZ.size)
    spread = np.linspace(3, 0.5, MZ.size)
    spectra = block(*(truth + spread * noise(seed) for seed in range(100)))
    low, high = LocalLinear(MZ.size, 12.0).band(spectra)
    assert 0.85 <= ((low < truth) & (truth < high)).all(axis=1).mean() < 1
    width = np.median(high - low, axis=0)
    assert width[1000] > 2 * width[-1000]
