import numpy as np
import pytest

import msdash
from msdash.analysis.pipeline import Pipeline
from msdash.data.settings import Settings
from msdash.simulate.demo import simulate_serum


def test_the_planted_markers_lead_the_demo_and_the_curve_dips(demo):
    pipeline = Pipeline(demo, Settings())
    sites = pipeline.fit.model.sites.mz
    leading = np.sort(sites[pipeline.fit.ranking[:5]])
    assert leading == pytest.approx(simulate_serum().markers, rel=0.001)
    assert 170 < sites.size < 210
    error = pipeline.curve.error
    assert error.min() < error[0] - 0.05 < error[-1]
    assert pipeline.samples.class_sizes.tolist() == [42, 47]


def test_a_slider_reruns_only_what_follows_it(small_study):
    pipeline = Pipeline(small_study, Settings())
    assert pipeline.replace(delta=0.3).curve is pipeline.curve
    wider, smoother = pipeline.replace(peak_width=0.007), pipeline.replace(span=0.002)
    assert wider.candidates is pipeline.candidates
    assert wider.curve is not pipeline.curve
    assert smoother.corrected is pipeline.corrected
    assert smoother.candidates is not pipeline.candidates


def test_an_edited_label_is_never_answered_from_the_cache(small_study):
    before = Pipeline(small_study, Settings()).fit.model.splits
    sheet = small_study.sheet
    labels = ("cancer", *sheet.columns["class"][1:])
    edited = small_study.replace(sheet=sheet.replace(columns={**sheet.columns, "class": labels}))
    after = Pipeline(edited, Settings()).fit.model.splits
    assert (after.class_sizes - before.class_sizes).tolist() == [-1, 1]


def test_the_order_of_the_classes_changes_no_score(small_study):
    one = msdash.analyze(small_study, classes=["control", "cancer"])
    other = msdash.analyze(small_study, classes=["CANCER", "control"])
    assert list(other.classes) == ["cancer", "control"]
    scores = [{peak["mz"]: peak["score"] for peak in each.peaks} for each in (one, other)]
    assert scores[0] == pytest.approx(scores[1])


def test_a_preset_fills_in_only_what_was_not_set():
    settings = Settings(peak_width=0.003).changed(preset="ppc")
    assert (settings.peak_width, settings.span, settings.transform) == (0.003, 0.002, "log")
    assert Settings(**settings.overrides()) == settings


@pytest.mark.parametrize(
    ("changes", "told"),
    [
        ({"peak_width": -1}, "peak_width cannot be -1. Peak width should be"),
        ({"width": 1}, "no setting 'width'"),
        ({"preset": "best"}, "no preset 'best'"),
        ({"baseline": "magic"}, "baseline cannot be 'magic'. Choose one of: .*snip"),
        ({"classes": ["control", "flu"]}, "no spectrum has the class 'flu'"),
        ({"classes": ["control"]}, "only one class is chosen"),
        ({"mz_min": 5000}, "Settings: the m/z range lies outside the spectra"),
        ({"mz_min": 3499.5}, "too few to find peaks"),
    ],
)
def test_bad_settings_are_refused_by_name(small_study, changes, told):
    with pytest.raises(msdash.InputError, match=told):
        msdash.analyze(small_study, **changes)
