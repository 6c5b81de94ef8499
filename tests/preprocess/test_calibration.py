import json

import numpy as np
import pytest

import msdash
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.holdout import evaluate_test_set
from msdash.analysis.validate.nested import nested, nested_key
from msdash.data.errors import InputError
from msdash.data.settings import Settings
from msdash.data.study import Holdout
from msdash.peaks.features import peaks_of_new_spectra
from msdash.preprocess.calibrants import calibrants_of
from msdash.preprocess.reference import Reference
from msdash.simulate.instrument import acquire, flight_axis
from tests.preprocess.planted import HEIGHTS, MASSES, as_spectrum, spectrum, study_of

# Half a point of the axis, and a little for noise.
CLOSE = 2.5e-4
STANDARDS = np.array([2400, 3500, 5700, 8000, 10_500.0])
ERRORS = [(0.002, -0.001), (-0.002, -0.002), (0, 0), (0.001, 0.002), (-0.001, 0.001), (0, 0)]


def drifted(masses, low, high):
    """A line in root mass that is out by `low` at m/z 2000 and by `high` at 12,000."""
    ends = np.array([2000, 12_000])
    return (
        np.interp(np.sqrt(masses), np.sqrt(ends), np.sqrt(ends * (1 + np.array([low, high])))) ** 2
    )


def drifting():
    return [spectrum(seed, drifted(MASSES, *error)) for seed, error in enumerate(ERRORS)]


def standards(seed, error, name, source=None):
    return spectrum(seed, drifted(STANDARDS, *error), HEIGHTS[:5], name, source)


def mass_errors(peaks, masses=MASSES):
    """Samples x masses: the relative distance to each sample's nearest peak."""
    distance = np.abs(peaks.log_mz - np.log(masses)[:, None])
    return np.array([distance[:, peaks.owner == k].min(axis=1) for k in range(peaks.owners)])


def test_known_masses_put_all_the_other_peaks_right():
    pipeline = Pipeline(study_of(drifting()), Settings(known_masses=tuple(MASSES[::3])))
    assert mass_errors(pipeline.replace(calibrate="none").peaks).max() > 0.0015
    calibrated = pipeline.replace(calibrate="known")
    assert mass_errors(calibrated.peaks).max() < CLOSE
    assert calibrated.mass_shift[1] == pytest.approx(-0.002, abs=5e-5)
    assert not calibrated.flags


def test_one_known_mass_is_a_lock_mass():
    spectra = [spectrum(seed, MASSES * (1 + seed / 2000)) for seed in range(4)]
    chosen = Settings(calibrate="known", known_masses=(MASSES[4],))
    assert mass_errors(Pipeline(study_of(spectra), chosen).peaks).max() < CLOSE


def test_a_taller_nearby_peak_and_a_missing_standard_do_not_bias_calibration():
    observed = np.append(MASSES * 0.998, MASSES[4] * 1.0028)
    spectra = [spectrum(seed, observed, np.append(HEIGHTS, 1500)) for seed in range(4)]
    chosen = Settings(calibrate="known", known_masses=(*MASSES[::2], 6000))
    assert mass_errors(Pipeline(study_of(spectra), chosen).peaks).max() < CLOSE


def test_each_mass_range_has_a_line_of_its_own():
    observed = MASSES * np.where(MASSES < 4000, 1.002, 0.998)
    study = study_of([spectrum(seed, observed) for seed in range(4)])
    pipeline = Pipeline(study, Settings(calibrate="known", known_masses=tuple(MASSES)))
    assert mass_errors(pipeline.peaks).max() > 0.001
    assert mass_errors(pipeline.replace(mass_breaks=(4000,)).peaks).max() < CLOSE


def test_resolved_isotopes_are_calibrated_on_the_first():
    masses, mz = np.array([1046.5, 1619.8, 2093.1, 2465.2, 3147.5]), flight_axis(60_000)
    errors = np.array([-4e-4, 0, 3e-4, 9e-4])
    spectra = [
        as_spectrum(acquire(mz, masses * (1 + error), np.full(5, 3000), rng), mz=mz)
        for error, rng in zip(errors, np.random.default_rng(0).spawn(4), strict=True)
    ]
    resolving = {"peak_width": 0.0002, "span": 0.00005, "snr": 10}
    chosen = Settings(calibrate="known", known_masses=tuple(masses), **resolving)
    found = Pipeline(study_of(spectra), chosen).peaks
    for sample in range(4):
        own = np.exp(found.log_mz[found.owner == sample])
        np.testing.assert_allclose(own[np.searchsorted(own, masses - 5)], masses, atol=0.2)


def test_drift_is_removed_without_known_masses():
    pipeline = Pipeline(study_of(drifting()), Settings(calibrate="drift"))
    assert mass_errors(pipeline.peaks, np.array(pipeline.reference.common_peaks)).max() < CLOSE
    np.testing.assert_allclose(pipeline.reference.common_peaks, MASSES, rtol=CLOSE)


@pytest.mark.parametrize("calibrate", ["none", "shift"])
def test_the_shift_is_measured_whether_or_not_it_is_removed(calibrate):
    shifts = np.array([0.002, -0.001, 0, 0.0005, -0.0025])
    spectra = [spectrum(seed, MASSES * np.exp(shift)) for seed, shift in enumerate(shifts)]
    pipeline = Pipeline(study_of(spectra), Settings(calibrate=calibrate))
    # The common peaks lie at the spectra's mean, or for Liu's shift at their median.
    centre = shifts.mean() if calibrate == "none" else np.median(shifts)
    np.testing.assert_allclose(pipeline.mass_shift, shifts - centre, atol=3e-5)
    assert (mass_errors(pipeline.peaks).max() < CLOSE) == (calibrate == "shift")


@pytest.mark.parametrize("calibrate", ["known", "drift", "shift"])
def test_a_spectrum_of_other_peaks_is_flagged_and_keeps_its_masses(calibrate):
    spectra = [*drifting(), spectrum(9, MASSES * 1.04)]
    pipeline = Pipeline(
        study_of(spectra), Settings(calibrate=calibrate, known_masses=tuple(MASSES))
    )
    assert list(pipeline.flags) == [6]
    assert pipeline.flags[6].startswith(("Not calibrated: 0 of the 12", "Not aligned: 0 of the"))
    assert np.isnan(pipeline.mass_shift[6])
    assert mass_errors(pipeline.peaks, MASSES * 1.04)[6].max() < CLOSE


def test_what_calibration_lacks_is_named():
    pipeline = Pipeline(study_of(drifting()), Settings(calibrate="known"))
    with pytest.raises(InputError, match="no known masses"):
        _ = pipeline.peaks
    with pytest.raises(InputError, match="s12_calibrant serves s12"):
        _ = pipeline.replace(calibrate="calibrant", known_masses=(3000,)).peaks


def test_calibrants_calibrate_their_own_spectra_and_are_no_samples():
    own = [standards(20 + k, error, f"s{k}_calibrant") for k, error in enumerate(ERRORS[:5])]
    study = study_of([*drifting(), *own], [*"ababab", *["calibrant"] * 5])
    pipeline = Pipeline(study, Settings(calibrate="calibrant", known_masses=tuple(STANDARDS)))
    assert pipeline.samples.classes == ("a", "b")
    assert mass_errors(pipeline.peaks).max() < CLOSE
    assert pipeline.flags == {5: "Not calibrated: no calibrant spectrum belongs to it."}

    new = [
        spectrum(30, drifted(MASSES, 0.002, 0.001), name="x"),
        standards(31, (0.002, 0.001), "x calibrant"),
    ]
    found = peaks_of_new_spectra(new, np.arange(2), pipeline.reference, pipeline.settings)
    assert mass_errors(found)[0].max() < CLOSE

    locked = Pipeline(study.replace(holdout=Holdout(rows={0}, description="")), pipeline.settings)
    found = peaks_of_new_spectra(study.spectra[:1], np.arange(1), locked.reference, locked.settings)
    assert mass_errors(found).max() < CLOSE


def with_classed_calibrants():
    own = [standards(20 + k, error, f"s{k}_calibrant") for k, error in enumerate(ERRORS)]
    study = study_of([*drifting(), *own], [*"ababab" * 2])
    return study, Settings(calibrate="calibrant", known_masses=tuple(STANDARDS))


def test_settings_with_other_samples_stay_out_of_the_nested_error():
    study, calibrated = with_classed_calibrants()
    for present, earlier in ((calibrated, Settings()), (Settings(), calibrated)):
        result = nested(Pipeline(study.after_trying(earlier), present))
        assert result.settings == (present,)
        assert [each for each, _ in result.failed] == [earlier]


def test_the_nested_error_follows_the_pairing_of_a_calibration_tried_earlier():
    study, calibrated = with_classed_calibrants()
    labels = [*"ababab", *[""] * 6]
    keys = {
        nested_key(Pipeline(paired.after_trying(calibrated), Settings()))
        for name in ("", "s1_calibrant")
        for paired in [study_of(study.spectra, labels, calibrant=[name] * 6 + [""] * 6)]
    }
    assert len(keys) == 2


def test_a_locked_calibrant_is_not_tested_as_a_sample():
    study, calibrated = with_classed_calibrants()
    locked = study.replace(holdout=Holdout(rows={0, 6}, description=""))
    assert evaluate_test_set(Pipeline(locked, calibrated)).names == ("s0",)


def test_a_folder_with_a_calibrant_file_needs_no_more_than_the_masses(tmp_path):
    files = {f"{'ab'[k % 2]}/s{k}": spectrum(k, drifted(MASSES, 0.002, -0.001)) for k in range(4)}
    for name, one in {**files, "calibrant": standards(9, (0.002, -0.001), "")}.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        np.savetxt(tmp_path / f"{name}.csv", np.c_[one.mz, one.intensity], "%.4f", ",")
    chosen = {"calibrate": "calibrant", "known_masses": STANDARDS.tolist()}
    analysis = msdash.analyze(msdash.load(tmp_path), **chosen)
    assert analysis.classes == {"a": 2, "b": 2}
    np.testing.assert_allclose(sorted(peak["mz"] for peak in analysis.peaks), MASSES, rtol=CLOSE)


def paired(sources, labels=None, roles=None, **columns):
    names = [source.rpartition("/")[2].removesuffix(".csv") for source in sources]
    spectra = [spectrum(k, name=names[k], source=source) for k, source in enumerate(sources)]
    pairs = calibrants_of(study_of(spectra, labels, roles, **columns))
    return [spectra.index(pairs[one.digest]) if one.digest in pairs else None for one in spectra]


def test_calibrants_are_paired_by_name_folder_column_and_batch():
    by_name = ["p1_a.csv", "p10_a.csv", "q.csv", "p1_calibrant.csv", "Calibrant.csv"]
    assert paired(by_name)[:3] == [3, 4, 4]
    by_folder = ["mon/a.csv", "tue/b.csv", "tue/calibrant.csv", "mon/calibrant.csv"]
    assert paired(by_folder)[:2] == [3, 2]
    assert paired(["spectra/a.csv", "spectra/b.csv", "calibrants/b.csv"])[:2] == [None, 2]
    plain = ["a.csv", "b.csv", "c.csv", "mix1.csv", "mix2.csv"]
    assert paired(plain, Calibrant=["mix2", "MIX1.csv", "typo", "", ""])[:3] == [4, 3, None]
    labels = ["x", "y", "x", "calibrant", "calibrant"]
    assert paired(plain, labels, {"batch": "day"}, day=[*"12321"])[:3] == [4, 3, None]


@pytest.mark.parametrize(
    "damage",
    [
        {"mz": [1, 2, 3]},
        {"mz": [5, 4, 3, 2, 1]},
        {"mz": [0, 1, 2, 3, 4]},
        {"mz": [1, 2, 3, 4, float("nan")]},
        {"mz": "text"},
        {"peak_points": 0},
        {"median": [1.0]},
        {"median": [1e300] * 5},
        {"common_peaks": [-1]},
        {"calibrations": {"a": {"true_roots": [0, 1e4], "observed_roots": [0]}}},
        {"surprise": 1},
    ],
    ids=str,
)
def test_a_damaged_reference_is_refused(damage):
    stored = Reference(np.arange(1.0, 6), 5.0).to_json()
    assert Reference.from_json(json.loads(json.dumps(stored))).mz.size == 5
    with pytest.raises(InputError, match="damaged"):
        Reference.from_json({**stored, **damage})
