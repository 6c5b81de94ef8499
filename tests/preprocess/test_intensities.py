"""The common axis, transforms and normalisation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from msdash.analysis.pipeline import Pipeline
from msdash.data.errors import InputError
from msdash.data.settings import Settings
from msdash.data.spectra import Spectrum
from msdash.preprocess.axis import common_axis, on_axis
from msdash.preprocess.huber import huber_slope
from msdash.preprocess.normalise import NORMALISERS
from msdash.preprocess.reference import Reference
from msdash.preprocess.resolution import typical_peak_points
from msdash.preprocess.transform import TRANSFORMS
from tests.preprocess.planted import (
    BASELINE,
    HEIGHTS,
    MASSES,
    MZ,
    REFERENCE,
    WIDTH,
    as_spectrum,
    block,
    from_r,
    noise,
    peaks,
    spectrum,
    study_of,
)

R = from_r("preprocess")
R_MZ, R_Y = np.array(R["mz"]), np.float32(R["intensity"])


def between(low, high):
    return as_spectrum(np.ones(500), mz=np.linspace(low, high, 500))


def scale_of(name, y=R_Y):
    return NORMALISERS[name].function(Reference(R_MZ, 8.0), Settings())(y)


def test_the_axis_is_the_shared_range_ignoring_a_truncated_file():
    spectra = [between(2000, 9000), between(2100, 9500), between(2050, 9200), between(2000, 2200)]
    np.testing.assert_allclose(common_axis(spectra, Settings())[[0, -1]], [2100, 9000], atol=15)


@pytest.mark.parametrize(
    ("ends", "chosen", "start"),
    [
        ((100, 9000), {}, 1000),
        ((600, 9000), {}, 600),
        ((100, 900), {}, 100),
        ((100, 9000), {"skip_matrix": False}, 100),
        ((100, 9000), {"mz_min": 300}, 300),
    ],
)
def test_the_matrix_region_is_skipped_unless_the_user_says_otherwise(ends, chosen, start):
    assert common_axis([between(*ends)], Settings(**chosen))[0] == pytest.approx(start, abs=18)


def test_a_range_outside_the_spectra_is_refused_with_the_range_there_is():
    with pytest.raises(InputError, match="inside 2000 to 9000"):
        common_axis([between(2000, 9000)], Settings(mz_min=10_000))


@settings(max_examples=40)
@given(st.integers(1, 40), st.integers(1, 40), st.floats(-30, 30), st.integers(0, 99))
def test_resampling_equals_numpys(points, wanted, offset, seed):
    rng = np.random.default_rng(seed)
    mz, at = (100 + np.cumsum(rng.uniform(0.1, 1, count)) for count in (points, wanted))
    one = as_spectrum(rng.normal(size=points), mz=mz)
    expected = np.interp(at + offset, mz, one.intensity)
    np.testing.assert_allclose(on_axis([one], at + offset)[0], expected, atol=1e-6)


def test_the_typical_peak_is_as_wide_as_planted():
    planted = np.median(WIDTH * MASSES / np.interp(MASSES, MZ[1:], np.diff(MZ)))
    measured = typical_peak_points([spectrum(seed) for seed in range(4)], MZ)
    assert measured == pytest.approx(planted, abs=1)


def test_transforms_lift_negative_spectra_and_the_log_ignores_the_unit():
    root, log = (TRANSFORMS[name].function(REFERENCE, Settings()) for name in ("sqrt", "log"))
    np.testing.assert_allclose(root(block([0, 4, 9], [-4, 0, 5])), [[0, 2, 3], [0, 2, 3]])
    np.testing.assert_allclose(log(block([0, 100, 200])), np.log([[1, 101, 201]]), atol=1e-6)
    np.testing.assert_allclose(log(block(R_Y)) - log(block(R_Y / 1e4)), np.log(1e4), rtol=1e-5)


def test_the_factors_equal_their_definitions():
    assert scale_of("area").factor * np.ptp(R_MZ) == pytest.approx(R["trapezoid_area"])
    assert R_Y.sum() / scale_of("tic").factor == pytest.approx(200_000)
    factor, offset, _ = scale_of("percentiles")
    np.testing.assert_allclose(np.percentile((R_Y - offset) / factor, [10, 90]), [0, 1], atol=1e-6)


def test_hubers_slope_equals_rs_rlm():
    slope = huber_slope(R_Y.astype(float), np.array(R["huber"]["response"], dtype=float))
    assert slope == pytest.approx(R["huber"]["slope_on_intensity_through_origin"], rel=1e-4)


@pytest.mark.parametrize("baseline", ["snip", "loess"])
@pytest.mark.parametrize("name", [one.name for one in NORMALISERS if one.name != "none"])
def test_the_factor_recovers_a_planted_gain(name, baseline):
    gains = np.array([1, 2, 5, 0.5, 30, 1])
    spectra = [as_spectrum(gain * spectrum(seed).intensity) for seed, gain in enumerate(gains)]
    chosen = Settings(transform="none", baseline=baseline, normalise=name)
    ratio = Pipeline(study_of(spectra), chosen).normalisation_factor / gains
    np.testing.assert_allclose(ratio, ratio.mean(), rtol=0.06)


def test_huber_resists_one_huge_peak_and_flags_unrelated_spectra():
    stranger = spectrum(7, MASSES * 1.05)
    weak = as_spectrum(spectrum(8).intensity / 10)
    swollen = as_spectrum(BASELINE + peaks() + peaks([5600], [50_000]) / 5 + noise(9))
    spectra = [*(spectrum(seed) for seed in range(7)), stranger, weak, swollen]
    pipeline = Pipeline(study_of(spectra), Settings(transform="none", normalise="huber"))
    assert pipeline.normalisation_factor[9] == pytest.approx(1, abs=0.03)
    assert set(pipeline.flags) - {9} == {7, 8}
    assert "factor is 0.10" in pipeline.flags[8]


def test_wagners_peaks_sum_to_1000_in_spectra_and_in_lists():
    lists = [Spectrum("l", "l", "peaks", MASSES - 600, HEIGHTS * gain) for gain in (1, 2, 3, 4)]
    for spectra in ([spectrum(seed) for seed in range(4)], lists):
        found = Pipeline(study_of(spectra), Settings(preset="wagner")).peaks
        np.testing.assert_allclose(np.bincount(found.owner, found.height), 1000, rtol=1e-5)
        assert np.exp(found.log_mz[0]) > 1700
