"""What is done only for many samples, with the limits lowered to those of a small study."""

import threading

import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from msdash.analysis.learners import features
from msdash.analysis.learners.learner import final_classifier
from msdash.analysis.learners.trials import trial_of
from msdash.data.progress import Cancelled, silent
from msdash.models.q5 import fit_discriminant, principal_axes
from msdash.validation import cross_validation
from msdash.workspace.memory import RECENT
from tests.analysis.compare.planted import pipeline_of, planted_study


@pytest.fixture
def pipeline():
    # The limits are no part of the cache's keys.
    RECENT.clear()
    yield pipeline_of(planted_study(rise=1.5)).replace(folds=4)
    RECENT.clear()


def test_folds_side_by_side_give_the_same_and_can_be_cancelled(pipeline, monkeypatch):
    settings = pipeline.settings.replace(classifier="tree")
    in_turn = trial_of(pipeline, settings, silent)
    RECENT.clear()
    monkeypatch.setattr(cross_validation, "_MANY_SAMPLES", 10)

    def cancel_in_a_fold(share, activity):
        if threading.current_thread() is not threading.main_thread():
            raise Cancelled

    with pytest.raises(Cancelled):
        trial_of(pipeline, settings, cancel_in_a_fold)
    assert trial_of(pipeline, settings, silent).probabilities == pytest.approx(
        in_turn.probabilities
    )


@pytest.mark.parametrize("method", ["spectrum-svm", "q5"])
def test_the_components_of_some_samples_serve_all_and_the_model_says_so(
    pipeline, method, monkeypatch
):
    monkeypatch.setattr(features, "MAX_COMPONENTS", 20)
    fitted, _ = final_classifier(pipeline_of(planted_study(subjects=50)).replace(classifier=method))
    new = planted_study(seed=1, subjects=6).spectra
    assert fitted.classify(new, np.arange(6)).argmax(axis=1).tolist() == [0, 1] * 3
    assert "of 20 of the training samples" in fitted.model.note


def test_q5_on_more_samples_than_columns_is_plain_lda():
    y = np.arange(60) % 2
    x = np.random.default_rng(0).normal(size=(60, 5)) + y[:, None]
    axes = principal_axes(x - x.mean(axis=0))
    direction = fit_discriminant((x - x.mean(axis=0)) @ axes, y).project(axes)[:, 0]
    expected = LinearDiscriminantAnalysis().fit(x, y).coef_[0]
    assert direction == pytest.approx(expected / np.linalg.norm(expected))
