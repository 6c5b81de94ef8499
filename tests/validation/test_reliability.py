import numpy as np
import pytest
from scipy.special import expit, softmax
from sklearn.calibration import calibration_curve

from msdash.validation.performance import Performance
from msdash.validation.reliability import Probabilities


def two_normals(sizes, seed=0, sureness=1):
    """Classes 2 SD apart, with the exact probabilities for equal classes if `sureness` is 1."""
    y = np.repeat([0, 1], sizes)
    p = expit(2 * sureness * np.random.default_rng(seed).normal(2 * y - 1))
    return Performance(("a", "b"), y, np.arange(y.size), np.column_stack([1 - p, p]), False)


def test_unweighted_bins_are_those_of_scikit_learn():
    own = two_normals((300, 100))
    bins = Probabilities.of(own, balanced=False).calibration()
    observed, stated = calibration_curve(own.y, own.probabilities[:, 1], n_bins=5)
    assert [each.observed.value for each in bins] == pytest.approx(observed)
    assert [each.stated for each in bins] == pytest.approx(stated)


@pytest.mark.parametrize("prevalence", [None, 0.02, 0.8])
def test_exact_probabilities_lie_on_the_diagonal_whatever_the_sizes(prevalence):
    bins = Probabilities.of(two_normals((40_000, 4_000)), True, prevalence).calibration()
    assert [each.observed.value for each in bins] == pytest.approx(
        [each.stated for each in bins], abs=0.025
    )


@pytest.mark.parametrize(("sureness", "least", "most"), [(1, 0.92, 1), (4, 0, 0.8)])
def test_the_intervals_cover_unless_the_model_is_too_sure(sureness, least, most):
    studies = (two_normals((180, 20), seed, sureness) for seed in range(100))
    bins = [each for own in studies for each in Probabilities.of(own, True).calibration()]
    assert least <= np.mean([b.observed.low <= b.stated <= b.observed.high for b in bins]) <= most


def test_a_prevalence_moves_the_probabilities_by_bayes_rule():
    own = Performance(
        ("a", "b"), np.arange(2), np.arange(2), np.array([[0.5, 0.5], [0.1, 0.9]]), True
    )
    shown = Probabilities.of(own, True, 0.1)
    assert shown.values[:, 1] == pytest.approx([0.1, 0.5])
    assert shown.undecided == pytest.approx(0.1)


def test_with_three_classes_the_call_is_what_is_checked():
    y = np.repeat([0, 1, 2], (20_000, 5_000, 2_000))
    p = softmax(1.5 * np.random.default_rng(0).normal(1.5 * np.eye(3)[y]), axis=1)
    own = Performance(("a", "b", "c"), y, np.arange(y.size), p, False)
    for each in Probabilities.of(own, True, 0.01).calibration()[1:]:
        assert each.observed.value == pytest.approx(each.stated, abs=0.03)
