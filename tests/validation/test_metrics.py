"""The figures of merit against scikit-learn, SciPy and published examples."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn import metrics as sk

from msdash.validation import metrics
from msdash.validation.performance import Performance


@given(st.integers(1, 300), st.floats(0, 1))
def test_the_interval_of_new_samples_is_wilsons(count, share):
    wrong = np.arange(count) < share * count
    expected = stats.binomtest(int(wrong.sum()), count).proportion_ci(method="wilson")
    found = metrics.error_interval(wrong, np.arange(count), cross_validated=False)
    assert found == pytest.approx((wrong.mean(), *expected), abs=1e-9)


def test_cross_validated_subjects_count_half():
    expected = stats.binomtest(10, 40).proportion_ci(method="wilson")
    assert metrics.error_interval(np.arange(80) < 20, np.arange(80))[1:] == pytest.approx(expected)


def test_replicates_narrow_no_interval():
    rng = np.random.default_rng(0)
    positive, subject = np.arange(30) % 2 == 1, np.arange(30)
    score = rng.normal(positive)
    wrong = (score > 0.5) != positive
    for interval, arrays in (
        (metrics.error_interval, (wrong, subject)),
        (metrics.auc_interval, (score, positive, subject)),
    ):
        assert interval(*(np.repeat(each, 5) for each in arrays)) == pytest.approx(
            interval(*arrays)
        )


@given(st.lists(st.tuples(st.integers(0, 6), st.booleans()), max_size=40))
def test_roc_and_auc_with_ties(pairs):
    score, positive = map(np.array, zip(*pairs, (3, True), (3, False), strict=True))
    expected = sk.roc_curve(positive, score, drop_intermediate=False)
    np.testing.assert_allclose(metrics.roc_curve(score, positive), expected)
    assert metrics.auc(score, positive) == pytest.approx(sk.roc_auc_score(positive, score))


@pytest.mark.parametrize("shift", [0, 1, 2])
def test_the_auc_interval_covers_the_true_area(shift):
    rng, positive = np.random.default_rng(shift), np.arange(50) < 20
    true = stats.norm.cdf(shift / np.sqrt(2))
    found = [
        metrics.auc_interval(rng.normal(shift * positive), positive, np.arange(50), False)
        for _ in range(400)
    ]
    assert 0.92 < np.mean([each.low <= true <= each.high for each in found]) < 0.99


def test_a_perfect_auc_is_not_certain_and_one_class_has_none():
    score = np.arange(10.0)
    area, low, high = metrics.auc_interval(score, score > 4, np.arange(10))
    assert (area, high) == pytest.approx((1, 1)) and low < 0.8
    assert np.isnan(metrics.auc_interval(score, score > 99, np.arange(10))).all()


@pytest.mark.parametrize("classes", [2, 4])
def test_performance_agrees_with_scikit_learn(classes):
    rng = np.random.default_rng(classes)
    y = rng.integers(classes, size=90)
    weight = np.exp(rng.normal(np.eye(classes)[y]))
    shares = weight / weight.sum(axis=1, keepdims=True)
    found, called = (
        Performance(tuple("abcd"[:classes]), y, np.arange(90), shares, True),
        shares.argmax(1),
    )

    np.testing.assert_array_equal(found.confusion, sk.confusion_matrix(y, called))
    assert found.balanced_accuracy == pytest.approx(sk.balanced_accuracy_score(y, called))
    score = shares[:, 1] if classes == 2 else shares
    assert found.auc == pytest.approx(sk.roc_auc_score(y, score, multi_class="ovo"))
    rates = metrics.rates(found.confusion)
    for k in range(classes):
        own, rest = (y == k, called == k), (y != k, called != k)
        expected = [sk.recall_score(*own), sk.recall_score(*rest)]
        expected += [sk.precision_score(*own), sk.precision_score(*rest)]
        estimates = found.sensitivity(k), found.specificity(k), *found.predictive_values(k, None)
        assert [each.value for each in estimates] == pytest.approx(expected)
        assert all(each.low < each.value < each.high for each in estimates)
        counted = [rates.sensitivity[k], rates.specificity[k], rates.ppv[k], rates.npv[k]]
        assert counted == pytest.approx(expected)


def test_predictive_values_of_a_rare_disease():
    # Of 10,000 people, 100 are ill: 90 of them test positive, and so do 495 of the 9,900 others.
    assert metrics.predictive_values(0.9, 0.95, 0.01) == pytest.approx((90 / 585, 9405 / 9415))
