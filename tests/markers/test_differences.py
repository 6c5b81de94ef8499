"""The one test of whether a peak differs, against limma, SciPy and counting."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from msdash.data.groups import midranks
from msdash.markers.differences import benjamini_hochberg, find_differences
from msdash.markers.fold_changes import ratios_of_heights
from tests.markers.designs import censored, design, groups, healthy_beside_patients, noise

LIMMA = json.loads((Path(__file__).parents[1] / "data" / "limma.json").read_text())["cases"]


@pytest.mark.parametrize("name", LIMMA)
def test_it_agrees_with_limma(name):
    case = LIMMA[name]
    found = find_differences(np.array(case["values"]), design(case["y"], **case["columns"]))
    assert_allclose(found.p, case["p"], rtol=1e-4)
    assert_allclose(found.adjusted_p, case["adjusted_p"], rtol=1e-4)
    fold = ratios_of_heights(*found.model.contrast(1, 0))
    assert_allclose(np.log([fold.ratio, fold.high]), [case["effect"], case["high"]], atol=1e-4)


def test_a_class_of_three_does_not_stand_for_a_marker_that_a_large_class_shares():
    y = groups(60, 40, 3)
    values = np.random.default_rng(0).normal(size=(y.size, 20))
    values[y > 0, :10] += 4
    values[y == 2, 10:] += 6
    assert find_differences(values, design(y)).versus.tolist() == [1] * 10 + [2] * 10


def test_the_class_that_a_fold_change_is_of_is_one_that_differs_from_the_control():
    """A few giants raise the third class's mean, but by ranks only the second stands apart."""
    y = groups(60, 60, 60)
    values = np.random.default_rng(0).normal(size=(y.size, 1))
    values[y == 1] += 1
    values[y == 2] -= 0.3
    values[-8:] += 30
    found = find_differences(values, design(y))
    assert found.model.effect[0].argmax() == 2 and found.pairs[0, :2].tolist() == [True, False]
    assert found.versus.tolist() == [1]


def test_a_lone_site_gets_the_classical_tests():
    values, y = np.random.default_rng(0).normal(size=(12, 1)), groups(6, 6)
    assert_allclose(find_differences(values, design(y)).p, stats.ttest_ind(*np.split(values, 2))[1])
    paired = find_differences(values, design(y, np.arange(12) % 6))
    assert_allclose(paired.p, stats.ttest_rel(*np.split(values, 2))[1])


@pytest.mark.parametrize(
    ("controls", "cases", "in_controls", "in_cases"),
    [(100, 10, 0, 2), (100, 10, 3, 5), (5, 5, 0, 5), (30, 30, 2, 14), (2000, 50, 20, 6)],
)
def test_presence_has_about_fishers_exact_tail(controls, cases, in_controls, in_cases):
    present = np.r_[np.arange(controls) < in_controls, np.arange(cases) < in_cases]
    [p] = find_differences(present[:, None] * 1.0, design(groups(controls, cases))).p
    table = [[in_cases, cases - in_cases], [in_controls, controls - in_controls]]
    assert 0.7 < p / (2 * stats.fisher_exact(table, "greater").pvalue) < 2.5


def test_presence_in_pairs_has_about_mcnemars_tail():
    present = np.r_[np.arange(30) < 10, np.arange(30) < 19] * 1.0
    [p] = find_differences(present[:, None], design(groups(30, 30), pair=np.arange(60) % 30)).p
    assert 0.7 < p / stats.binomtest(9, 9).pvalue < 2.5


def test_one_wild_subject_in_a_small_class_is_no_marker():
    values, y = np.random.default_rng(0).normal(size=(105, 20)), groups(100, 5)
    values[-1, 0] = 50
    assert stats.ttest_ind(values[y == 0, 0], values[y == 1, 0]).pvalue < 1e-4
    assert find_differences(values, design(y)).p[0] > 0.02


NULLS = {
    "3 against 3": (design(groups(3, 3)), {}, None),
    "heavy tails, unequal": (design(groups(60, 8)), {"tails": 2.5}, None),
    "zeros, unequal": (design(groups(60, 8)), {}, 0.9),
    "three classes, zeros": (design(groups(40, 12, 5)), {}, 0.8),
    "healthy beside patients": (design(*healthy_beside_patients(8, 30)), {}, None),
    "the same, correlated": (design(*healthy_beside_patients(30, 8)), {"correlation": 0.8}, None),
    "partly paired": (design(groups(20, 20), np.r_[0:20, 12:32]), {"correlation": 0.6}, None),
}


@pytest.mark.parametrize("name", NULLS)
def test_small_p_values_are_as_rare_as_they_say(name):
    own, options, missing = NULLS[name]
    values = noise(np.random.default_rng(1), own.block, 3000, **options)
    p = find_differences(censored(values, missing) if missing else values, own).p
    # 30 and 3 are expected.
    assert (p < 0.01).sum() < 46
    assert (p < 0.001).sum() < 10
    # A rare peak can have only a few p-values, so there any valid test passes less often.
    assert (p < 0.05).sum() > (10 if missing else 100)


def test_a_small_class_that_is_noisier_gives_no_markers():
    y = groups(100, 10)
    values = np.random.default_rng(0).normal(size=(110, 300)) * (1 + y[:, None])
    assert (stats.ttest_ind(values[y == 0], values[y == 1]).pvalue < 0.01).mean() > 0.08
    assert (find_differences(values, design(y)).p < 0.01).mean() < 0.03


@pytest.mark.parametrize("missing", [None, 0.3])
def test_it_names_the_classes_that_differ(missing):
    values, y = np.random.default_rng(0).normal(size=(60, 100)), groups(20, 20, 20)
    values[y == 2, :5] += 3
    found = find_differences(censored(values, missing) if missing else values, design(y))
    assert found.class_pairs == ((0, 1), (0, 2), (1, 2))
    assert found.pairs[:5].tolist() == [[False, True, True]] * 5
    assert (found.versus[:5] == 2).all()
    assert not found.pairs[~found.differs].any()


def test_a_class_on_a_plate_of_its_own_leaves_the_others_adjusted():
    y, batch = groups(30, 30, 10), np.r_[groups(24, 6), groups(6, 24), [2] * 10]
    own = design(y, batch=batch)
    assert own.adjustments[0].inseparable == ((0, 2), (1, 2))
    values = np.random.default_rng(0).normal(0, 0.1, (70, 20)) + (batch == 1)[:, None]
    assert np.abs(find_differences(values, own).model.effect[:, 1]).max() < 0.15


def test_subjects_without_a_covariate_are_left_out():
    rng, y = np.random.default_rng(0), np.arange(40) % 2
    values, age = rng.normal(size=(40, 10)), rng.integers(30, 80, 40).tolist()
    some = find_differences(values, design(y, age=["NA", "", *age[2:]]))
    assert_allclose(some.p, find_differences(values[2:], design(y[2:], age=age[2:])).p)


@settings(max_examples=40, deadline=None)
@given(st.lists(st.integers(2, 9), min_size=2, max_size=4), st.integers(0, 999))
@pytest.mark.filterwarnings("error")
def test_any_design_gives_p_values_that_the_order_of_samples_does_not_change(sizes, seed):
    rng, y = np.random.default_rng(seed), groups(*sizes)
    subject = np.concatenate([rng.permutation(12)[:size] for size in sizes])
    columns = {"batch": rng.integers(0, 3, y.size), "age": rng.integers(20, 80, y.size)}
    values = np.c_[rng.normal(size=(y.size, 6)), rng.random((y.size, 3)) < 0.3, y, 0 * y]
    found, order = find_differences(values, design(y, subject, **columns)), rng.permutation(y.size)
    moved = design(y[order], subject[order], **{name: c[order] for name, c in columns.items()})
    assert ((found.p >= 0) & (found.p <= 1)).all()
    assert found.p[-1] == pytest.approx(1)
    assert_allclose(find_differences(values[order] + 7, moved).p[:6], found.p[:6], rtol=1e-3)


@given(st.lists(st.integers(0, 20), min_size=1, max_size=30))
def test_ranks_and_the_correction_agree_with_scipy(numbers):
    p = np.array(numbers) / 20
    assert_allclose(midranks(np.c_[p, -p]), stats.rankdata(np.c_[p, -p], axis=0))
    assert_allclose(benjamini_hochberg(p), stats.false_discovery_control(p))
