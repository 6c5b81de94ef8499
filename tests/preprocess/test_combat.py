import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from msdash.preprocess.combat import BatchCorrection, SampleBatches

KNOWN = json.loads((Path(__file__).parents[1] / "data" / "combat.json").read_text())
X, NUMBER, NAMES = np.array(KNOWN["x"]), np.array(KNOWN["batch"]), ("a", "b", "c")
ALL = np.ones(NUMBER.size, dtype=bool)


def corrected(x, train=ALL, on_logs=False, names=NAMES):
    correction = BatchCorrection.fit(x, SampleBatches("plate", names, NUMBER), train, on_logs)
    return correction.applied_to(x, np.array(names)[NUMBER].tolist())


def test_it_agrees_with_an_independent_combat():
    assert corrected(X) == pytest.approx(np.array(KNOWN["corrected"]), abs=1e-3)
    assert np.log(corrected(np.exp(X), on_logs=True)) == pytest.approx(corrected(X))


def test_samples_outside_training_teach_nothing():
    train, other = np.arange(NUMBER.size) < NUMBER.size - 1, X.copy()
    other[-1] *= 50
    assert corrected(other, train)[train] == pytest.approx(corrected(X, train)[train])


def test_unseen_small_and_blank_batches_are_left_as_they_are():
    for result in (
        corrected(X, NUMBER > 0),
        corrected(X, np.arange(NUMBER.size) > 0),
        corrected(X, names=("", "b", "c")),
    ):
        assert np.array_equal(result[NUMBER == 0], X[NUMBER == 0])
        assert not np.allclose(result[NUMBER > 0], X[NUMBER > 0])
    assert np.array_equal(corrected(X, NUMBER == 1), X)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(arrays(float, (18, 4), elements=st.sampled_from([0, 0, 1, 2.5, 1e-3, 1e6])), st.booleans())
def test_missing_peaks_stay_missing_and_all_stays_finite(x, on_logs):
    result = corrected(x, on_logs=on_logs)
    assert np.isfinite(result).all()
    assert not result[x == 0].any()
    presence = (x > 0).astype(float)
    assert np.array_equal(corrected(presence, on_logs=on_logs), presence)
