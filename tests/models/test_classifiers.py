"""Our own numerics against SciPy and scikit-learn."""

import numpy as np
import pytest
from scipy import stats
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.feature_selection import f_classif
from sklearn.neighbors import KNeighborsClassifier, NearestCentroid
from sklearn.svm import SVC

from msdash.data.settings import Settings
from msdash.models.classifiers import METHODS, whole_spectra
from msdash.models.fitting import choose_peaks
from msdash.models.learner import Model
from msdash.models.method import Training
from msdash.models.selection import welch_t
from msdash.models.tuning import one_by_one, tuned
from msdash.models.wide import Rows


def problem(n=60, p=6, classes=2, shift=1.0, seed=0):
    rng = np.random.default_rng(seed)
    y = np.arange(n) % classes
    x = rng.normal(size=(n, p))
    x[:, :3] += shift * y[:, None]
    return Training(x, y, np.arange(n) // classes % 5, Settings(), lambda: None)


def new_rows(p=6):
    return np.random.default_rng(9).normal(0.5, 1, size=(50, p))


@pytest.mark.parametrize("classes", [2, 3])
def test_welch_t_is_scipys(classes):
    data = problem(n=41, classes=classes)
    x, y = np.column_stack([data.x, np.full(41, 0.1)]), data.y
    each = [
        stats.ttest_ind(data.x[y == k], data.x[y != k], equal_var=False) for k in range(classes)
    ]
    expected = np.append(np.abs([test.statistic for test in each]).max(axis=0), 0)
    np.testing.assert_allclose(welch_t(Rows.of(x), y, data.pause), expected, atol=1e-5)


def test_the_ratio_ranks_as_the_f_statistic():
    data = problem(p=30, classes=3)
    expected = np.argsort(-f_classif(data.x, data.y)[0])[:8]
    assert choose_peaks(data, "ratio", 8).tolist() == expected.tolist()


@pytest.mark.parametrize("select", ["lasso", "stepwise"])
def test_joint_selection_finds_the_markers_and_stops(select):
    chosen = choose_peaks(problem(n=200, p=60, shift=1.5), select, None)
    assert set(chosen[:3]) == {0, 1, 2}
    assert len(chosen) < 30


def test_forward_steps_follow_bic_of_plain_least_squares():
    data = problem(n=50, p=12, shift=0.9)

    def bic(columns):
        design = np.column_stack([np.ones(50), data.x[:, columns]])
        return 50 * np.log(np.linalg.lstsq(design, data.y)[1][0]) + len(columns) * np.log(50)

    chosen = []
    while True:
        best = min(set(range(12)) - set(chosen), key=lambda column: bic([*chosen, column]))
        if bic([*chosen, best]) >= bic(chosen):
            break
        chosen.append(best)
    assert choose_peaks(data, "stepwise", None).tolist() == chosen


def test_kernel_density_is_scipys():
    data, rows = problem(n=61), new_rows()
    own = [data.x[data.y == k] for k in (0, 1)]
    density = np.column_stack([len(x) * stats.gaussian_kde(x.T, 0.5)(rows.T) for x in own])
    found = METHODS["kernel-density"].fit(data).predict(rows)
    np.testing.assert_allclose(found, density / density.sum(axis=1, keepdims=True), atol=1e-9)


def test_mahalanobis_neighbours_are_scikit_learns():
    data, rows = problem(), new_rows()
    pooled = sum(np.cov(data.x[data.y == k].T) for k in (0, 1))
    expected = KNeighborsClassifier(
        6, metric="mahalanobis", metric_params={"VI": np.linalg.inv(pooled)}
    )
    votes = expected.fit(data.x, data.y).predict_proba(rows)
    np.testing.assert_allclose(METHODS["knn-mahalanobis"].fit(data).predict(rows), votes, atol=1e-3)


def test_wagners_svm_is_scikit_learns_at_cost_one():
    data, rows = problem(), new_rows()
    expected = SVC(kernel="linear", C=1).fit(data.x, data.y).predict(rows)
    assert (METHODS["linear-svm-c1"].fit(data).predict(rows).argmax(axis=1) == expected).all()


def test_shrinkage_lda_agrees_with_scikit_learns_whatever_the_peaks_scales():
    data, scale = problem(n=200, p=80), np.geomspace(1, 50, 80)
    data, rows = data.on(data.x * scale), new_rows(80) * scale
    expected = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto").fit(data.x, data.y)
    odds = np.diff(np.log(METHODS["shrinkage-lda"].fit(data).predict(rows)))[:, 0]
    assert np.corrcoef(odds, expected.decision_function(rows))[0, 1] > 0.995


def test_shrunken_centroids_keep_what_scikit_learn_keeps(monkeypatch):
    data = problem(p=50, classes=3)
    reach = np.abs(NearestCentroid().fit(data.x, data.y).deviations_).max(axis=0)
    plain = NearestCentroid(shrink_threshold=np.sort(reach)[-7]).fit(data.x, data.y)
    monkeypatch.setattr(whole_spectra, "_COEFFICIENTS_KEPT", [6])
    model = METHODS["wavelet-centroids"].fit(data.on(Rows.of(data.x)))
    assert set(model.used) == set(np.flatnonzero(np.abs(plain.deviations_).max(axis=0) > 1e-9))
    called = model.predict(Rows.of(data.x)).argmax(axis=1)
    assert (called == plain.predict(data.x)).mean() > 0.9


@pytest.mark.parametrize("name", ["lda", "qda", "kernel-density", "knn-mahalanobis"])
def test_a_singular_covariance_is_regularised_and_says_so(name):
    assert METHODS[name].fit(problem()).note == ""
    data = problem(n=12, p=20, shift=4)
    model = METHODS[name].fit(data)
    assert "regularised" in model.note
    assert (model.predict(data.x).argmax(axis=1) == data.y).mean() > 0.8


def test_tuning_finds_the_telling_column_and_its_true_odds():
    data = problem(n=2000, shift=1.0)

    def fit(x, y, column):
        return Model(lambda rows: np.outer(7 * (rows[:, column] - 0.5), [-1, 1]))

    model = tuned(data, [4, 0, 5], one_by_one(fit))
    # Between unit normals one apart, the log odds are the distance from the midpoint.
    rows = new_rows()
    np.testing.assert_allclose(
        model.predict(rows)[:, 1], 1 / (1 + np.exp(0.5 - rows[:, 0])), atol=0.05
    )
