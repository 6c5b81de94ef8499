"""PPC against the authors' R package (tests/data/ppc_*.json) and against their Table 1."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from msdash.data.peaks import Peaks
from msdash.data.settings import Settings
from msdash.models.centroids import class_probabilities, shrink, vanishing_delta
from msdash.models.learner import predicted_class
from msdash.models.ppc import PPCLearner
from msdash.models.splits import fit_splits, shares_above
from msdash.peaks.match import heights_at

SETTINGS = Settings(preset="ppc")


def as_peaks(lists):
    return Peaks.from_lists([each["log_mz"] for each in lists], [each["height"] for each in lists])


@pytest.fixture(params=["two", "three"], scope="module")
def r(request):
    path = Path(__file__).parents[1] / "data" / f"ppc_{request.param}_classes.json"
    return json.loads(path.read_text())


@pytest.fixture(scope="module")
def fitted(r):
    y = np.array(r["train_class"])
    return PPCLearner(as_peaks(r["train"]), y, SETTINGS).fit(np.ones(y.size, bool))


def chosen_by_r(r, key):
    return np.array(r[key])[np.arange(len(r[key])), r["chosen_split_index"]]


def test_candidate_splits_and_their_shares_are_those_of_r(r, fitted):
    model, heights = fitted
    np.testing.assert_allclose(model.splits.candidates, r["candidate_splits"])
    y, splits = np.array(r["train_class"]), model.splits
    shares, _ = shares_above(heights.T.copy(), splits.candidates, y, splits.class_sizes)
    np.testing.assert_allclose(shares, r["proportion_above"], atol=1e-9)


def test_our_split_scores_as_well_as_the_one_that_r_chose(r, fitted):
    shares, sizes = chosen_by_r(r, "proportion_above"), np.bincount(r["train_class"])
    mean = shares @ sizes / sizes.sum()
    np.testing.assert_allclose(fitted[0].splits.score, abs(shares.T - mean).sum(0), atol=1e-9)


def test_new_samples_get_the_features_of_r(r, fitted):
    heights = heights_at(fitted[0].sites, as_peaks(r["test"]), SETTINGS)
    features = heights > chosen_by_r(r, "candidate_splits")
    np.testing.assert_array_equal(features.T, r["test_features"])


def test_as_many_sites_survive_as_in_r(r):
    drops_at = vanishing_delta(chosen_by_r(r, "proportion_above"))
    # At Δ = 0 R counts every site, also those whose shares are equal from the start.
    surviving = [int((drops_at > delta).sum()) for delta in r["deltas"][1:]]
    assert surviving == r["active_sites"][1:]


@pytest.mark.parametrize("metric", ["squared", "absolute", "binomial"])
def test_predictions_are_those_of_r(r, metric):
    probabilities = class_probabilities(
        np.array(r["test_features"], dtype=bool).T,
        chosen_by_r(r, "proportion_above"),
        np.bincount(r["train_class"]),
        np.array(r["deltas"], dtype=float),
        metric,
    )
    ordered = np.sort(probabilities, axis=2)
    decided = ordered[..., -1] - ordered[..., -2] > 1e-9
    expected = np.array(r["predicted_class"][{"squared": "euclidean"}.get(metric, metric)])
    assert decided.mean() > 0.8
    np.testing.assert_array_equal(predicted_class(probabilities)[decided], expected[decided])


def test_table_1_of_the_paper():
    normal = [0.29, 0.55, 0.74, 0.31, 0.83, 0.69, 0.64, 0.67, 0.64]
    cancer = [0.83, 0.15, 0.34, 0.70, 0.45, 0.32, 0.28, 0.32, 0.30]
    shrunken = [
        [0.48, 0.36, 0.55, 0.50, 0.64, 0.50, 0.46, 0.50, 0.47],
        [0.64, 0.34, 0.53, 0.51, 0.64, 0.50, 0.46, 0.50, 0.47],
    ]
    shares = np.column_stack([normal, cancer])
    # The table is rounded to two places.
    np.testing.assert_allclose(shrink(shares, 0.19).T, shrunken, atol=0.0051)
    assert np.flatnonzero(vanishing_delta(shares) > 0.19).tolist() == [0, 1, 2, 3]
    features = np.array([[1, 0, 0, 1, 0, 0, 0, 0, 1]], dtype=bool)
    deltas, sizes = np.array([0, 0.19]), np.array([42, 47])
    probabilities = class_probabilities(features, shares, sizes, deltas, "squared")
    assert predicted_class(probabilities).tolist() == [[1], [1]]
    closeness = np.exp(-((features.T - shares) ** 2).sum(axis=0) / 2)
    np.testing.assert_allclose(probabilities[0, 0], closeness / closeness.sum())


def test_with_no_peak_left_the_largest_class_is_predicted():
    shares, features = np.array([[0.9, 0.2, 0.1]]), np.array([[True], [False]])
    answer = class_probabilities(features, shares, np.array([3, 9, 4]), np.array([0.6]), "squared")
    assert predicted_class(answer).tolist() == [[1, 1]]


@given(arrays(float, (12, 3), elements=st.sampled_from([0, 0, 0.5, 1, 2, 3.5, 7, 11])))
def test_the_split_is_the_lowest_of_the_best_candidates(heights):
    y = np.repeat([0, 1], [5, 7])
    splits = fit_splits(heights, y, 2)
    for site, tried in enumerate(splits.candidates):
        above = heights[:, site, None] > tried
        gaps = abs(above[y == 0].mean(axis=0) - above[y == 1].mean(axis=0))
        assert splits.split[site] == tried[gaps > gaps.max() - 1e-9].min()
        near = set(tried[gaps > 0.9 * gaps.max() - 1e-9]) - {splits.split[site]}
        assert set(splits.near_best(site)) == near


def test_presence_only_ignores_how_tall_a_peak_is():
    heights, y = np.array([[1.0], [0], [9], [8]]), np.array([0, 0, 1, 1])
    splits = fit_splits(heights, y, 2, presence_only=True)
    assert (splits.split[0], splits.shares[0].tolist()) == (0, [0.5, 1])


def test_candidate_splits_are_zero_and_the_quantiles_of_the_other_heights():
    heights = np.zeros((30, 2))
    heights[:22, 0] = np.random.default_rng(0).permutation([*range(-6, 0), *range(1, 17)])
    candidates = fit_splits(heights, np.arange(30) % 2, 2).candidates
    assert candidates.tolist() == [[-5, -3, -1, 0, 2, 4, 6, 8, 10, 12, 14], [0] * 11]
