"""Shuffles keep the design."""

from itertools import islice

import numpy as np

from msdash.validation.shuffles import shuffles
from tests.markers.designs import design, groups, healthy_beside_patients


def drawn(own):
    return np.array(list(islice(shuffles(own, np.random.default_rng(0)), 200)))


def test_each_batch_keeps_its_classes():
    y, batch = groups(20, 20), np.r_[groups(15, 5), groups(5, 15)]
    shuffled = drawn(design(y, batch=batch))
    assert (shuffled[:, batch == 0].sum(axis=1) == 5).all()
    assert (np.ptp(shuffled, axis=0) == 1).all()


def test_a_batch_that_is_the_class_does_not_hold_the_shuffles_still():
    y = groups(20, 20)
    assert 0.45 < (drawn(design(y, batch=y)) != y).mean() < 0.55


def test_pairs_swap_within_themselves_with_all_their_samples():
    subject = np.repeat(np.arange(20), 3)
    shuffled = drawn(design(subject % 2, subject, pair=subject // 2)).reshape(200, 10, 2, 3)
    assert not np.ptp(shuffled, axis=3).any()
    assert (shuffled.sum(axis=(2, 3)) == 3).all()
    assert 0.45 < shuffled[:, :, 0].mean() < 0.55


def test_the_replicates_of_one_visit_move_together():
    y, subject = np.tile(groups(3, 3), 10), np.repeat(np.arange(10), 6)
    assert not np.ptp(drawn(design(y, subject)).reshape(200, 20, 3), axis=2).any()


def test_healthy_people_trade_places_with_whole_patients():
    y, subject = healthy_beside_patients(10, 10)
    # One patient who never came back must not pass for a link between the classes.
    shuffled = drawn(design(np.r_[y, 1], np.r_[subject, 20]))
    before, after = shuffled[:, 10:20], shuffled[:, 20:30]
    assert ((before == 0) == (after == 0)).all()
    assert 0.4 < (before == 0).mean() < 0.55
    assert 0.4 < (shuffled[:, :10] == 0).mean() < 0.55


def test_two_arms_before_and_after_trade_whole_subjects():
    y, subject = groups(8, 8, 8, 8), np.r_[0:8, 0:8, 8:16, 8:16]
    shuffled = drawn(design(y, subject))
    assert (np.sort(shuffled, axis=1) == y).all()
    assert (shuffled[:, :8] // 2 == shuffled[:, 8:16] // 2).all()
    assert 0.4 < (shuffled[:, :8] >= 2).mean() < 0.6
