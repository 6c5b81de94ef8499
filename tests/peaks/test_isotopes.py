import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from msdash.analysis.pipeline import Pipeline
from msdash.data.errors import InputError
from msdash.data.peaks import Peaks
from msdash.data.settings import Settings
from msdash.data.spectra import Spectrum
from msdash.peaks.features import peaks_of_new_spectra
from msdash.peaks.readings import LISTED_REACH, height_reader, list_heights, offset_finder
from msdash.preprocess.reference import Reference
from tests.pitfalls.reflector import Planted, crowd, reflector_study, study_of


def simulated(lists, **options):
    rng = np.random.default_rng(0)
    planted = Planted(2600.3, 20_000, ions=((1300.654, 2, 0.5),))
    molecules = [planted, *crowd(rng, 15, [2600.3, 1300.654])]
    return reflector_study(molecules, rng, size=8, lists=lists, **options)


@pytest.mark.parametrize("lists", [False, True])
def test_an_envelope_has_its_charge_and_its_summed_height(lists):
    settings = Settings(transform="none", normalise="none", span=0)
    pipeline = Pipeline(simulated(lists, sd=0), settings)
    charges = {round(each.mz, 1): each.charge for each in pipeline.reference.envelopes}
    assert (charges[2600.3], charges[1300.7], len(charges)) == (1, 2, 17)
    site = np.abs(pipeline.fit.model.sites.mz - 2600.3).argmin()
    assert np.median(pipeline.fit.heights[:, site]) == pytest.approx(20_000, rel=0.15)
    assert "monoisotopic" in pipeline.automatic[-1].reason


@pytest.mark.parametrize("lists", [False, True])
def test_a_new_spectrum_alone_is_treated_as_in_the_study(lists):
    pipeline = Pipeline(simulated(lists), Settings())
    stored = Reference.from_json(json.loads(json.dumps(pipeline.reference.to_json())))
    alone = peaks_of_new_spectra(pipeline.spectra[3:4], np.zeros(1, int), stored, pipeline.resolved)
    own = pipeline.peaks.of_owners(np.array([3]))
    np.testing.assert_allclose(alone.log_mz, own.log_mz)
    np.testing.assert_allclose(alone.height, own.height, rtol=1e-5)


def test_a_damaged_envelope_is_refused():
    stored = Pipeline(simulated(True), Settings()).reference.to_json()
    stored["envelopes"][0]["weights"].pop()
    with pytest.raises(InputError):
        Reference.from_json(stored)


def test_the_setting_overrules_the_data():
    study = simulated(True)
    assert len(Pipeline(study, Settings(isotopes="keep")).fit.model.sites) > 3 * 17
    # Among many taller lone peaks, the lists as a whole do not look resolved.
    lone = np.arange(3100, 3600, 10.0)
    mixed = [
        Spectrum(
            s.name, s.source, "peaks", np.append(s.mz, lone), np.append(s.intensity, lone * 99)
        )
        for s in study.spectra
    ]
    pipeline = Pipeline(study_of(mixed, study.sheet.labels()), Settings())
    assert not pipeline.reference.envelopes
    assert len(pipeline.replace(isotopes="merge").fit.model.sites) == 17 + lone.size


def test_isotopes_that_run_together_are_left_alone():
    assert not Pipeline(simulated(False, power=900), Settings()).reference.envelopes


@given(st.integers(0, 1000), st.floats(-1e-4, 1e-4))
def test_profiles_are_read_as_numpy_interpolates_and_their_offset_is_found(seed, offset):
    axis = np.linspace(1000, 1100, 5000)
    at = np.arange(1010, 1090, 7) + np.random.default_rng(seed).uniform(0, 3, 12)
    y = np.exp(-(((axis[:, None] - at * (1 + offset)) / 0.1) ** 2)).sum(axis=1, dtype=np.float32)
    read = height_reader(axis, np.append(at, [900, 1200]))(y[None], np.array([offset]))[0]
    np.testing.assert_allclose(read, [*np.interp(at * (1 + offset), axis, y), 0, 0], atol=1e-5)
    assert offset_finder(axis, at)(y[None])[0] == pytest.approx(offset, abs=5e-6)


@given(st.integers(0, 1000))
def test_lists_are_read_as_a_plain_search_would(seed):
    rng = np.random.default_rng(seed)
    mz, height = np.sort(rng.uniform(1000, 1010, (3, 20))), rng.uniform(1, 9, (3, 20))
    at, offsets = rng.uniform(999, 1011, 15), rng.normal(0, 1e-4, 3)
    near = np.abs((mz / (1 + offsets[:, None]))[:, :, None] - at) <= LISTED_REACH
    read = list_heights(Peaks.from_lists(list(np.log(mz)), list(height)), at, offsets)
    np.testing.assert_allclose(read, (near * height[:, :, None]).max(axis=1))
