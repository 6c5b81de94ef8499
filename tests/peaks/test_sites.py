"""Merging, alignment and heights."""

import numpy as np
import pytest

from msdash.data.peaks import Peaks
from msdash.data.settings import Settings
from msdash.peaks.align import ALIGNERS
from msdash.peaks.match import MATCHERS, fit_sites, heights_at
from msdash.peaks.merge import merge_replicates
from tests.preprocess.planted import from_r


def listed(*samples):
    """Each sample is {thousandths above log m/z 8: height}."""
    return Peaks.from_lists(
        [8 + np.array(list(one), dtype=float) / 1000 for one in samples],
        [list(one.values()) for one in samples],
    )


def place(log_mz):
    return ((log_mz - 8) * 1000).round(6).tolist()


def fitted(peaks, y=None, train=None, **chosen):
    y = np.zeros(peaks.owners, dtype=np.int64) if y is None else np.array(y)
    train = np.ones(peaks.owners, bool) if train is None else np.array(train, bool)
    return fit_sites(peaks, y, train, Settings(**{"min_prevalence": 0, **chosen}))


@pytest.mark.parametrize("name", ["ppc_two_classes", "ppc_three_classes"])
def test_clusters_centres_and_heights_equal_rs(name):
    r = from_r(name)
    peaks = Peaks.from_lists(*([one[key] for one in r["train"]] for key in ("log_mz", "height")))
    sites, heights = fitted(peaks, preset="ppc", peak_width=r["peak_width"])
    np.testing.assert_allclose(sites.low, r["cluster_low"], rtol=1e-12)
    np.testing.assert_allclose(sites.high, r["cluster_high"], rtol=1e-12)
    np.testing.assert_allclose(sites.log_mz, r["centre"], rtol=1e-12)
    np.testing.assert_allclose(heights.T, r["train_heights"], rtol=1e-12)


def test_of_two_close_sites_the_one_with_more_peaks_stays_at_its_median():
    peaks = listed(*({at: 1} for at in (0, 2.6, 2.7, 2.8, 2.9, 6, 6.1, 30)))
    assert len(fitted(peaks, align="complete")[0]) == 3
    assert place(fitted(peaks, align="median")[0].log_mz) == [2.7, 30]


def test_a_rare_site_is_dropped_unless_a_small_class_could_explain_it():
    peaks = listed(*[{0: 1}] * 38, {0: 1, 50: 1}, {0: 1, 50: 1})
    assert len(fitted(peaks, [0] * 20 + [1] * 20, min_prevalence=0.1)[0]) == 1
    assert len(fitted(peaks, [0] * 37 + [1] * 3, min_prevalence=0.1)[0]) == 2


def test_wagner_merges_fractions_at_their_weighted_mass_and_largest_height():
    fractions = listed({0: 5, 10: 1}, {0.6: 9}, {2.1: 2, 12.5: 3})
    merged = merge_replicates(fractions, np.zeros(3, dtype=np.int64), Settings(preset="wagner"))
    assert place(merged.log_mz) == [0.9, 10, 12.5]
    assert merged.height.tolist() == [9, 1, 3]


def test_replicates_are_averaged_over_those_that_have_the_peak():
    merged = merge_replicates(
        listed({0: 2, 20: 7}, {5: 1}, {1: 4}), np.array([0, 1, 0]), Settings()
    )
    assert place(merged.log_mz) == [0.5, 5, 20]
    assert (merged.height.tolist(), merged.owner.tolist()) == ([3, 1, 7], [0, 1, 0])


def test_rams_keeps_the_tallest_peak_of_each_bin():
    sites, heights = fitted(listed({1: 2, 4: 3, 6: 1}, {4.9: 5, 21: 4}), preset="rams")
    assert (place(sites.low), place(sites.high)) == ([0, 5, 20], [5, 10, 25])
    assert heights.tolist() == [[3, 1, 0], [5, 0, 4]]


def test_ukctocs_chains_across_small_gaps_unless_they_part_one_samples_peaks():
    chain = listed({0: 1}, {1: 2}, {2: 3}, {3: 4, 5: 5})
    assert fitted(chain, preset="ukctocs")[1].tolist() == [[1, 0], [2, 0], [3, 0], [4, 5]]
    parted = listed({0: 1, 1.2: 6}, {0.2: 2}, {1.1: 3}, {2.2: 4})
    assert fitted(parted, preset="ukctocs")[1].tolist() == [[1, 6], [2, 0], [0, 3], [0, 4]]
    too_close = listed({0: 1, 0.8: 6}, {0.4: 2})
    assert fitted(too_close, preset="ukctocs")[1].tolist() == [[6], [2]]


@pytest.mark.parametrize("match", [one.name for one in MATCHERS])
@pytest.mark.parametrize("align", [one.name for one in ALIGNERS])
def test_held_out_samples_make_no_site_and_are_measured_like_new_ones(align, match):
    chosen = {"align": align, "match": match}
    peaks = listed({1: 1, 22: 2}, {2: 3, 21: 4}, {2.2: 5, 90: 6})
    sites, heights = fitted(peaks, train=[1, 1, 0], **chosen)
    assert heights.tolist() == [[1, 2], [3, 4], [5, 0]]
    assert heights_at(sites, listed({2.2: 5, 90: 6}), Settings(**chosen)).tolist() == [[5, 0]]
    assert fitted(listed({}, {}), **chosen)[1].shape == (2, 0)


def test_a_broad_peak_gives_no_twins_while_sharp_neighbours_stay_two():
    def sites(positions, align):
        x = 8 + np.array(positions) * 0.001
        peaks = Peaks.from_lists(x[:, None], np.ones((x.size, 1)))
        return ALIGNERS[align].function(peaks, Settings(peak_width=0.001))

    broad = [*np.linspace(0, 0.7, 20), *np.linspace(0.8, 1.5, 19)]
    sharp = [*np.linspace(0, 0.1, 20), *np.linspace(0.92, 1.02, 19)]
    assert [len(sites(broad, align)) for align in ("median", "distinct")] == [2, 1]
    assert len(sites(sharp, "distinct")) == 2
