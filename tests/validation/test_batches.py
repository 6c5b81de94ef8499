from dataclasses import replace

import numpy as np
import pytest

from msdash.data.design import Design
from msdash.data.errors import InputError
from msdash.data.settings import Settings
from msdash.validation.batches import MAX_BATCH_SPLITS, batch_splits, training_for
from msdash.validation.nested import inner_folds
from msdash.validation.resampling import by_batch


def design_of(y, batch, subject=None):
    plain = Design.plain(y, np.arange(y.size) if subject is None else subject)
    return replace(plain, batch=batch, batch_column="plate")


@pytest.mark.parametrize("batches", [3, 6, 45])
def test_neither_a_tested_batch_nor_its_subjects_are_learned_from(batches):
    rng = np.random.default_rng(batches)
    subject, batch = rng.integers(0, 120, 200), rng.integers(0, batches, 200)
    design = design_of(subject % 2, batch, subject)
    tests = batch_splits(design).tests
    assert len(tests) == min(batches, MAX_BATCH_SPLITS)
    assert (tests.sum(axis=0) == 1).all()
    for split, test in enumerate(tests):
        train = training_for(test, subject)
        assert not {*batch[train]} & {*batch[test]}
        assert not {*subject[train]} & {*subject[test]}
        inner = inner_folds(design.y, subject, tests, split, 0, by_batch=True)
        assert np.array_equal(inner >= 0, train)
        assert all(np.unique(inner[subject == each]).size == 1 for each in subject[train])


def test_a_batch_that_holds_nearly_all_of_a_class_stays_in():
    y, batch = np.repeat([1, 0, 1, 0, 0], [10, 5, 2, 5, 5]), np.repeat([0, 1, 2], [15, 7, 5])
    splits = batch_splits(design_of(y, batch))
    assert splits.needed == {0: 1}
    assert np.array_equal(splits.tests.any(axis=0), batch > 0)


@pytest.mark.parametrize(
    ("batch", "cause"),
    [([0, 0, 1, 1], "fewer than 3"), ([0, 0, 1, 2], "same one class"), ([0] * 4, "spread over")],
)
def test_batches_that_cannot_be_left_out_are_refused_with_the_cause(batch, cause):
    with pytest.raises(InputError, match=cause):
        by_batch(design_of(np.repeat([0, 1], 10), np.repeat(batch, 5)), Settings())
