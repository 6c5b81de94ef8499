"""Our own numerics against SciPy and scikit-learn."""

import dataclasses

import numpy as np
import pytest
from scipy import stats
from sklearn.cross_decomposition import PLSRegression
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis, QuadraticDiscriminantAnalysis
from sklearn.ensemble import GradientBoostingClassifier, RandomForestClassifier
from sklearn.feature_selection import f_classif
from sklearn.kernel_approximation import Nystroem
from sklearn.linear_model import Ridge
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier, NearestCentroid
from sklearn.preprocessing import SplineTransformer
from sklearn.svm import SVC
from sklearn.utils.class_weight import compute_sample_weight

from msdash.data.settings import Settings
from msdash.models.classifiers import METHODS, whole_spectra
from msdash.models.learner import Model
from msdash.models.method import Training
from msdash.models.ridge import linear_ridge, radial_ridge
from msdash.models.selection import choose_peaks, welch_t
from msdash.models.steps import Linear, Select, Splines, Trees, softmax
from msdash.models.tuning import fit_members
from msdash.models.wide import Rows


def problem(n=60, p=6, classes=2, shift=1.0, seed=0, **settings):
    rng = np.random.default_rng(seed)
    y = np.arange(n) % classes
    x = rng.normal(size=(n, p))
    x[:, :3] += shift * y[:, None]
    return Training(x, y, np.arange(n) // classes % 5, Settings(**settings), lambda: None)


def scores_of(name, training):
    """A method's model before calibration; of several candidates, the last."""
    *_, model = METHODS[name].paths[0](training)
    return model


def densities(name, training, rows):
    model = scores_of(name, training)
    return softmax(Model(model.steps[:-1]).predict(rows))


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
    assert choose_peaks(data, 8).tolist() == expected.tolist()


@pytest.mark.parametrize("select", ["lasso", "cp", "stepwise"])
def test_joint_selection_finds_the_markers_and_stops(select):
    chosen = choose_peaks(problem(n=200, p=60, shift=1.5, selection=select), None)
    assert set(chosen[:3]) == {0, 1, 2}
    assert len(chosen) < 30


def test_forward_steps_follow_bic_of_plain_least_squares():
    data = problem(n=50, p=12, shift=0.9, selection="stepwise")

    def bic(columns):
        design = np.column_stack([np.ones(50), data.x[:, columns]])
        return 50 * np.log(np.linalg.lstsq(design, data.y)[1][0]) + len(columns) * np.log(50)

    chosen = []
    while True:
        best = min(set(range(12)) - set(chosen), key=lambda column: bic([*chosen, column]))
        if bic([*chosen, best]) >= bic(chosen):
            break
        chosen.append(best)
    assert choose_peaks(data, None).tolist() == chosen


def test_kernel_density_is_scipys():
    data, rows = problem(n=61, tuning="errors"), new_rows()
    own = [data.x[data.y == k] for k in (0, 1)]
    density = np.column_stack([len(x) * stats.gaussian_kde(x.T, 0.5)(rows.T) for x in own])
    found = densities("kernel-density", data, rows)
    np.testing.assert_allclose(found, density / density.sum(axis=1, keepdims=True), atol=1e-9)


def test_mahalanobis_neighbours_are_scikit_learns():
    data, rows = problem(), new_rows()
    pooled = sum(np.cov(data.x[data.y == k].T) for k in (0, 1))
    expected = KNeighborsClassifier(
        6, metric="mahalanobis", metric_params={"VI": np.linalg.inv(pooled)}
    )
    votes = expected.fit(data.x, data.y).predict_proba(rows)
    np.testing.assert_allclose(scores_of("knn-mahalanobis", data).predict(rows), votes, atol=1e-3)


def test_wagners_svm_is_scikit_learns_at_cost_one():
    data, rows = problem(), new_rows()
    expected = SVC(kernel="linear", C=1).fit(data.x, data.y).predict(rows)
    assert (scores_of("linear-svm-c1", data).predict(rows).argmax(axis=1) == expected).all()


def test_shrinkage_lda_agrees_with_scikit_learns_whatever_the_peaks_scales():
    data, scale = problem(n=200, p=80), np.geomspace(1, 50, 80)
    data, rows = data.on(data.x * scale), new_rows(80) * scale
    expected = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto").fit(data.x, data.y)
    odds = np.diff(scores_of("shrinkage-lda", data).predict(rows))[:, 0]
    assert np.corrcoef(odds, expected.decision_function(rows))[0, 1] > 0.995


def test_shrunken_centroids_keep_what_scikit_learn_keeps(monkeypatch):
    data = problem(p=50, classes=3)
    reach = np.abs(NearestCentroid().fit(data.x, data.y).deviations_).max(axis=0)
    plain = NearestCentroid(shrink_threshold=np.sort(reach)[-7]).fit(data.x, data.y)
    monkeypatch.setattr(whole_spectra, "_COEFFICIENTS_KEPT", [6])
    model = scores_of("wavelet-centroids", data.on(Rows.of(data.x)))
    assert set(model.used) == set(np.flatnonzero(np.abs(plain.deviations_).max(axis=0) > 1e-9))
    called = model.predict(Rows.of(data.x)).argmax(axis=1)
    assert (called == plain.predict(data.x)).mean() > 0.9


@pytest.mark.parametrize("name", ["lda", "qda", "kernel-density", "knn-mahalanobis"])
def test_a_singular_covariance_is_regularised_and_says_so(name):
    assert scores_of(name, problem()).note == ""
    data = problem(n=12, p=20, shift=4)
    model = scores_of(name, data)
    assert "regularised" in model.note
    assert (model.predict(data.x).argmax(axis=1) == data.y).mean() > 0.8


def test_tuning_finds_the_telling_column_and_its_true_odds():
    data = problem(n=2000, shift=1.0)

    def path(training):
        for column in training.among([4, 0, 5]):
            # Far too steep, and off centre.
            yield Model((Select(np.array([column])), Linear(np.array([[-7.0, 7]]), np.zeros(2))))

    model = fit_members([path], data)
    # Between unit normals one apart, the log odds are the distance from the midpoint.
    rows = new_rows()
    np.testing.assert_allclose(
        model.predict(rows)[:, 1], 1 / (1 + np.exp(0.5 - rows[:, 0])), atol=0.05
    )


@pytest.mark.parametrize("classes", [2, 3])
def test_discriminants_are_scikit_learns(classes):
    data, rows = problem(n=600, classes=classes), new_rows()
    for name, estimator in (
        ("qda", QuadraticDiscriminantAnalysis()),
        ("naive-bayes", GaussianNB(var_smoothing=0.01 / data.x.var(axis=0).max())),
    ):
        expected = estimator.fit(data.x, data.y).predict_proba(rows)
        np.testing.assert_allclose(densities(name, data, rows), expected, atol=0.005)
    expected = LinearDiscriminantAnalysis().fit(data.x, data.y).predict_proba(rows)
    np.testing.assert_allclose(softmax(scores_of("lda", data).predict(rows)), expected, atol=0.005)


def test_pls_da_is_scikit_learns_and_its_importance_finds_the_markers():
    data, rows = problem(p=40, shift=2), new_rows(40)
    model = scores_of("pls-da", dataclasses.replace(data, only=2))
    expected = PLSRegression(3, scale=False).fit(data.x, np.eye(2)[data.y]).predict(rows)
    np.testing.assert_allclose(model.predict(rows), expected, atol=1e-6)
    assert set(np.argsort(-model.importance)[:3]) == {0, 1, 2}
    assert (model.importance**2).mean() == pytest.approx(1)


@pytest.mark.parametrize("classes", [2, 3])
def test_trees_as_arrays_answer_as_scikit_learns(classes):
    data, rows = problem(classes=classes), new_rows()
    forest = RandomForestClassifier(10, random_state=0).fit(data.x, data.y)
    np.testing.assert_allclose(Trees.of_estimators(forest)(rows), forest.predict_proba(rows))
    booster = GradientBoostingClassifier(
        init="zero", n_estimators=15, learning_rate=0.15, max_features="sqrt", random_state=0
    ).fit(data.x, data.y)
    found = scores_of("boosted-trees", dataclasses.replace(data, only=0)).predict(rows)
    np.testing.assert_allclose(softmax(found), booster.predict_proba(rows))


def test_splines_are_scikit_learns():
    x, rows = problem().x, 3 * new_rows()
    found = Splines(x.min(axis=0), 1 / np.ptp(x, axis=0))(rows)[:, 6:]
    expected = SplineTransformer(n_knots=4).fit(x).transform(rows)
    np.testing.assert_allclose(found, expected, atol=1e-12)


@pytest.mark.parametrize("peaks", [6, 90])
def test_ridge_is_scikit_learns_with_the_classes_weighted_equally(peaks):
    data, rows = problem(n=61, p=peaks), new_rows(peaks)
    weights, targets = compute_sample_weight("balanced", data.y), np.eye(2)[data.y]
    (model,) = linear_ridge(data, [0.3])
    expected = Ridge(0.3 * data.x.var(axis=0).sum()).fit(data.x, targets, weights)
    np.testing.assert_allclose(model.predict(rows), expected.predict(rows), atol=1e-9)

    (model,) = radial_ridge(data, 1.0, [0.1])
    kernel = Nystroem(gamma=1 / data.x.var(axis=0).sum(), n_components=61).fit(data.x)
    expected = Ridge(0.1).fit(kernel.transform(data.x), targets, weights)
    np.testing.assert_allclose(
        model.predict(rows), expected.predict(kernel.transform(rows)), atol=1e-4
    )


def test_a_blend_takes_from_both_telling_members_and_little_from_noise():
    data = problem(n=1000)

    def member(column):
        steps = Select(np.array([column])), Linear(np.array([[-1.0, 1]]), np.zeros(2))
        return lambda training: iter([Model(steps)])

    rows, model = new_rows(), fit_members([member(0), member(1), member(5)], data)
    truth = 1 / (1 + np.exp(1 - rows[:, 0] - rows[:, 1]))
    np.testing.assert_allclose(model.predict(rows)[:, 1], truth, atol=0.1)


@pytest.mark.parametrize(
    ("samples", "is_saved", "folds"), [(200, False, 5), (3000, False, 1), (3000, True, 5)]
)
def test_a_large_study_tunes_on_fewer_inner_folds_but_for_the_saved_model(samples, is_saved, folds):
    training = dataclasses.replace(problem(n=samples), is_saved=is_saved)
    assert len(list(training.inner_parts())) == folds


def test_the_blends_binned_spectrum_sees_faint_markers_beside_tall_wild_peaks():
    """The tall peaks hold over 99.9% of the variance: as they are, they leave only guessing."""
    rng, y = np.random.default_rng(0), np.arange(460) % 2
    x = rng.normal(10, 1, (460, 300))
    x[:, :10] += 1.5 * y[:, None]
    x[:, -20:] = rng.lognormal(6, 0.3, (460, 20))
    training = Training(x[:60], y[:60], np.arange(60) // 2 % 5, Settings(), lambda: None, bins=300)
    model = fit_members(METHODS["auto"].paths[-1:], training)
    assert (model.predict(x[60:]).argmax(axis=1) != y[60:]).mean() < 0.25
