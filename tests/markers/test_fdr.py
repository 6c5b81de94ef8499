from itertools import islice

import numpy as np
import pytest
from numpy.testing import assert_allclose

from msdash.data.design import Design
from msdash.markers.fdr import PERMUTATIONS, best_scores, false_discoveries
from msdash.models.splits import fit_splits
from msdash.validation.shuffles import shuffles


def discover(heights, y, subject, seed=0):
    return false_discoveries(
        heights, fit_splits(heights, y, y.max() + 1), Design.plain(y, subject), seed
    )


@pytest.mark.parametrize(("classes", "presence_only"), [(2, False), (2, True), (4, False)])
def test_every_labelling_scores_as_if_its_splits_were_fitted_anew(classes, presence_only):
    rng = np.random.default_rng(classes)
    heights = rng.normal(1, 1, (40, 30)).round(1) * (rng.random((40, 30)) < 0.7)
    labellings = rng.integers(classes, size=(40, 7))
    splits = fit_splits(heights, labellings[:, 0], classes, presence_only)
    anew = [fit_splits(heights, y, classes, presence_only).score for y in labellings.T]
    assert_allclose(best_scores(heights, splits, labellings).T, anew, atol=1e-12)


def test_the_rate_is_the_papers_equation_2():
    rng, y, subject = np.random.default_rng(1), np.repeat([0, 1], 12), np.arange(24)
    heights = rng.lognormal(np.outer(y, np.linspace(0, 2, 15)))
    score, shuffling = fit_splits(heights, y, 2).score.round(9), np.random.default_rng(0)
    shuffled = list(islice(shuffles(Design.plain(y, subject), shuffling), PERMUTATIONS))
    by_chance = np.array([fit_splits(heights, each, 2).score for each in (y, *shuffled)]).round(9)
    rate = np.minimum([(by_chance >= t).sum(axis=1).mean() / (score >= t).sum() for t in score], 1)
    found = discover(heights, y, subject)
    assert PERMUTATIONS >= 200
    assert_allclose(found.fdr, rate)
    assert_allclose(found.q_value, [rate[score <= t].min() for t in score])


def test_planted_sites_are_called_and_few_others():
    rng, y, effect = np.random.default_rng(2), np.repeat([0, 1], 30), 1.5 * (np.arange(200) < 20)
    trials = [discover(rng.lognormal(np.outer(y, effect)), y, np.arange(60), s) for s in range(10)]
    called = np.array([each.called for each in trials])
    assert called[:, :20].mean() > 0.9
    assert called[:, 20:].sum() / called.sum() < 0.08


def test_replicates_do_not_lower_the_fdr():
    rng, subject = np.random.default_rng(3), np.repeat(np.arange(20), 4)
    trials = rng.lognormal(size=(15, 20, 100))[:, subject]
    assert sum(discover(each, subject % 2, subject).called.any() for each in trials) <= 2
    assert discover(trials[0], subject % 2, np.arange(80)).called.sum() > 10
