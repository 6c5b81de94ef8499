"""Folds, shuffling and the cross-validation curve."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from msdash.analysis.pipeline import Pipeline
from msdash.data.design import Design
from msdash.data.settings import Settings
from msdash.models.ppc import PPCLearner
from msdash.validation.cross_validation import Assessment, cross_validate, simplest_best
from msdash.validation.resampling import assign_folds
from msdash.validation.shuffles import shuffles


@st.composite
def cohorts(draw):
    """Classes and subjects of samples: two to four classes, subjects with up to three samples."""
    sizes = draw(st.lists(st.integers(2, 15), min_size=2, max_size=4))
    repeats = draw(st.lists(st.integers(1, 3), min_size=sum(sizes), max_size=sum(sizes)))
    subject = np.repeat(np.arange(sum(sizes)), repeats)
    return np.repeat(np.arange(len(sizes)), sizes)[subject], subject, sizes


@given(cohorts(), st.integers(0, 99))
def test_a_subject_is_in_one_fold_and_every_fold_has_every_class(cohort, seed):
    y, subject, sizes = cohort
    fold_of = assign_folds(y, subject, 10, seed)
    assert all(len(set(fold_of[subject == each])) == 1 for each in subject)
    assert len(set(fold_of)) == min(10, *sizes)
    assert all(set(y[fold_of == fold]) == set(y) for fold in fold_of)


@given(cohorts(), st.integers(0, 99))
def test_shuffling_moves_whole_subjects(cohort, seed):
    y, subject, sizes = cohort
    shuffled = next(shuffles(Design.plain(y, subject), np.random.default_rng(seed)))
    labels = [set(shuffled[subject == each]) for each in np.unique(subject)]
    assert np.bincount([label for (label,) in labels]).tolist() == sizes


def test_each_fold_has_sites_of_its_own_training_samples_alone(small_study):
    pipeline = Pipeline(small_study, Settings(preset="ppc"))
    peaks, y, fold_of = pipeline.peaks, pipeline.samples.y, pipeline.fold_of
    without = peaks.where(fold_of[peaks.owner] != 0)
    flipped = np.where(fold_of == 0, 1 - y, y)
    first, second, *_ = cross_validate(
        PPCLearner(without, flipped, pipeline.settings), fold_of
    ).folds
    as_it_was = pipeline.curve.folds
    assert np.array_equal(first.model.sites.log_mz, as_it_was[0].model.sites.log_mz)
    assert np.array_equal(first.model.splits.shares, as_it_was[0].model.splits.shares)
    assert not np.array_equal(second.model.sites.log_mz, as_it_was[1].model.sites.log_mz)


def test_shuffled_labels_come_out_at_chance(small_study):
    real = Pipeline(small_study, Settings(delta=0.2))
    shuffled = [real.replace(shuffle_labels=True, seed=seed).curve for seed in range(30)]
    assert 0.44 < np.mean([curve.error[20] for curve in shuffled]) < 0.58
    assert real.curve.error[20] < 0.35


def test_the_best_delta_is_the_largest_at_the_lowest_error():
    error = np.array([0.3, 0.1, 0.1, 0.14, 0.4])
    assert simplest_best(error) == 2


def test_one_standard_error_allows_the_simplest_model_within_it():
    # The best errs on 0 and 2 of two folds of 10: 10% with a standard error of 10%.
    wrong = np.arange(20) < np.array([6, 2, 5, 4, 5])[:, None]
    assessment, folds = Assessment(wrong.astype(float), wrong, None), np.arange(20) // 10
    assert [assessment.choice(rule, np.ones(20), folds) for rule in ("best", "one_se")] == [1, 3]


def test_a_delta_between_the_steps_of_the_grid_is_worked_out(small_study):
    pipeline = Pipeline(small_study, Settings())
    curve = pipeline.curve
    assert np.array_equal(curve.wrong_at(0.3 + 1e-10), curve.assessment.wrong[30])
