import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from msdash.data.design import Design
from msdash.data.settings import Settings
from msdash.validation.model_comparison import errors_of_picking, lead_p_values
from msdash.validation.resampling import SCHEMES


@settings(max_examples=15)
@given(st.lists(st.integers(1, 3), min_size=4, max_size=20), st.integers(0, 9))
@pytest.mark.parametrize("scheme", ["folds", "leave-one-out", "splits"])
def test_no_split_parts_a_subject_or_leaves_a_class_untrained(scheme, sizes, seed):
    subject = np.repeat(np.arange(len(sizes)), sizes)
    y = subject % 2
    for test in SCHEMES[scheme].function(Design.plain(y, subject), Settings(seed=seed)):
        assert test.any()
        assert not set(subject[test]) & set(subject[~test])
        assert set(y[~test]) == {0, 1}


def test_two_methods_are_judged_as_by_mcnemar_counting_subjects():
    wrong = np.zeros((2, 40))
    wrong[0, :3], wrong[1, 3:13] = 1, 1
    expected = stats.binomtest(3, 13).pvalue
    assert lead_p_values(wrong, np.arange(40), 0)[0, 1] == pytest.approx(expected, abs=0.02)
    thrice = np.repeat(wrong, 3, axis=1), np.repeat(np.arange(40), 3)
    assert lead_p_values(*thrice, 0)[0, 1] == pytest.approx(expected, abs=0.02)


def test_among_equal_methods_no_winner_is_named_and_selection_bias_is_corrected():
    rng, subject = np.random.default_rng(0), np.arange(60)
    trials = (rng.random((60, 8, 60)) < 0.3).astype(float)
    assert np.mean([lead_p_values(wrong, subject, 0).min() < 0.05 for wrong in trials]) <= 0.1
    assert trials.mean(axis=2).min(axis=1).mean() < 0.24
    picked = [errors_of_picking(wrong, subject % 2, subject, 0, False)[0].value for wrong in trials]
    assert np.mean(picked) == pytest.approx(0.3, abs=0.02)


def test_a_clear_winner_keeps_its_own_error():
    wrong = np.array([np.arange(100) < 10, np.arange(100) < 60], dtype=float)
    error, _ = errors_of_picking(wrong, np.arange(100) % 2, np.arange(100), 0, False)
    assert error.value == pytest.approx(0.1, abs=0.005)
    assert lead_p_values(wrong, np.arange(100), 0)[0, 1] < 0.001


def test_a_method_that_never_names_the_rare_class_is_picked_only_by_the_plain_error():
    y, subject = np.repeat([0, 1], [360, 40]), np.arange(400)
    wrong = np.array([y == 1, subject % 5 == 0], dtype=float)
    for balanced, expected in ((False, [0.1, 0.5]), (True, [0.2, 0.2])):
        picked = errors_of_picking(wrong, y, subject, 0, balanced)
        assert [each.value for each in picked] == pytest.approx(expected, abs=0.01)
