import numpy as np
import pytest
from sklearn.linear_model import Lasso, LassoLarsIC

from msdash.analysis.compare.lasso import lasso_paths
from msdash.models.mallows import mallows_path
from msdash.models.splits import fit_splits
from msdash.report.compare import lasso_section
from tests.analysis.compare.planted import MARKERS, pipeline_of, planted_study


def test_cp_is_scikit_learns_aic_but_for_a_constant():
    rng = np.random.default_rng(0)
    is_case = np.arange(80) % 2 == 1
    x = rng.normal(size=(80, 12)) + np.outer(is_case, np.arange(12) < 3)
    path, theirs = mallows_path(x, is_case), LassoLarsIC("aic").fit(x, is_case.astype(float))
    assert np.ptp(path.cp - theirs.criterion_) < 1e-6
    np.testing.assert_allclose(path.weights[path.best], theirs.coef_, atol=1e-9)
    # For least squares on all p peaks, Cp is p + 1 by its definition.
    assert path.cp[-1] == pytest.approx(13)
    assert np.isfinite(mallows_path(np.hstack([x, x, 0 * x]), is_case).cp).all()


def test_the_curve_is_that_of_a_lasso_refitted_in_each_fold():
    study = planted_study(kind="peaks", subjects=42, rise=1.5)
    pipeline = pipeline_of(study, tuning="errors")
    x, y, wrong = pipeline.fit.heights, pipeline.samples.y, np.zeros(6)
    for fold in range(3):
        train = pipeline.fold_of != fold
        above = (x > fit_splits(x[train], y[train], 2).split).astype(float)
        largest = np.abs(above[train].T @ (y[train] - y[train].mean())).max() / train.sum()
        # With smaller penalties there are about as many peaks as samples, and many solutions.
        for at, share in enumerate(np.geomspace(0.9, 0.03, 12)[:6]):
            lasso = Lasso(share * largest, tol=1e-8, max_iter=100_000).fit(above[train], y[train])
            wrong[at] += ((lasso.predict(above[~train]) > 0.5) != y[~train]).sum()
    assert wrong.all()
    np.testing.assert_allclose(lasso_paths(pipeline).lasso.error[:6], wrong / 42)


@pytest.mark.parametrize("classes", [2, 3])
def test_the_path_starts_with_the_planted_marker(classes):
    paths = lasso_paths(pipeline_of(planted_study(classes, subjects=36, copies=2, kind="peaks")))
    first = paths.mz[np.flatnonzero(paths.path.weights[1])[0]]
    assert np.isclose(first, MARKERS[:2] if classes == 2 else MARKERS[2]).any()
    assert paths.mz.size == 18, "half the subjects, however many samples each gave"
    assert paths.lasso.error.min() < paths.lasso.guessing / 4
    assert [len(each.columns) for each in lasso_section(paths).tables] == [4, 20]


def test_the_curve_stays_at_chance_on_shuffled_labels():
    study = planted_study(kind="peaks", subjects=40, copies=2)
    runs = (pipeline_of(study, shuffle_labels=True, seed=seed) for seed in range(6))
    assert np.mean([lasso_paths(each).lasso.error for each in runs], axis=0).min() > 0.4
