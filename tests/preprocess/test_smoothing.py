import numpy as np
import pytest
import pywt
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import make_smoothing_spline
from scipy.signal import savgol_filter

from msdash.data.settings import Settings
from msdash.preprocess.denoise import by_wavelets, haar_denoised
from msdash.preprocess.noise import noise_estimator
from msdash.preprocess.smooth import SMOOTHERS, span_window
from tests.preprocess.planted import BASELINE, MZ, NOISE, REFERENCE, block, from_r, noise, peaks

R = from_r("preprocess")
R_MZ, R_Y = np.array(R["mz"]), np.array(R["intensity"], dtype=float)


def smoothed(name, y, window, mz=MZ):
    return SMOOTHERS[name].function(mz, window)(block(y))[0]


@pytest.mark.parametrize("span", [0.02, 0.2])
def test_the_running_line_equals_rs_supsmu(span):
    fit = smoothed("line", R_Y, span_window(span, R_Y.size), R_MZ)
    np.testing.assert_allclose(fit, R[f"supsmu_span_{span}"], rtol=1e-6)


@settings(max_examples=30)
@given(st.integers(5, 60), st.floats(0, 1), st.integers(0, 99))
@pytest.mark.parametrize("least_step", [0.01, 0.999, 1])
def test_the_running_line_is_least_squares_on_any_grid(least_step, points, span, seed):
    rng = np.random.default_rng(seed)
    mz = (70 + np.cumsum(rng.uniform(least_step, 1, points)) / 200) ** 2
    y = rng.normal(size=points)
    window = span_window(span, points)
    starts = np.clip(np.arange(points) - window // 2, 0, points - window)
    expected = [
        np.polyfit(mz[start : start + window] - at, y[start : start + window], 1)[1]
        for start, at in zip(starts, mz, strict=True)
    ]
    np.testing.assert_allclose(smoothed("line", y, window, mz), expected, atol=1e-5)


def test_the_moving_average_is_a_convolution():
    expected = np.convolve(R_Y, np.ones(9) / 9, "valid")
    np.testing.assert_allclose(smoothed("mean", R_Y, 9, R_MZ)[4:-4], expected, rtol=1e-6)


def test_savitzky_golay_equals_maldiquants_and_scipys():
    expected = R["savitzky_golay_half_window_4_order_3"]
    np.testing.assert_allclose(smoothed("savgol", R_Y, 9, R_MZ), expected, rtol=1e-6)
    wide = smoothed("savgol", R_Y, 251, R_MZ)
    np.testing.assert_allclose(wide, savgol_filter(R_Y, 251, 3), rtol=1e-5)


@pytest.mark.parametrize(("window", "tolerance"), [(9, 1e-6), (151, 1e-5), (591, 1e-5)])
def test_the_spline_equals_scipys(window, tolerance):
    position = np.arange(R_Y.size, dtype=float)
    expected = make_smoothing_spline(position, R_Y, lam=(0.265 * window) ** 4)(position)
    fit = smoothed("spline", R_Y, window, R_MZ)
    np.testing.assert_allclose(fit, expected, rtol=tolerance)


def test_a_very_stiff_spline_is_still_close_to_scipys():
    y, position = BASELINE + peaks(), np.arange(MZ.size, dtype=float)
    expected = make_smoothing_spline(position, y, lam=(0.265 * 1501) ** 4)(position)
    np.testing.assert_allclose(smoothed("spline", y, 1501), expected, rtol=1e-3)


@pytest.mark.parametrize("name", ["line", "mean", "spline"])
def test_a_span_damps_noise_alike_whatever_the_smoother(name):
    assert smoothed(name, noise(), 25).std() == pytest.approx(NOISE / 5, rel=0.1)


def test_wavelet_denoising_equals_pywavelets():
    y, threshold = R_Y[:512], 60.0
    smooth, *details = pywt.swt(y, "haar", level=4, trim_approx=True)
    expected = pywt.iswt(
        [smooth, *(pywt.threshold(d, threshold + 0.01, "hard") for d in details)], "haar"
    )
    ours = haar_denoised(block(y), block(np.full(512, threshold + 0.01)), 4)[0]
    # PyWavelets wraps around at the ends, where we mirror.
    np.testing.assert_allclose(ours[16:-16], expected[16:-16], rtol=1e-5)


def test_wavelets_remove_most_noise_and_keep_the_peaks_height():
    truth = BASELINE + peaks()
    error = by_wavelets(REFERENCE, Settings())(block(truth + noise()))[0] - truth
    assert error.std() < NOISE / 2
    assert np.abs(error[peaks() > 290]).mean() < NOISE


def test_the_noise_estimate_follows_the_true_noise_past_the_peaks():
    spread = np.linspace(2, 0.5, MZ.size)
    found = noise_estimator(REFERENCE)(block(peaks() + spread * noise()))
    ratio = found.sd[0] / (NOISE * spread[found.centres.astype(int)])
    assert ratio.mean() == pytest.approx(1, abs=0.08)
    assert np.abs(ratio - 1).max() < 0.35


@pytest.mark.parametrize("window", [5, 13, 41])
def test_the_running_line_is_rounded_only_once(window):
    """A split is a training sample's own height, so under a stored model an error of a few bits
    would move that sample to the other side."""
    mz = np.linspace(45, 46, 400) ** 2
    y = np.random.default_rng(0).lognormal(3, 1, 400).astype(np.float32)
    middles = range(window // 2, 400 - window // 2)
    around = (slice(i - window // 2, i + window // 2 + 1) for i in middles)
    exact = [
        np.polyfit(mz[own] - mz[i], y[own].astype(np.float64), 1)[1]
        for i, own in zip(middles, around, strict=True)
    ]
    # Rounding to the nearest float32 errs by at most 2**-24.
    np.testing.assert_allclose(smoothed("line", y, window, mz)[middles], exact, rtol=6.1e-8)
