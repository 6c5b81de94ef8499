import dataclasses

import numpy as np
import pytest
from scipy.stats import mannwhitneyu
from sklearn.metrics import roc_auc_score
from sklearn.neighbors import NearestNeighbors

from msdash.analysis.serial.verdict import nested_error
from msdash.data.progress import silent
from msdash.serial.features import FEATURES, history_features, normal_scores
from msdash.serial.neighbours import vote
from msdash.serial.options import Rule
from msdash.serial.search import search, training_sets
from tests.analysis.serial.tables import analyse, screening

NAN = np.nan


def test_features_worked_out_on_paper():
    values = np.array([[1, 3, 8, 4, 10, 10, 10, 12], [1, NAN, 3, 8, 5, 6, NAN, NAN]]).T
    level, change, standard, mean = history_features(values, np.repeat([0, 1], 4), 2)
    # 8 after 1 and 3: the mean is 2 and the SD √2. 4 after 3 and 8: 5.5 and 5/√2.
    np.testing.assert_allclose(level[:, 0], [NAN, NAN, 8, 4, NAN, NAN, 10, 12])
    np.testing.assert_allclose(mean[:, 0], [NAN, NAN, 2, 5.5, NAN, NAN, 10, 10])
    np.testing.assert_allclose(change[:, 0], [NAN, NAN, 6, -1.5, NAN, NAN, 0, 2])
    root = np.sqrt(2)
    np.testing.assert_allclose(standard[[2, 3, 6, 7], 0], [6 / root, -0.3 * root, 0, np.inf])
    # A history passes over a gap, and never into another subject.
    np.testing.assert_allclose(change[:, 1], [NAN, NAN, NAN, 6, NAN, NAN, NAN, NAN])


def test_distances_do_not_depend_on_the_unit():
    values, subject = np.random.default_rng(0).lognormal(size=(40, 2)), np.arange(40) // 5
    scores = [normal_scores(history_features(v, subject, 3)) for v in (values, values * [1e3, 1])]
    np.testing.assert_allclose(*scores)


@pytest.fixture(scope="module")
def serial():
    return analyse(screening(subjects=20, visits=5, markers=3, rise=1.5))


def reference_alarms(serial, candidate, train, m, n):
    """By scikit-learn, with the moment's subject taken out of the training set."""
    moments = serial.moments
    axes = [serial.scores[FEATURES.index(f), :, marker] for marker, fs in candidate for f in fs]
    points, alarm = np.column_stack(axes)[moments.visit], np.empty(len(moments))
    for subject in np.unique(moments.subject):
        test = moments.subject == subject
        others = train & ~test
        near = NearestNeighbors(n_neighbors=n).fit(points[others]).kneighbors(points[test])[1]
        alarm[test] = moments.is_case[others][near].sum(axis=1) >= m
    return alarm


@pytest.mark.parametrize(
    ("candidate", "m", "n"),
    [(((0, "L"),), 1, 1), (((1, "LH"),), 2, 5), (((0, "LMS"), (2, "M")), 3, 4)],
)
def test_the_vote_is_that_of_scikit_learn(serial, candidate, m, n):
    sparse = serial.moments.subject % 3 == 0
    train = np.vstack([training_sets(serial.moments)[[0, -1]], sparse])
    alarms = vote(serial.scores, serial.moments, candidate, Rule(votes=m, neighbours=n), train)
    for own, alarm in zip(train, alarms, strict=True):
        np.testing.assert_array_equal(alarm, reference_alarms(serial, candidate, own, m, n))


def test_no_subject_is_in_both_training_and_test(serial):
    moments = serial.moments
    *folds, _ = training_sets(moments)
    for train in folds:
        assert not set(moments.subject[train]) & set(moments.subject[~train])
    assert ((~np.array(folds)).sum(axis=0) == 3).all()
    # Each subject's moments lie together, between subjects of the other class.
    scores = np.broadcast_to(serial.visits.subject[:, None].astype(float), serial.scores.shape)
    alarm = vote(scores, moments, ((0, "L"),), Rule(votes=1, neighbours=1))[0]
    assert (alarm != moments.is_case).all()


def test_held_out_subjects_do_not_affect_their_folds_choice(serial, monkeypatch):
    moments = serial.moments
    train = training_sets(moments)[[0, -1]]
    monkeypatch.setattr("msdash.serial.search.training_sets", lambda _: train)
    monkeypatch.setattr("msdash.serial.search.SHORTLIST", 2)
    flipped = dataclasses.replace(moments, is_case=moments.is_case ^ ~train[0])
    one, other = (search(serial.scores, each, serial.rule, silent) for each in (moments, flipped))
    assert one.ranking != other.ranking
    np.testing.assert_array_equal(one.with_history.alarm, other.with_history.alarm)
    np.testing.assert_array_equal(one.level_only.alarm, other.level_only.alarm)


def test_the_ranking_has_each_marker_and_pair_with_its_true_error(serial):
    ranking, is_case = serial.search(silent).ranking, serial.moments.is_case
    assert len(ranking) == 3 + 3
    assert (np.diff([one.error for one in ranking]) > -1e-9).all()
    alarm = reference_alarms(serial, ranking[0].candidate, np.ones(is_case.size, bool), 2, 5)
    assert ranking[0].missed == pytest.approx(1 - alarm[is_case].mean())
    assert ranking[0].false_alarms == pytest.approx(alarm[~is_case].mean())


def test_on_noise_the_lowest_error_is_optimistic_and_the_nested_error_is_not():
    best, nested = [], []
    for seed in range(6):
        noise = analyse(screening(subjects=40, markers=3, seed=seed))
        found = noise.search(silent)
        best.append(found.ranking[0].error)
        nested.append(nested_error(found.with_history, noise.moments).error.value)
    assert np.mean(best) < 0.4
    assert np.mean(nested) == pytest.approx(0.5, abs=0.06)


def test_mann_whitney_and_auc_are_those_of_scipy_and_scikit_learn():
    columns = screening(subjects=22, visits=5, rise=2)
    # The first subject has three visits: enough for the last value alone.
    serial = analyse({name: cells[2:] for name, cells in columns.items()})
    values = np.array(columns["CA125"], dtype=float).reshape(22, 5)
    for name, summary, first in (
        ("last", values[:, -1], 0),
        ("last_four", values[:, 1:].mean(axis=1), 2),
        ("three_before_last", values[:, 1:4].mean(axis=1), 2),
    ):
        test, cases, controls = serial.cohort.tests[name], summary[1::2], summary[first::2]
        assert (test.cases[0], test.controls[0]) == (11, controls.size)
        assert test.p_value[0] == pytest.approx(mannwhitneyu(cases, controls).pvalue)
        assert test.ratio[0] == pytest.approx(np.median(cases) / np.median(controls))
    change = serial.features[FEATURES.index("M"), serial.moments.visit, 0]
    assert serial.separation["M"].auc[0] == pytest.approx(
        roc_auc_score(serial.moments.is_case, change)
    )
