"""The per-site statistics against SciPy and scikit-learn."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from sklearn.metrics import roc_auc_score

from msdash.data.groups import group_means, subject_groups
from msdash.markers.differences import benjamini_hochberg
from msdash.markers.statistics import quartile_counts, site_statistics
from msdash.markers.stratified import groups_p, trend_p

CASES = np.ones(12, dtype=int)


def heights_of(sizes, sites=12):
    """Every other site is missing in many subjects, which gives ties."""
    rng, y = np.random.default_rng(len(sizes)), np.repeat(np.arange(len(sizes)), sizes)
    heights = rng.lognormal(rng.normal(0, 0.5, (len(sizes), sites))[y], 0.5)
    heights[:, ::2] *= rng.random((y.size, sites))[:, ::2] > 0.35
    return heights, y


@pytest.mark.parametrize("sizes", [(6, 7), (25, 40)])
def test_two_classes_agree_with_scipy(sizes):
    heights, y = heights_of(sizes)
    found = site_statistics(heights, y, CASES)
    for site, own in enumerate(heights.T):
        controls, cases = own[y == 0], own[y == 1]
        assert_allclose(found.rank_p[site], stats.mannwhitneyu(cases, controls).pvalue)
        assert_allclose(
            found.mean_p[site], stats.ttest_ind(cases, controls, equal_var=False).pvalue
        )
        assert_allclose(found.auc[site], roc_auc_score(y, own))
        assert_allclose(found.sd[site], [stats.tstd(controls), stats.tstd(cases)])
        assert_allclose(found.overall_sd[site], stats.tstd(own))
        assert_allclose(
            found.between_within[site] * (y.size - 2), stats.f_oneway(cases, controls)[0]
        )
        if np.median(controls):
            assert_allclose(found.median_ratio[site], np.median(cases) / np.median(controls))


def test_several_classes_agree_with_scipy():
    heights, y = heights_of((15, 9, 22, 12))
    found = site_statistics(heights, y, 1 + np.arange(12) % 3)
    for site, own in enumerate(heights.T):
        groups = [own[y == k] for k in range(4)]
        assert_allclose(found.rank_p[site], stats.kruskal(*groups).pvalue)
        aucs = [roc_auc_score(y[np.isin(y, [0, k])], own[np.isin(y, [0, k])]) for k in (1, 2, 3)]
        assert_allclose(found.auc[site], aucs[site % 3])


def test_welchs_anova_agrees_with_scipy():
    pytest.importorskip("scipy", "1.16", reason="Older versions have no Welch's ANOVA")
    heights, y = heights_of((15, 9, 22, 12))
    expected = stats.f_oneway(*(heights[y == k] for k in range(4)), equal_var=False)
    assert_allclose(site_statistics(heights, y, 1 + np.arange(12) % 3).mean_p, expected.pvalue)


@pytest.mark.parametrize("pairs", [9, 80])
def test_pairs_agree_with_scipy(pairs):
    heights, y = heights_of((pairs, pairs))
    found = site_statistics(heights, y, CASES, paired=True)
    for site, own in enumerate(heights.T):
        before, after = own[:pairs], own[pairs:]
        assert_allclose(
            found.rank_p[site], stats.wilcoxon((after - before)[after != before]).pvalue
        )
        assert_allclose(found.mean_p[site], stats.ttest_rel(after, before).pvalue)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("paired", [False, True])
def test_flat_and_one_sided_sites(paired):
    y, cases = np.repeat([0, 1], 5), np.array([1.0, 2, 4, 3, 7])
    heights = np.column_stack([np.full(10, 0.1), np.zeros(10), [*np.zeros(5), *cases]])
    found = site_statistics(heights, y, CASES[:3], paired)
    assert found.rank_p[:2].tolist() == [1, 1]
    assert np.isnan(found.mean_p[:2]).all()
    assert_allclose(found.mean_p[2], stats.ttest_1samp(cases, 0).pvalue)
    assert_allclose(found.median_ratio, [1, np.nan, np.inf])
    assert site_statistics(heights[:, :0], y, CASES[:0], paired).rank_p.size == 0


def test_correction_counts_sites_that_could_not_be_tested():
    adjusted = benjamini_hochberg(np.array([0.01, np.nan, 0.04, 0.03]))
    assert_allclose(adjusted, [0.04, np.nan, 0.04 * 4 / 3, 0.04 * 4 / 3])


def test_quartiles_give_the_papers_table_3():
    table = np.array([[6, 16, 12, 4, 4], [3, 4, 8, 16, 16]])
    y = np.repeat([0, 1], table.sum(axis=1))
    quartile = np.concatenate([np.repeat(np.arange(5), row) for row in table])
    heights = (quartile + np.random.default_rng(0).random(y.size)) ** 3 * (quartile > 0)
    assert quartile_counts(heights, y, 2).tolist() == table.tolist()


def test_a_subject_has_one_mean_in_each_of_its_classes():
    subject, y = np.array([1, 0, 1, 0, 1]), np.array([0, 0, 1, 0, 0])
    group, first = subject_groups(subject, y)
    means = group_means(np.array([1.0, 2, 3, 4, 7]), group)
    assert sorted(zip(subject[first], y[first], means, strict=True)) == [
        (0, 0, 3),
        (1, 0, 4),
        (1, 1, 3),
    ]


def test_stratified_tests_reduce_to_the_classical_ones():
    heights, group = heights_of((12, 12, 12))
    own, one, values = heights[:, 0], np.zeros_like(group), heights[:, 2]
    assert_allclose(groups_p(own, group, one), stats.kruskal(*own.reshape(3, 12)).pvalue)
    friedman = stats.friedmanchisquare(*own.reshape(3, 12)).pvalue
    assert_allclose(groups_p(own, group, np.tile(np.arange(12), 3)), friedman)
    rho = stats.spearmanr(own, values).statistic
    assert_allclose(trend_p(own, values, one), stats.chi2.sf(35 * rho**2, 1))


def test_stratified_tests_ignore_differences_between_strata():
    rng, y = np.random.default_rng(0), np.repeat([0, 1], 30)
    batch = (np.arange(60) % 5 == 0) ^ (y == 1)
    trials = rng.normal(3 * y, 1, (300, 60))
    assert np.mean([groups_p(own, batch, 0 * y) < 0.05 for own in trials[:20]]) > 0.9
    assert 0.02 < np.mean([groups_p(own, batch, y) < 0.05 for own in trials]) < 0.09
    assert groups_p(trials[0], y, y) is None


def test_means_of_rows_keep_their_precision_and_pass_over_unused_numbers():
    rows = np.array([[1, 2], [5, 0], [2, 6]], dtype=np.float32)
    means = group_means(rows, np.array([7, 2, 7]))
    assert (means.tolist(), means.dtype) == ([[5, 0], [1.5, 4]], np.float32)
