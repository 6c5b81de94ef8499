"""Platt scaling against scikit-learn's logistic regression, and its invariances."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import LogisticRegression

from msdash.models.calibration import at_prevalence, calibrate


@pytest.mark.parametrize("balanced", [True, False])
def test_it_is_a_logistic_regression_on_the_score(balanced):
    rng = np.random.default_rng(0)
    y = (rng.random(5000) < 0.2).astype(int)
    score = 9 * (rng.normal(size=y.size) + 1.5 * y - 0.3)
    scores = np.column_stack([0 * score, score])
    weights = "balanced" if balanced else None
    expected = LogisticRegression(C=np.inf, class_weight=weights, fit_intercept=balanced)
    expected = expected.fit(score[:, None], y).predict_proba(score[:, None])
    np.testing.assert_allclose(
        calibrate(scores[None], y, balanced).of(0)(scores), expected, atol=0.005
    )


@given(st.integers(0, 999), st.integers(2, 5), st.sampled_from([0, 0.5, 3, 1000]))
def test_the_loss_is_never_much_above_that_of_guessing_whatever_the_scale(seed, classes, signal):
    rng = np.random.default_rng(seed)
    y = np.append(np.arange(classes), rng.integers(0, classes, 25))
    scores = rng.standard_t(2, (y.size, classes)) + signal * np.eye(classes)[y]
    found = calibrate(np.array([scores, 1e4 * scores + rng.normal(size=classes)]), y, True)
    first, second = found.losses.mean(axis=1)
    assert first == pytest.approx(second, abs=1e-6)
    assert 0 < first < np.log(classes) + 0.03


def test_a_prevalence_changes_probabilities_by_bayes_rule():
    # A likelihood ratio of 9 at a prevalence of 1%: 9 true positives for 99 false ones.
    found = at_prevalence(np.array([0.1, 0.9]), np.array([0.5, 0.5]), np.array([0.99, 0.01]))
    np.testing.assert_allclose(found, [99 / 108, 9 / 108])
