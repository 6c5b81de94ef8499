"""The nested error: it is what nested cross-validation gives, and nothing leaks into it."""

import json

import numpy as np
import pytest

import msdash
from msdash.analysis.learners import trials
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.nested import nested, permutation_test, searched_errors
from msdash.analysis.validate.tried import after_searching, candidate_settings, search_grid
from msdash.analysis.verdict import verdict_of
from msdash.data.design import Design
from msdash.data.errors import InputError
from msdash.data.progress import Cancelled
from msdash.data.settings import Settings
from msdash.models.ppc import PPCLearner
from msdash.report.tried import tried_table
from msdash.report.validation import caveats
from msdash.validation.cross_validation import cross_validate
from msdash.validation.nested import inner_folds, run_trial
from msdash.validation.resampling import assign_folds, fold_tests
from msdash.validation.shuffles import shuffles
from tests.analysis.validate.peak_lists import peak_study, with_column, with_spectra_scrambled

WIDTHS = (0.001, 0.002, 0.005)


def after_widths(study, widths=WIDTHS, **shared):
    tried = [Settings(peak_width=width, **shared) for width in widths]
    return Pipeline(after_searching(study, tried), tried[-1])


@pytest.mark.parametrize("tuning", ["balanced", "errors"])
@pytest.mark.parametrize(("folds", "classes"), [(6, "ab"), (3, "abc")])
def test_it_equals_tuning_by_the_curve_inside_each_fold(folds, classes, tuning):
    pipeline = after_widths(peak_study(classes=tuple(classes)), folds=folds, tuning=tuning)
    y, subject, fold_of = pipeline.samples.y, pipeline.samples.subject, pipeline.fold_of
    result = nested(pipeline)
    assert len(set(result.chosen)) > 1
    for fold in range(folds):
        inner, each = inner_folds(y, subject, fold_tests(fold_of), fold, 0), {}
        for width in WIDTHS:
            own = pipeline.replace(peak_width=width)
            each[own] = cross_validate(own.learner, inner)
        best = min(each, key=lambda own: each[own].assessment.losses.mean(axis=1).min().round(9))
        model, heights = best.learner.fit(fold_of != fold)
        classifier = each[best].classifier(model, each[best].best_value())
        expected = classifier.model.predict(heights[fold_of == fold])
        found = result.performance.probabilities[fold_of == fold]
        np.testing.assert_allclose(found, expected, atol=1e-6)
    np.testing.assert_allclose(result.trials[-1].curve, pipeline.curve.error)


def test_the_classifiers_looked_at_count_but_a_better_one_does_not_lend_its_error():
    study = peak_study(60, effect=2)
    good, poor = Settings(), Settings(classifier="ppc-presence")
    alone = [nested(Pipeline(study, each)).performance.error.value for each in (good, poor)]
    assert alone[0] + 0.2 < alone[1]
    both = [nested(Pipeline(after_searching(study, [good, poor]), each)) for each in (good, poor)]
    assert both[0].classifiers == ("ppc", "ppc-presence")
    assert both[0].performance.error.value >= alone[0]
    assert both[1].performance.error.value == alone[1]


def test_with_shuffled_labels_and_20_settings_it_is_chance_and_the_best_curve_is_not(small_study):
    errors, best_curves, claims = [], [], 0
    for seed in range(16):
        tried = [
            Settings(peak_width=width, span=span, shuffle_labels=True, seed=seed, folds=5)
            for span in (0, 0.001, 0.002, 0.004)
            for width in (0.001, 0.002, 0.005, 0.01, 0.02)
        ]
        result = nested(Pipeline(after_searching(small_study, tried), tried[-1]))
        assert len(result.settings) == 20
        errors.append(result.performance.error.value)
        best_curves.append(min(trial.curve.min() for trial in result.trials))
        claims += result.performance.beats_guessing
    # Three standard errors of the mean of 16 studies of 40 samples.
    assert np.mean(errors) == pytest.approx(0.5, abs=0.075)
    assert np.mean(best_curves) < 0.35
    assert claims <= 1


@pytest.mark.parametrize("folds", [3, 5])
@pytest.mark.parametrize("changed", ["label", "spectrum"])
def test_a_held_out_sample_changes_nothing_in_its_folds_model(small_study, changed, folds):
    settings = Settings(preset="ppc", min_prevalence=0.3, folds=folds)
    before = Pipeline(small_study, settings)
    y, subject, fold_of = before.samples.y, before.samples.subject, before.fold_of
    own = np.sort(fold_of) == fold_of[0]
    if changed == "label":
        other = before.peaks, np.append(1 - y[0], y[1:])
    else:
        other = Pipeline(with_spectra_scrambled(small_study, {0}), settings).peaks, y

    def models(peaks, labels):
        curve = cross_validate(PPCLearner(peaks, labels, settings), fold_of)
        return [
            (
                f.model.sites.log_mz.tolist(),
                f.model.splits.split.tolist(),
                f.model.splits.shares.tolist(),
            )
            for f in curve.folds
        ]

    same = [a == b for a, b in zip(models(before.peaks, y), models(*other), strict=True)]
    assert same == [fold == fold_of[0] for fold in range(folds)]

    first, second = (
        run_trial(PPCLearner(*each, settings), subject, fold_tests(fold_of), 0)
        for each in ((before.peaks, y), other)
    )
    np.testing.assert_array_equal(first.inner_loss[fold_of[0]], second.inner_loss[fold_of[0]])
    np.testing.assert_array_equal(first.value[fold_of[0]], second.value[fold_of[0]])
    np.testing.assert_array_equal(first.probabilities[own][1:], second.probabilities[own][1:])


@pytest.mark.parametrize("folds", [2, 4, 10, 25])
def test_replicates_never_straddle_outer_or_inner_folds(folds):
    rng = np.random.default_rng(folds)
    subject = rng.permutation(np.repeat(np.arange(60), rng.integers(1, 5, 60)))
    y = subject % 2
    fold_of = assign_folds(y, subject, folds, 0)
    for fold in range(folds):
        inner = inner_folds(y, subject, fold_tests(fold_of), fold, 0)
        assert len(set(zip(subject, fold_of, inner, strict=True))) == 60
        np.testing.assert_array_equal(inner < 0, fold_of == fold)


def test_replicates_of_noise_are_at_chance_only_because_subjects_stay_whole():
    study = peak_study(subjects=40, repeats=4, effect=0)
    grouped = nested(Pipeline(study, Settings())).performance
    loose = nested(Pipeline(study.replace(sheet=study.sheet.with_roles(subject=None)), Settings()))
    assert grouped.error.low < 0.5 < grouped.error.high
    assert loose.performance.error.high < 0.4


def test_which_settings_tried_take_part():
    study = peak_study(classes=("a", "b", "c"))
    tried = [
        Settings(peak_width=0.001),
        Settings(peak_width=0.002, classes=("B", "a"), seed=5, folds=3),
        Settings(peak_width=0.003, classes=("a", "c")),
        Settings(peak_width=0.004, shuffle_labels=True),
        Settings(peak_width=0.006, shuffle_labels=True, seed=9),
        Settings(peak_width=0.001, seed=2),
    ]
    pipeline = Pipeline(after_searching(study, tried), Settings(classes=("a", "b"), delta=0.3))
    found = candidate_settings(pipeline)
    assert [each.peak_width for each in found] == [0.001, 0.002, 0.005]
    assert {(each.classes, each.seed, each.folds) for each in found} == {(("a", "b"), 0, 10)}
    assert "dealt in 3 ways" in caveats(pipeline, nested(pipeline))[0]
    shuffled = candidate_settings(pipeline.replace(shuffle_labels=True))
    assert [each.peak_width for each in shuffled] == [0.004, 0.005]


def test_a_setting_that_now_fails_is_listed_and_left_out(small_study):
    beyond = Settings(mz_min=900_000)
    pipeline = Pipeline(small_study.after_trying(beyond), Settings())
    result = nested(pipeline)
    assert result.settings == (Settings(),)
    assert "Fails" in tried_table(pipeline, result).rows[1][0]
    assert "1 setting tried earlier" in caveats(pipeline, result)[0]
    with pytest.raises(InputError):
        nested(Pipeline(small_study.after_trying(Settings()), beyond))


def test_only_the_new_setting_is_computed(monkeypatch):
    study, computed = peak_study(seed=11), []
    nested(after_widths(study))

    def counting(learner, *rest):
        computed.append(learner.settings.peak_width)
        return run_trial(learner, *rest)

    monkeypatch.setattr(trials, "run_trial", counting)
    pipeline = after_widths(study, (*WIDTHS, 0.01))
    nested(pipeline)
    nested(pipeline.replace(delta=0.2))
    assert computed == [0.01]


def test_it_can_be_cancelled_within_a_setting():
    shares = []

    def progress(share, activity):
        shares.append(share)
        if share > 0:
            raise Cancelled

    with pytest.raises(Cancelled):
        nested(Pipeline(peak_study(seed=12), Settings()), progress)
    assert shares[-1] < 1


def test_the_search_map_shows_only_what_counts_as_tried(small_study):
    pipeline = Pipeline(small_study, Settings(folds=3))
    grid = search_grid(pipeline)
    assert search_grid(pipeline.replace(peak_width=0.013, span=0.01)).cells == grid.cells
    assert np.isfinite(searched_errors(nested(pipeline), grid)).sum() == 1

    cell = grid.cells[len(grid.widths) + 2]
    searched = after_searching(small_study, [cell])
    errors = searched_errors(nested(Pipeline(searched, pipeline.settings)), grid)
    assert errors[1, 2] == Pipeline(small_study, cell).curve.error.min()
    assert np.isfinite(errors).sum() == 2 and searched.settings == small_study.settings


@pytest.mark.parametrize("design", ["two of each", "two paired", "no common peak"])
def test_the_smallest_studies_give_an_answer_that_claims_nothing(design):
    study, settings = peak_study(subjects=4), Settings()
    if design == "two paired":
        study = with_column(study, "subject", "aabb")
    if design == "no common peak":
        study, settings = peak_study(), Settings(peak_width=0.00001, min_prevalence=1)
    result = nested(Pipeline(study, settings))
    np.testing.assert_allclose(result.performance.probabilities.sum(axis=1), 1)
    assert verdict_of(Pipeline(study, settings)).level == "no-evidence"


def test_analyze_reports_it_as_json(demo):
    result = json.loads(json.dumps(msdash.analyze(demo).to_dict(), allow_nan=False))
    found = result["nested"]
    assert (
        found["low"] < found["error"] < found["high"] < found["guessing"] == pytest.approx(42 / 89)
    )
    assert found["error"] == pytest.approx(1 - np.trace(found["confusion"]) / 89)
    assert f"about {found['error']:.0%} errors" in result["headline"]
    assert result["warnings"] == []


def test_analyze_reports_warnings():
    codes = [each["code"] for each in msdash.analyze(peak_study(subjects=6)).to_dict()["warnings"]]
    assert "small-sample" in codes


def test_each_shuffle_of_the_permutation_test_is_the_whole_procedure():
    study = peak_study(effect=2.5)
    test = permutation_test(after_widths(study, folds=5), 19)
    assert test.p_value == 1 / 20
    assert test.shuffled.mean() == pytest.approx(0.5, abs=0.08)

    samples, rng = Pipeline(study, Settings()).samples, np.random.default_rng([0, 7])
    for expected in test.shuffled[:3]:
        labels = [
            samples.classes[k]
            for k in next(shuffles(Design.plain(samples.y, samples.subject), rng))
        ]
        again = nested(after_widths(with_column(study, "class", labels), folds=5))
        assert again.performance.error.value == pytest.approx(expected, abs=1e-12)


def test_the_permutation_test_finds_nothing_in_replicated_noise():
    studies = (peak_study(16, repeats=3, effect=0, seed=seed) for seed in range(10))
    p = [permutation_test(Pipeline(each, Settings(folds=5)), 19).p_value for each in studies]
    assert 0.3 < np.mean(p) < 0.8 and sum(each <= 0.05 for each in p) <= 2


@pytest.mark.realdata
def test_on_real_studies(real_study):
    sepsis = msdash.analyze(real_study("sepsis-bruker"), classes=("control", "LPS")).nested
    assert sepsis["error"] < 0.12 and sepsis["beats_guessing"]
    breast = msdash.analyze(real_study("breast-seldi"), classes=("healthy", "HER2")).nested
    assert breast["low"] < 0.33 < breast["high"]
