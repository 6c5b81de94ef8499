from itertools import combinations

import numpy as np
import pytest
from scipy.linalg import subspace_angles
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import confusion_matrix

from msdash.analysis.compare import q5 as trials
from msdash.analysis.compare.checks import shuffled
from msdash.analysis.compare.q5 import Run, mislabel, q5_trial, run_splits, step_of
from msdash.models.q5 import Components, fit_discriminant
from msdash.report.q5 import q5_section
from msdash.validation.metrics import confusion, rates
from msdash.validation.resampling import random_splits
from tests.analysis.compare.planted import MARKERS, pipeline_of, planted_study


@pytest.fixture(autouse=True)
def few_splits(monkeypatch):
    monkeypatch.setattr(trials, "SPLITS", 10)


def refitted(x, y):
    """The discriminants as orthonormal spectra, by scikit-learn."""
    pca = PCA(len(x) - 3, svd_solver="full").fit(x)
    scores = pca.transform(x)
    # Its default solver takes the nearly empty directions, which are the discriminants, for noise.
    lda = LinearDiscriminantAnalysis(solver="eigen").fit(scores, y)
    return np.linalg.qr(pca.components_.T @ lda.scalings_[:, : y.max()])[0]


@pytest.mark.parametrize("classes", [2, 3])
def test_distances_are_those_of_pca_and_lda(classes):
    rng = np.random.default_rng(0)
    x, new, y = rng.normal(50, 1, (30, 200)), rng.normal(50, 1, (9, 200)), np.arange(30) % classes
    axes = refitted(x, y)
    means = np.array([x[y == k].mean(axis=0) for k in range(classes)])
    expected = (((new[:, None] - means) @ axes) ** 2).sum(axis=2)

    components = Components.from_gram(x @ x.T)
    discriminant = fit_discriminant(components.scores, y)
    found = discriminant.squared_distances(components.project(new @ x.T))
    np.testing.assert_allclose(found, expected, rtol=1e-5)

    gaps = np.linalg.norm((means[1:] - means[0]) @ axes, axis=1)
    midpoint = (means[0] + means[1 + gaps.argmin()]) / 2
    on_the_way = np.array([means[0], midpoint + 1e-6 * (means[0] - midpoint)])
    called, probability = discriminant.classify(components.project(on_the_way @ x.T))
    assert called.tolist() == [0, 0]
    np.testing.assert_allclose(probability, [1, 0.5], atol=1e-4)


def test_components_stop_at_the_rank():
    x = np.random.default_rng(0).normal(1000, 1, (6, 300)).repeat(3, axis=0)
    assert Components.from_gram(x @ x.T).scores.shape == (18, 5)


def test_one_splits_measures_and_the_significance_follow_the_paper():
    pipeline = pipeline_of(planted_study(subjects=40, rise=1.6), preset="ppc")
    x, y = np.array([each.intensity for each in pipeline.spectra]), pipeline.samples.y
    test = next(random_splits(y, pipeline.samples.subject, 0.5, 1, 0))
    place = (x @ refitted(x[~test], y[~test]))[:, 0]
    centres = np.array([place[~test & (y == k)].mean() for k in (0, 1)])
    distance = np.abs(place[test, None] - centres) / (np.ptp(centres) / 2)
    sure = 0.5 ** (distance.min(axis=1) ** 2) > 0.63
    counts = confusion(y[test][sure], distance.argmin(axis=1)[sure], 2)
    own = rates(counts)
    expected = [
        sure.mean(),
        np.trace(counts) / sure.sum(),
        own.ppv[1],
        own.sensitivity[1],
        own.specificity[1],
    ]
    assert 0 < sure.mean() < 1
    assert [mean for mean, _ in Run(**run_splits(pipeline, 50, 1)).at(0.63)] == pytest.approx(
        expected
    )

    value = np.abs(refitted(x, y)[:, 0] * (x[y == 1].mean(axis=0) - x.mean(axis=0)))
    np.testing.assert_allclose(
        next(q5_trial(pipeline)).significance.value, value / value.max(), atol=1e-3
    )


def test_three_classes_lead_to_the_planted_masses_whatever_the_preset():
    study = planted_study(classes=3, subjects=36)
    *_, trial = q5_trial(pipeline_of(study))
    significance = trial.significance
    np.testing.assert_allclose(np.sort(significance.mz[significance.peaks[:3]]), MARKERS, rtol=1e-3)
    assert significance.caution == ""
    *_, other = q5_trial(pipeline_of(study, preset="wagner"))
    np.testing.assert_array_equal(other.runs[75].mean, trial.runs[75].mean)
    section = q5_section(trial, 75, 0.6, ["#000000"] * 3)
    assert "100.0% of those correctly" in section.paragraphs[0]
    assert len(section.tables[0].rows) == 16


@pytest.mark.parametrize("classes", [2, 3])
def test_table_5_and_the_consistency_are_those_of_refitting_each_split(classes):
    pipeline = pipeline_of(planted_study(classes, subjects=48, rise=2.5))
    x, y = np.array([each.intensity for each in pipeline.spectra]), pipeline.samples.y
    planes, baseless, tables, shuffled_y = [], [], [], shuffled(pipeline, 0).samples.y
    for test in random_splits(y, pipeline.samples.subject, 0.5, 3, 0):
        planes.append(refitted(x[~test], y[~test]))
        baseless.append(refitted(x[~test], shuffled_y[~test]))
        place = x @ planes[-1]
        centres = np.array([place[~test & (y == k)].mean(axis=0) for k in range(classes)])
        gap = np.sort(np.linalg.norm(centres[:, None] - centres, axis=2))[:, 1]
        distance = np.linalg.norm(place[test, None] - centres, axis=2)
        called = distance.argmin(axis=1)
        sure = 0.5 ** (2 * distance.min(axis=1) / gap[called]) ** 2 > 0.75
        assert 0 < sure.mean() < 1
        tables.append(confusion_matrix(y[test][sure], called[sure], normalize="true"))
    run = Run(**run_splits(pipeline, 50, 3))
    expected = np.mean(tables, axis=0), np.std(tables, axis=0)
    np.testing.assert_allclose(run.calls[:, step_of(0.75)], expected, atol=1e-6)
    for found, own in ((run.cosines, planes), (run.shuffled_cosines, baseless)):
        cosines = [np.cos(subspace_angles(*pair)) for pair in combinations(own, 2)]
        np.testing.assert_allclose(found, np.sqrt(np.mean(np.square(cosines), axis=1)), atol=1e-4)


def test_wrong_labels_move_whole_subjects_and_cost_a_planted_marker_some_accuracy():
    subject = np.arange(200) // 2
    changed = mislabel(subject % 3, subject, 3, np.random.default_rng(0)) != subject % 3
    assert np.bincount(np.bincount(subject, changed).astype(int)).tolist() == [95, 0, 5]

    run = Run(**run_splits(pipeline_of(planted_study(subjects=60, rise=3)), 50, 20))
    assert 0.6 < run.mislabelled[1, 0] < run.mean[1, 0]


def test_a_share_with_too_few_samples_is_refused_and_the_rest_go_on():
    *_, trial = q5_trial(pipeline_of(planted_study(subjects=6)))
    assert (list(trial.refused), list(trial.runs)) == ([50], [75, 85, 95])


@pytest.mark.realdata
def test_table_2_of_the_paper(real_study):
    pipeline = pipeline_of(real_study("ovarian-seldi"))
    run = Run(**run_splits(pipeline, 50, 1000))
    assert run.at(0.5)[1][0] >= 0.999
    assert 0.99 <= run.at(0.75)[0][0] <= 1
    assert run.at(0.75)[0] == pytest.approx((0.9949, 0.0061), abs=0.002)
    assert "under m/z 500" in next(q5_trial(pipeline)).significance.caution
