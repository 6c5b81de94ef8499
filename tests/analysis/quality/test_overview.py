import json

import numpy as np
import pytest
from plotly.io.json import to_json_plotly
from sklearn.decomposition import PCA

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.overview import Overview
from msdash.analysis.quality.summaries import GEL_ROWS, class_means, gel
from msdash.analysis.quality.warnings import find_warnings
from msdash.data.presets import PRESETS
from msdash.data.settings import Settings
from msdash.data.spectra import Spectrum
from msdash.data.study import Holdout
from msdash.figures import spectra as figures
from msdash.markers import quality
from msdash.readers.sheets.unique_names import spectrum_names
from msdash.report.spectra import spectra_section
from msdash.web.pages.spectra import ids
from msdash.web.pages.spectra.choices import SpectraView
from msdash.web.pages.spectra.drawing import TAB_DRAWINGS, texts
from msdash.web.pages.spectra.ids import parts_of
from tests.analysis.quality.studies import MZ, simulated, with_noise, with_numbers, with_sheet
from tests.encoded import readable, unpacked


def trace(figure, name):
    own = next(each for each in figure["data"] if each.get("name") == name)
    return unpacked(own["x"]), unpacked(own["y"])


def parts(study, settings=None, **options):
    view = SpectraView("study", study, Settings(**settings or {}), options)
    drawings = (*(TAB_DRAWINGS[part] for tab in view.tabs for part in parts_of(tab)), texts)
    return {name: part for each in drawings for name, part in each(view, view.pipeline()).items()}


def drawn(study, settings=None, **options):
    return {name: part.make() for name, part in parts(study, settings, **options).items()}


def test_correlations_and_components_agree_with_numpy_and_scikit_learn():
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(150, 3)) * [5, 3, 2] @ rng.normal(size=(3, 90)) + rng.normal(size=90)
    rows -= rows.mean(axis=1, keepdims=True)
    prints = (rows / np.linalg.norm(rows, axis=1, keepdims=True)).astype(np.float32)
    every, pairs = np.arange(150), np.corrcoef(rows)
    expected = np.corrcoef(np.median(prints, axis=0), rows)[0, 1:]
    assert quality.correlation_with_median(prints, every) == pytest.approx(expected, abs=1e-5)
    agreement = quality.replicate_agreement(prints, np.maximum(every - 2, 0))
    assert agreement[0] == pytest.approx((pairs[0, 1] + pairs[0, 2]) / 2, abs=1e-5)
    assert np.isnan(agreement[3:]).all()
    ours, theirs = quality.principal_components(prints, every >= 0), PCA(2, svd_solver="full")
    assert abs(ours.scores[:, :2]) == pytest.approx(abs(theirs.fit_transform(prints)), abs=1e-4)
    assert ours.explained[:2] == pytest.approx(theirs.explained_variance_ratio_, abs=1e-4)


@pytest.mark.parametrize("kind", ["profile", "peaks"])
def test_a_planted_mass_error_and_the_total_are_measured(kind):
    study = simulated(kind=kind)
    own = study.spectra[5]
    overview = Overview(with_numbers(study, 5, own.intensity, own.mz * 1.001), Settings(mz_min=0))
    errors = 1e6 * overview.mass_shift
    assert errors[5] == pytest.approx(1000, abs=100)
    assert np.abs(np.delete(errors, 5)).max() < 100
    assert overview.similarity.total[0] == pytest.approx(
        study.spectra[0].intensity.sum(), rel=0.001
    )


def test_the_overview_has_spectra_with_no_class_and_treats_the_rest_as_the_analysis_does():
    labels = ["control", "case"] * 15 + ["QC"] + [""] * 9
    study = with_sheet(simulated(), {"class": labels})
    settings = Settings(preset="rams", shuffle_labels=True)
    overview, analysis = Overview(study, settings), Pipeline(study, settings)
    assert overview.groups.levels == ("control", "case", "QC", "No class")
    assert overview.groups.level[:30].tolist() == [0, 1] * 15
    both = overview.corrected.spectra.intensity[:30], analysis.corrected.spectra.intensity
    np.testing.assert_allclose(*both, atol=1e-5)
    assert overview.replace(classes=("case",)).groups.levels == ("case", "No class")


def test_class_means_are_those_of_the_corrected_spectra():
    overview = Overview(simulated(), Settings())
    means, cases = class_means(overview), overview.corrected.spectra.intensity[1::2].astype(float)
    np.testing.assert_allclose(means.mean[1], cases.mean(axis=0), atol=1e-4)
    np.testing.assert_allclose(means.sd[1], cases.std(axis=0, ddof=1), atol=1e-4)


def test_a_gel_keeps_every_peak_and_zooms_to_the_points():
    overview = Overview(simulated(), Settings())
    mz, intensity = overview.reference.mz, overview.corrected.spectra.intensity
    order = np.arange(40)[::-1]
    lanes, _ = gel(overview, order, overview.mz_range)
    assert (lanes.max(axis=1) == intensity[order].max(axis=1)).all()
    lanes, _ = gel(overview, order, (mz[100], mz[110]))
    assert list(dict.fromkeys(lanes[0])) == list(dict.fromkeys(intensity[39, 100:111]))


def test_a_zoomed_spectrum_is_drawn_point_for_point_over_its_true_baseline():
    study = simulated()
    stages = drawn(study, {"mz_min": 600}, zoom=[700, 900], spectrum=3)[ids.STAGES]
    x, y = trace(stages, "raw")
    first = np.searchsorted(MZ, 700) - 1
    assert (x == MZ[first : first + x.size]).all()
    assert x[-2] < 900 < x[-1]
    assert (y == study.spectra[3].intensity[first : first + x.size]).all()
    x, y = trace(stages, "baseline")
    assert y == pytest.approx(30 + 300 * np.exp(-x / 1500), rel=0.25)


@pytest.mark.parametrize("kind", ["profile", "peaks"])
def test_the_peaks_drawn_are_those_of_the_analysis(kind):
    study, settings = simulated(kind=kind, peaks=100), {"peak_width": 0.04}
    peaks = Pipeline(study, Settings(**settings)).peaks
    x, _ = trace(drawn(study, settings, spectrum=3)[ids.STAGES], "peaks")
    assert 10 < x.size < 100
    assert x == pytest.approx(np.exp(peaks.log_mz[peaks.owner == 3]))


def test_only_what_a_control_changes_is_drawn_again():
    study = with_sheet(simulated(), {"plate": np.arange(40) // 10})
    before = parts(study)

    def changed(settings=None, **options):
        after = parts(study, settings, **options)
        return {name for name in before if before[name].source != after[name].source}

    assert changed({"span": 0.02}) == {ids.STAGES, ids.QUALITY["peaks"]}
    assert changed(zoom=[2000, 3000]) == {ids.STAGES, ids.MEANS, ids.GEL}
    assert changed(pca_colour="column:plate") == {ids.PCA}
    assert changed(zoom=[9e9, "x"], spectrum=-1, gel_order=[], pca_colour="run") == set()


def test_the_gel_follows_the_run_order():
    times = [f"2020-01-{1 + row % 4:02}T10:{59 - row:02}" for row in range(40)]
    study = with_sheet(simulated(), {"acquired": times})
    rows = drawn(study, gel_order="run")[ids.GEL]["layout"]["meta"]["rows"]
    assert rows == np.argsort(times).tolist()


def test_locked_spectra_change_nothing_and_are_never_shown():
    study = simulated().replace(holdout=Holdout(rows={0, 37}, description=""))
    shown = to_json_plotly(drawn(study, spectrum=37))
    text = readable(json.loads(shown))
    assert "s36" in text and "s37" not in text
    assert shown == to_json_plotly(drawn(with_noise(with_noise(study, 0), 37), spectrum=37))


@pytest.mark.parametrize("preset", PRESETS)
def test_every_protocol_is_drawn_with_its_failed_spectra(preset):
    study = with_numbers(with_noise(simulated(subjects=12), 1), 2, np.zeros(MZ.size))
    shown = drawn(study, {"preset": preset}, spectrum=2)
    assert shown[ids.SUMMARY] == "12 spectra; 2 stand out."
    assert "empty or flat" in shown[ids.ABOUT]


def test_spectra_that_are_not_analysed_do_not_change_which_others_stand_out():
    """Among so much unlabelled noise, one spectrum of noise would be nothing unusual."""
    study = with_noise(simulated(subjects=30), 1)
    for row in range(14, 30):
        study = with_noise(study, row)
    study = with_sheet(study, {"class": ["control", "case"] * 7 + [""] * 16})
    (warned,) = (
        each for each in find_warnings(Pipeline(study, Settings())) if each.code == "outlier"
    )
    assert warned.title == "1 spectrum stands out"
    assert [row for row in Overview(study, Settings()).similarity.outliers if row < 14] == [1]


def test_a_spectrum_that_cannot_be_calibrated_is_listed_with_the_reason():
    overview = Overview(with_noise(simulated(), 1), Settings(calibrate="drift"))
    assert overview.flags[1] in overview.similarity.outliers[1]


@pytest.mark.parametrize("kind", ["profile", "peaks"])
@pytest.mark.parametrize("count", [1, 2])
def test_the_smallest_study_with_no_classes(kind, count):
    study = with_sheet(simulated(subjects=count, kind=kind), {}, label=None)
    shown = drawn(study)
    assert shown[ids.SUMMARY].endswith("none stands out.")
    assert trace(shown[ids.MEANS], "No class")[1].max() > 0


def test_a_large_study_is_cut_down_but_keeps_its_outlier():
    study = simulated(subjects=1500, kind="peaks")
    study = with_numbers(study, 777, np.ones(30), np.linspace(1234, 5678, 30))
    shown = drawn(study)
    assert len(shown[ids.GEL]["data"][0]["y"]) == GEL_ROWS
    for graph in (ids.PCA, ids.QUALITY["correlation"]):
        rows = [row for each in shown[graph]["data"] for row in each.get("customdata", ())]
        assert 777 in rows
        assert len(rows) < 1000


def test_duplicate_names_are_made_unique():
    places = [("a", "x/1/fid"), ("a", "x/2/fid"), ("b", "t.csv"), ("b", "t.csv"), ("c", "t.csv")]
    places += [("d", "May/d/1SLin/fid"), ("d", "June/d/0_A1/1/1SLin/fid")]
    spectra = tuple(Spectrum(name, source, "profile", MZ, MZ) for name, source in places)
    names = spectrum_names(simulated(subjects=7).replace(spectra=spectra))
    assert names == ["a (1)", "a (2)", "b [3]", "b [4]", "c", "d (May)", "d (June)"]


def test_the_report_names_spectra_in_one_column_only():
    overview = Overview(with_noise(simulated(), 33), Settings())
    section = spectra_section(overview)
    assert "s33" not in readable([section.paragraphs, section.figures])
    (table,) = section.tables
    assert [each.title for each in table.columns if each.identifying] == [table.header[0]]
    assert [row[0] for row in table.rows if row[-1]] == ["s33"]
    column = table.header.index(figures.MEASURES["peaks"])
    assert table.rows[0][column] == overview.stages(0).peak_mz.size


def test_a_very_tall_peak_does_not_flatten_the_plotted_baseline():
    study = simulated()
    intensity = study.spectra[0].intensity + 1e5 * (np.abs(MZ - MZ[900]) < 2)
    stages = drawn(with_numbers(study, 0, intensity))[ids.STAGES]
    (low, high), (_, baseline) = stages["layout"]["yaxis3"]["range"], trace(stages, "baseline")
    assert low < baseline.min() and baseline.max() < high < 2 * study.spectra[0].intensity.max()
    assert "cut off" in stages["layout"]["annotations"][0]["text"]
    zoomed = drawn(with_numbers(study, 0, intensity), zoom=[MZ[600].item(), MZ[1200].item()])
    assert "range" not in zoomed[ids.STAGES]["layout"]["yaxis3"]


def test_the_panels_name_only_the_steps_that_are_taken():
    stages = drawn(simulated(), {"baseline": "none", "span": 0})[ids.STAGES]
    raw, corrected, smoothed, _ = (each["text"] for each in stages["layout"]["annotations"])
    assert (raw, corrected) == ("Raw", "Normalised") and smoothed.startswith("Not smoothed")
    assert "baseline" not in [each["name"] for each in stages["data"]]
