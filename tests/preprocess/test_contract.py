"""The contract that every variant of every preprocessing step must meet."""

import itertools
import json

import numpy as np
import pytest

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.variants import REGISTRIES, unused
from msdash.data.presets import PRESETS
from msdash.data.settings import STAGES, Settings, fields_of
from msdash.peaks.features import peaks_of_new_spectra
from msdash.preprocess.chain import Chain
from msdash.preprocess.reference import Reference
from msdash.preprocess.smooth import smoother
from msdash.workspace.memory import RECENT
from tests.preprocess.planted import BASELINE, MASSES, MZ, as_spectrum, noise, spectrum, study_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

GIVEN = {"known_masses": tuple(MASSES[::2]), "peak_list": tuple(MASSES * 1.001)}
CHOICES = [{step: one.name} for step, registry in REGISTRIES.items() for one in registry]
CHOICES += [{"preset": name} for name in PRESETS]
every_choice = pytest.mark.parametrize("choice", CHOICES, ids=lambda one: "-".join(*one.items()))

CALIBRANT = spectrum(99, name="calibrant")
GOOD = [spectrum(seed) for seed in range(8)]
STUDY = study_of(
    [*GOOD, CALIBRANT], [*"aaaabbbb", ""], {"sample": "sample"}, sample=[*"11223456", ""]
)
AWKWARD = [
    as_spectrum(np.zeros(MZ.size), "zeros"),
    as_spectrum(np.full(MZ.size, 7), "flat"),
    as_spectrum([], "empty", mz=MZ[:0]),
    as_spectrum([3, 9, 4], "stub", mz=MZ[500:503]),
    as_spectrum(noise() - BASELINE, "negative"),
    as_spectrum(np.arange(MZ.size) == 4000, "spike"),
    as_spectrum(GOOD[0].intensity * 1e12, "huge"),
    as_spectrum(GOOD[0].intensity * 1e-12, "tiny"),
    as_spectrum(GOOD[0].intensity[::3], "coarse", mz=MZ[::3] - 2500),
]


def pipeline_for(choice, study=STUDY):
    return Pipeline(study, Settings(**GIVEN, **choice))


def blind_after(stage, choice):
    """A pipeline in which reading a setting of a later stage raises."""
    pipeline = pipeline_for(choice)
    both = pipeline.settings, pipeline.resolved
    for later in STAGES[STAGES.index(stage) + 1 :]:
        for name, settings in itertools.product(fields_of(later), both):
            settings.__dict__.pop(name, None)
    return pipeline


def peaks_of(peaks, owner):
    return np.stack([peaks.log_mz, peaks.height])[:, peaks.owner == owner]


@every_choice
def test_finds_every_planted_peak_in_every_sample(choice):
    fit = pipeline_for(choice).fit
    near = np.abs(fit.model.sites.mz / MASSES[:, None] - 1) < 0.001
    assert ((fit.heights > 0) @ near.T).all()


@every_choice
def test_is_repeatable_keeps_to_its_stage_and_leaves_its_input_alone(choice):
    pipeline = pipeline_for(choice)
    first = pipeline.fit.heights
    RECENT.clear()
    # No stage may read a setting that its cache key lacks.
    for stage, name in (("preprocess", "corrected"), ("smooth", "candidates"), ("align", "peaks")):
        getattr(blind_after(stage, choice), name)
    np.testing.assert_array_equal(blind_after("split", choice).fit.heights, first)

    chain = Chain(pipeline.reference, pipeline.resolved)
    smooth = smoother(pipeline.reference, pipeline.resolved)
    given = chain.on_axis(GOOD[:2])
    before = given.copy()
    for step in (chain.transform, chain.denoise, chain.baseline, smooth):
        result = step(given)
        assert (result.shape, result.dtype) == (given.shape, np.float32)
        np.testing.assert_array_equal(given, before)


@every_choice
def test_a_stored_reference_treats_a_new_spectrum_alike_in_any_batch(choice):
    pipeline = pipeline_for(choice)
    stored = Reference.from_json(json.loads(json.dumps(pipeline.reference.to_json())))
    new = spectrum(50, MASSES * 1.0008)

    def treated(batch, reference):
        batch = [*batch, CALIBRANT]
        found = peaks_of_new_spectra(batch, np.arange(len(batch)), reference, pipeline.resolved)
        assert np.isfinite(found.height).all()
        return peaks_of(found, batch.index(new))

    alone = treated([new], pipeline.reference)
    assert alone.shape[1] >= MASSES.size
    np.testing.assert_array_equal(treated([*AWKWARD, new, GOOD[1]], stored), alone)


@every_choice
def test_bad_spectra_are_flagged_and_the_rest_go_on(choice):
    study = study_of([*AWKWARD[:4], *GOOD, CALIBRANT], [*"ab" * 6, ""])
    pipeline = pipeline_for(choice, study)
    assert {0, 1, 2} <= set(pipeline.flags) <= {0, 1, 2, 3}
    assert np.isfinite(pipeline.corrected.spectra.intensity).all()
    assert not np.isin(pipeline.peaks.owner, [0, 1, 2]).any()
    assert np.isfinite(pipeline.curve.error).all()


@every_choice
def test_runs_on_the_shortest_axis_and_at_the_widest_span(choice):
    short = {"mz_min": 2209.0, "mz_max": 2212.6, "span": 0.5}
    for limits in (short, {"span": 0.5}):
        pipeline = pipeline_for({**choice, **limits})
        assert np.isfinite(pipeline.stages(0).smoothed).all()
        assert np.isfinite(pipeline.curve.error).all()


@every_choice
def test_the_settings_called_unused_change_nothing(choice):
    others = {
        "known_masses": (3000.0,),
        "mass_tolerance": 0.00001,
        "mass_breaks": (3000.0,),
        "snr": 50.0,
        "least_height": 1e9,
        "neighbours": 3000,
        "peak_list": (3000.0,),
        "skip_matrix": False,
        "table_columns": "keep",
        "height_scale": "presence",
    }
    pipeline = pipeline_for(choice)
    changed = pipeline.replace(**{name: others[name] for name in unused(pipeline.settings)})
    np.testing.assert_array_equal(changed.fit.heights, pipeline.fit.heights)


def test_a_setting_is_offered_once_a_variant_uses_it():
    assert "Known masses in each spectrum" in unused(Settings())["known_masses"]
    assert "known_masses" not in unused(Settings(calibrate="known"))
    assert "snr" in unused(Settings(preset="ppc"))
    assert "snr" not in unused(Settings())
    for_lists = unused(Settings(), profiles=False)
    assert {"span", "baseline", "snr"} <= set(for_lists)
    assert not {"peak_width", "mz_min", "align"} & set(for_lists)


def test_every_step_that_does_something_can_be_told_in_the_methods():
    for step, registry in REGISTRIES.items():
        for variant in registry:
            assert bool(variant.phrase) == (variant.name != "none"), (step, variant.name)
            assert set(variant.uses) <= set(Settings.model_fields)
