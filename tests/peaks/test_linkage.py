import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.cluster.hierarchy import fcluster, linkage

from msdash.data.arrays import rising_order
from msdash.peaks.linkage import centroid_linkage, complete_linkage

KERNELS = {"complete": complete_linkage, "centroid": centroid_linkage}


def positions(count, clumps, seed, spread):
    """Drawn from a continuum, so that no two distances tie; some positions repeat, as on a grid."""
    rng = np.random.default_rng(seed)
    distinct = rng.choice(rng.random(clumps), count) + rng.normal(0, spread, count)
    return np.sort(np.append(distinct, rng.choice(distinct, count // 4)))


@pytest.mark.parametrize("spread", [0.02, 0.001])
@pytest.mark.parametrize("method", KERNELS)
@settings(max_examples=150)
@given(st.integers(2, 80), st.integers(1, 30), st.floats(0.001, 0.6), st.integers(0, 10**6))
def test_equals_scipy(method, spread, count, clumps, height, seed):
    x = positions(count, clumps, seed, spread)
    cluster = fcluster(linkage(x[:, None], method), height, "distance")
    expected = [0, *np.flatnonzero(np.diff(cluster)) + 1, x.size]
    assert KERNELS[method](x, height).tolist() == expected


@pytest.mark.parametrize("height", [0.0005, 0.01, 0.2])
def test_complete_linkage_of_more_points_than_one_round_takes_equals_scipy(height):
    x = positions(3600, 6, seed=1, spread=0.02)
    cluster = fcluster(linkage(x[:, None], "complete"), height, "distance")
    expected = [0, *np.flatnonzero(np.diff(cluster)) + 1, x.size]
    assert complete_linkage(x, height).tolist() == expected


@settings(max_examples=100)
@given(st.lists(st.floats(-10, 10), max_size=30), st.lists(st.integers(0, 9), max_size=30))
def test_the_order_of_peaks_is_numpys_stable_one_to_the_last_bit(values, last_bits):
    x = np.append(values, 7 + np.spacing(7.0) * np.array(last_bits)) + 0.0
    assert rising_order(x).tolist() == np.argsort(x, kind="stable").tolist()


@settings(max_examples=100)
@given(st.lists(st.integers(0, 40), max_size=40), st.integers(0, 12))
def test_with_ties_no_cluster_is_too_wide_and_no_two_could_merge(values, height):
    x = np.sort(np.array(values, dtype=float))
    edges = complete_linkage(x, float(height))
    low, high = x[edges[:-1]], x[edges[1:] - 1]
    assert (edges[0], edges[-1]) == (0, x.size)
    assert (high - low <= height).all()
    assert (high[1:] - low[:-1] > height).all()

    edges = centroid_linkage(x, float(height))
    assert (edges[0], edges[-1]) == (0, x.size)
    assert (np.diff(np.add.reduceat(x, edges[:-1]) / np.diff(edges)) > height - 1e-9).all()
