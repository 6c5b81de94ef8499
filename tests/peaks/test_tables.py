"""Aligned tables: their columns, their scale, and new tables under a saved model."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import msdash
from msdash.analysis.learners.learner import final_classifier
from msdash.analysis.markers.peak_window import spectra_around
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.predict.model_file import model_json, read_model
from msdash.analysis.predict.prediction import predict
from msdash.analysis.predict.trained import train
from msdash.analysis.variants import unused
from msdash.data.peaks import Peaks, Sites
from msdash.data.settings import Settings
from msdash.data.spectra import Spectrum
from msdash.peaks.columns import is_aligned, match_columns
from msdash.peaks.merge import merge_replicates
from msdash.preprocess.quotient import median_quotients
from msdash.preprocess.scales import guess_scale
from msdash.report.methods import methods_paragraph
from tests.peaks.tables import as_study, table, write_table

LAYOUTS = "wide", "rows", "long", "files"


def loaded(path, masses, values, layout="wide", **changes):
    study = msdash.load(write_table(path, masses, values, layout))
    return Pipeline(study, Settings(**changes))


def in_written_order(pipeline):
    return pipeline.fit.heights[np.argsort([int(name[1:]) for name in pipeline.samples.names])]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_column_is_a_site_in_any_layout(layout, tmp_path):
    masses, heights = table(0, 12, 30)
    masses[11] = round(masses[10] + 0.01, 2)
    heights[np.random.default_rng(0).random(heights.shape) < 0.2] = np.nan
    heights[1:, 20], heights[0, 20] = np.nan, 7
    pipeline = loaded(tmp_path, masses, heights, layout)
    assert pipeline.fit.model.sites.mz.tolist() == masses.tolist()
    np.testing.assert_allclose(in_written_order(pipeline), np.nan_to_num(heights), rtol=1e-6)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("scale", ["presence", "linear"])
def test_evenly_spaced_bins_are_a_table(layout, scale, tmp_path):
    masses, heights = np.arange(2000, 3200, 10), table(1, 12, 120)[1]
    values = 1.0 * (np.random.default_rng(1).random(heights.shape) < 0.6)
    values = values if scale == "presence" else heights
    pipeline = loaded(tmp_path, masses, values, layout)
    assert pipeline.resolved.height_scale == scale
    assert pipeline.fit.model.sites.mz.tolist() == masses.tolist()


def test_a_coarse_matrix_whose_peaks_cover_several_points_holds_profiles(tmp_path):
    mz, (centres, heights) = np.arange(2000, 16_000, 5), table(2, 6, 40)
    shapes = np.exp(-0.5 * ((mz / centres[:, None] - 1) / 0.002) ** 2)
    values = heights @ shapes + np.random.default_rng(2).normal(20, 5, (6, mz.size))
    assert loaded(tmp_path, mz, values).has_profiles


def test_a_short_list_of_isotopes_is_told_by_its_columns(tmp_path):
    rows = "".join(f"{1200.61 + 1.005 * k:.2f},{900 - 200 * k},5.1,9000,300\n" for k in range(3))
    (tmp_path / "x.csv").write_text(f"m/z,Intens.,SN,Res.,Area\n{rows}")
    (spectrum,) = msdash.load(tmp_path / "x.csv").spectra
    assert (spectrum.kind, spectrum.intensity.tolist()) == ("peaks", [900, 700, 500])


@pytest.mark.parametrize("decimals", [0, 1, 2, 4])
def test_lists_with_rounded_masses_are_no_table(decimals):
    spectra = as_study(*table(3, 200), scatter=2e-4).spectra
    assert not is_aligned(
        [Spectrum("s", "s", "peaks", each.mz.round(decimals), each.intensity) for each in spectra]
    )


def test_columns_are_merged_only_when_asked():
    masses, heights = table(4, 20, 30)
    masses[11] = masses[10] + 1
    study = as_study(masses, heights)

    def sites(**changes):
        return len(Pipeline(study, Settings(**changes)).fit.model.sites)

    assert sites() == sites(peak_width=0.004, table_columns="keep") == 30
    assert sites(peak_width=0.004) == sites(preset="ppc") == 29
    halved = final_classifier(Pipeline(study, Settings(classifier="ppc-half-width")))[0]
    assert halved.features.size == 30
    assert "peak_width" in unused(Pipeline(study, Settings()).resolved, profiles=False)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_in_a_log_table_zero_is_a_value_and_a_blank_is_missing(layout, tmp_path):
    masses, heights = table(5, 12, 30)
    values = np.log2(heights / 150).round(3)
    values[0, 3], values[1, 3] = 0, np.nan
    found = in_written_order(loaded(tmp_path, masses, values, layout))
    np.testing.assert_allclose(found, np.nan_to_num(2**values), rtol=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_the_scale_is_recognised(seed):
    heights = table(seed, 30, brightness=0.2)[1]
    noise = np.random.default_rng(seed).normal(0, 20, heights.shape)
    logs = np.log2(heights)
    forms = {
        "linear": [heights, heights / 1e6, heights / heights.max() * 30, heights**0.5 / 3]
        + [(heights + noise) * unit for unit in (1, 1e-3)],
        "log2": [logs, logs + 15, logs - 7, logs - 20, np.log10(heights), np.log(heights)],
        "centred": [each - each.mean(axis=0) for each in (heights, logs)],
        "presence": [1.0 * (heights > 100)],
    }
    assert {scale: {*map(guess_scale, own)} for scale, own in forms.items()} == {
        scale: {scale} for scale in forms
    }


@pytest.mark.parametrize("lost", [0.15, 0.5])
@pytest.mark.parametrize("seed", range(3))
def test_a_detection_limit_does_not_hide_the_scale(seed, lost):
    rng = np.random.default_rng(seed)
    heights = np.exp(rng.normal(4, 1, 100) + rng.normal(0, 0.4, (60, 100)))
    heights[heights < np.quantile(heights, lost)] = 0
    assert guess_scale(np.log2(1 + heights)) == "log2"
    assert guess_scale(heights / heights.max() * 30) == "linear"


@pytest.mark.parametrize("fold", [1 / 3, 3])
def test_markers_among_columns_of_one_level_do_not_pass_for_logs(fold):
    heights = np.random.default_rng(0).lognormal(1, 0.3, (60, 20))
    heights[30:, :3] *= fold
    assert guess_scale(heights) == "linear"


def test_the_methods_say_how_a_table_was_taken():
    masses, heights = table(6, 20, 30, brightness=0.5)
    text = methods_paragraph(Pipeline(as_study(masses, np.log2(heights)), Settings()))
    assert "transformed back from log2 and normalised by their median quotient" in text
    assert "Each column of the aligned table was a site. This gave 30 sites." in text


def test_the_scale_can_be_overruled():
    masses, heights = table(6, 12, 30)
    study = as_study(masses, np.log10(heights))
    pipeline = Pipeline(study, Settings(height_scale="log10"))
    np.testing.assert_allclose(pipeline.fit.heights, heights, rtol=1e-5)
    drawn = [own[mz == masses[0]][0] for mz, own in spectra_around(pipeline, 0).raw]
    np.testing.assert_allclose(sorted(drawn), sorted(heights[:, 0]), rtol=1e-5)
    with pytest.raises(msdash.InputError, match="too much for the scale log2"):
        msdash.analyze(as_study(masses, heights), height_scale="log2").to_dict()


@pytest.mark.parametrize("scatter", [0, 1e-4])
def test_lists_are_normalised_only_where_their_brightness_varies(scatter):
    masses, heights = table(7)
    even = Pipeline(as_study(masses, heights, scatter), Settings())
    assert (even.normalisation_factor == 1).all()
    factor = np.random.default_rng(7).lognormal(0, 0.5, len(heights))
    uneven = Pipeline(as_study(masses, heights * factor[:, None], scatter), Settings())
    # The median of 75 peaks that scatter by 0.4 is known to 0.06.
    assert np.log(uneven.normalisation_factor / factor).std() < 0.08
    assert any("median quotient" in each.reason for each in uneven.automatic)


@pytest.mark.parametrize("form", [np.asarray, np.log2, lambda heights: heights - 150])
def test_a_saved_model_reads_a_new_table_that_was_aligned_apart(form):
    masses, heights = table(8, 80, markers=range(0, 100, 10), fold=6, brightness=0.1)
    masses[11] = masses[10] + 3
    scale = "centred" if form(heights).min() < -100 else "auto"
    pipeline = Pipeline(as_study(masses, form(heights[:60])), Settings(height_scale=scale))
    model = read_model(model_json(train(pipeline)).encode(), "model.json")

    def answers(masses, values):
        return predict(model, as_study(masses, values)).answers

    same = answers(masses, form(heights[60:]))
    assert [each.called(0) for each in same] == [0, 1] * 10
    (alone,) = answers(masses * 1.0001, form(heights[61:62]))
    np.testing.assert_allclose(alone.verdict.probabilities, same[1].verdict.probabilities)


@pytest.mark.parametrize(("own", "other"), [(np.asarray, np.log2), (np.log2, np.asarray)])
def test_a_new_table_on_another_scale_gets_no_answer(own, other):
    masses, heights = table(9, 44, markers=[3])
    text = model_json(train(Pipeline(as_study(masses, own(heights[:40])), Settings())))
    found = predict(read_model(text.encode(), "model.json"), as_study(masses, other(heights[40:])))
    assert {flag.code for each in found.answers for flag in each.flags} == {"scale"}


def test_a_new_column_does_not_stand_in_for_its_neighbour():
    columns = np.array([1000.0, 2000, 3000, 4000])
    own, column = match_columns(np.array([1000.0, 2001, 3000, 4000]), columns, 0.003)
    assert own.tolist() == column.tolist() == [0, 2, 3]


def test_fractions_keep_all_their_peaks():
    peaks = Peaks.from_lists(np.log([[1000, 2000], [3000, 4000]]), [[1, 2], [3, 4]])
    assert merge_replicates(peaks, np.array([0, 0]), Settings()).height.tolist() == [1, 2, 3, 4]


@given(st.lists(st.integers(10**5, 10**10), max_size=20))
@settings(max_examples=30)
def test_a_site_gives_a_written_mass_back_exactly(numbers):
    masses = np.array(numbers) / 10**4
    assert Sites(*[np.log(masses)] * 3).mz.tolist() == masses.tolist()


@given(st.integers(0, 1000), st.floats(1e-6, 1e6))
@settings(max_examples=20)
def test_the_quotient_is_the_median_over_the_peaks_that_are_present(seed, unit):
    heights = table(seed, 4, 21)[1] * unit
    levels = heights[0] / unit
    heights[1, :4] = 0
    expected = [np.median(row[row > 0] / levels[row > 0]) for row in heights]
    np.testing.assert_allclose(median_quotients(heights, levels), expected, rtol=1e-9)
