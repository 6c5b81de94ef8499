import numpy as np
import pytest
from scipy import stats

from msdash.markers.differences import find_differences
from msdash.markers.fold_changes import ratios_of_heights, ratios_of_shares
from msdash.markers.masses import MassList, Search, look_up
from msdash.markers.molecules import find_molecules, split_peaks
from tests.markers.crowded import crowded_table, with_ion
from tests.markers.designs import design

TOLERANCE = 500e-6
FORMS = {
    "[M+2H]2+": (lambda mz: (mz + 1.007) / 2, 0.5),
    "[M+3H]3+": (lambda mz: (mz + 2.015) / 3, 0.2),
    "[2M+H]+": (lambda mz: 2 * mz - 1.007, 0.05),
    "[M+Na]+": (lambda mz: mz + 21.982, 0.3),
    "[M+K]+": (lambda mz: mz + 37.956, 0.3),
    "[M+O+H]+": (lambda mz: mz + 15.995, 0.3),
    "[M-H2O+H]+": (lambda mz: mz - 18.011, 0.3),
    "[M+matrix+H]+": (lambda mz: mz + 206.06, 0.1),
}


@pytest.mark.parametrize("name", FORMS)
def test_an_ion_that_follows_its_molecule_is_named(name):
    table, (position, share) = crowded_table(1), FORMS[name]
    table, parent, ion = with_ion(table, 90, position(table[0][90]) * 1.00005, share=share)
    found = find_molecules(*table, TOLERANCE)
    assert (found.main[ion], found.ions[ion].name, found.ions[parent].name) == (
        parent,
        name,
        "[M+H]+",
    )
    assert found.ties[ion].error == pytest.approx(50e-6, abs=2e-6)
    assert len(found.ties) == 1


def test_the_correlation_is_spearmans_with_ties():
    table = crowded_table(2, absent=0.3)
    (mz, heights, y), parent, ion = with_ion(table, 90, table[0][90] + 21.982)
    tie = find_molecules(mz, heights, 0 * y, TOLERANCE).ties[ion]
    assert tie.correlation == pytest.approx(stats.spearmanr(heights[:, parent], heights[:, ion])[0])


def test_two_markers_whose_masses_fit_are_not_one_for_differing_alike():
    tied = 0
    for seed in range(30):
        table = crowded_table(seed)
        (mz, heights, y), parent, ion = with_ion(table, 150, (table[0][150] + 1.007) / 2)
        heights[:, ion] = np.random.default_rng([seed, 1]).permutation(heights[:, ion])
        heights[np.ix_(y == 1, [parent, ion])] *= 10
        tied += ion in find_molecules(mz, heights, y, TOLERANCE).ties
    assert tied <= 3


def test_being_in_one_class_alone_is_evidence_unless_many_peaks_are():
    for own, expected in ((0, True), (100, False)):
        table = crowded_table(3, own=own)
        (mz, heights, y), parent, ion = with_ion(table, 150, (table[0][150] + 1.007) / 2)
        heights[:, [parent, ion]] = y[:, None]
        ties = find_molecules(mz, heights, y, TOLERANCE).ties
        assert (ion in ties and ties[ion].only_in == 1) == expected


@pytest.mark.parametrize("kind", [{}, {"factors": 0.7}, {"absent": 0.7}, {"subjects": 12}])
def test_unrelated_peaks_are_rarely_tied(kind):
    found = [find_molecules(*crowded_table(seed, **kind), TOLERANCE) for seed in range(30)]
    assert sum(bool(each.ties) for each in found) <= 4


def test_no_sites_and_constant_heights_give_no_ties():
    y = np.arange(20) % 2
    for mz in ([], [1000.0], [1000.0, 1021.982]):
        found = find_molecules(np.array(mz), np.ones((20, len(mz))), y, TOLERANCE)
        assert (found.main.tolist(), found.ties) == (list(range(len(mz))), {})


def test_intervals_cover_the_planted_ratio():
    rng, y, versus = np.random.default_rng(1), np.repeat([0, 1], [25, 15]), np.ones(2000, int)
    heights = rng.lognormal(np.log(4) * y[:, None], 0.6, (40, 2000))
    present = (rng.random((40, 2000)) < np.where(y, 0.8, 0.2)[:, None]).astype(float)
    tall, often = (find_differences(each, design(y)) for each in (np.log(heights), present))
    both = (
        ratios_of_heights(*tall.model.contrast(versus, 0)),
        ratios_of_shares(often.means, often.sizes, versus),
    )
    for found in both:
        assert 0.92 < np.mean((found.low < 4) & (found.high > 4)) < 0.98


def test_a_peak_of_known_charge_is_looked_up_with_it_alone():
    masses = np.array([1999.0, 3998.0])
    known, peaks = MassList("list", ["light", "heavy"], masses, masses), [2000.0, 2000.01, 2000.02]
    leads = look_up(peaks, known, Search(as_found=True), 5, [2, 0, 1])
    names = [sorted(match.name for match in each.nearest) for each in leads]
    assert names == [["heavy"], ["heavy", "light"], ["light"]]


def test_a_peak_whose_top_wanders_is_one_molecule_and_its_true_neighbours_are_not():
    rng, y = np.random.default_rng(0), np.repeat([0, 1], 30)
    mz = np.array([3000, 3006, 4100, 4108, 5300, 5310, 7000, 7100.0])
    left = rng.random(60) < 0.7
    # In pairs: one peak, two seen together, a mass that goes by the class, and two far apart.
    present = np.column_stack([left, ~left, y >= 0, left, y == 0, y == 1, left, ~left])
    heights = rng.lognormal(size=(60, 8)) * present
    found = find_molecules(mz, heights, y, TOLERANCE, split=split_peaks(mz, heights, y, 0.003))
    assert found.main.tolist() == [0, 0, 2, 3, 4, 5, 6, 7]
    assert (found.parts, found.ions) == ({1: 0}, (None,) * 8)
