"""Simulated tables on which tuning by the count of errors saves a poor model, or none."""

import json

import numpy as np
import pytest

import msdash
from msdash.analysis.learners.learner import final_classifier
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.predict.model_file import model_json
from msdash.analysis.predict.trained import validated
from msdash.data.settings import Settings
from msdash.data.sheet import Roles, Sheet
from msdash.data.spectra import Spectrum
from msdash.data.study import Study


def table_study(sizes, markers, effect, seed, peaks=100):
    """Log-normal peaks, of which the first `markers` differ by `effect` SD, up and down in turn."""
    y = np.repeat([0, 1], sizes)
    z = np.random.default_rng(seed).normal(size=(y.size, peaks))
    z[:, :markers] += effect * np.outer(y, (-1.0) ** np.arange(markers))
    mz = np.geomspace(2000, 15000, peaks)
    spectra = tuple(
        Spectrum(f"s{n}", f"s{n}.csv", "peaks", mz, 100 * np.exp(0.4 * row))
        for n, row in enumerate(z)
    )
    labels = tuple(("control", "case")[k] for k in y)
    sheet = Sheet(size=y.size, columns={"class": labels}, roles=Roles(label="class"))
    return Study(name="Table", spectra=spectra, sheet=sheet, simulated=True)


def on_new_samples(study, markers, effect, peaks=100, **settings):
    """The saved model's probability of the true class, for 200 new samples of each class."""
    new, y = table_study((200, 200), markers, effect, 999, peaks), np.repeat([0, 1], 200)
    classifier, _ = final_classifier(Pipeline(study, Settings(**settings)))
    return classifier.classify(new.spectra, np.arange(400))[np.arange(400), y]


@pytest.mark.parametrize("classifier", ["ppc", "auto"])
def test_strong_markers_give_a_sure_model(classifier):
    studies = (table_study((20, 20), 10, 2.5, seed) for seed in range(4))
    right = np.array([on_new_samples(each, 10, 2.5, classifier=classifier) for each in studies])
    assert (right < 0.5).mean() < 0.01
    assert np.median(right) > 0.9


@pytest.mark.parametrize("classifier", ["ppc", "auto", "lda", "forest"])
def test_probabilities_mean_what_they_say(classifier):
    studies = (table_study((60, 60), 3, 1.0, seed) for seed in range(3))
    right = np.concatenate(
        [on_new_samples(each, 3, 1.0, classifier=classifier) for each in studies]
    )
    assert np.maximum(right, 1 - right).mean() == pytest.approx((right > 0.5).mean(), abs=0.06)


@pytest.mark.parametrize("seed", range(5))
def test_a_lone_strong_marker_is_not_kept_by_a_hair(seed):
    study = table_study((40, 40), 1, 5, seed)
    assert msdash.analyze(study).nested["error"] < 0.12
    right = on_new_samples(study, 1, 5)
    assert (right < 0.5).mean() < 0.12 and np.median(right) > 0.8


def test_a_marker_of_a_rare_class_is_used():
    results = [msdash.analyze(table_study((180, 20), 1, 2, seed)) for seed in range(4)]
    # One split at the midpoint has a sensitivity and a specificity of 0.84.
    assert np.mean([each.nested["auc"] for each in results]) == pytest.approx(0.84, abs=0.06)
    for each in results:
        assert each.nested["beats_guessing"] and each.peaks[0]["selected"]
        assert "averaged over the classes" in each.headline and "does not" not in each.headline


def test_a_class_of_five_does_not_draw_the_others_samples():
    """Twenty-five markers of 2 SD part the classes by 10 SD, so every error is the fit's own."""
    studies = [table_study((80, 5), 25, 2, seed, peaks=400) for seed in range(3)]
    assert np.mean([msdash.analyze(each).nested["error"] for each in studies]) < 0.1
    right = np.array([on_new_samples(each, 25, 2, 400) for each in studies])
    assert (right < 0.5).mean() < 0.1


def test_a_rare_class_with_no_marker_is_at_chance():
    results = [msdash.analyze(table_study((180, 20), 0, 0, seed)).nested for seed in range(6)]
    assert np.mean([each["balanced_accuracy"] for each in results]) == pytest.approx(0.5, abs=0.07)
    assert not any(each["beats_guessing"] for each in results)


def test_a_delta_set_by_hand_has_its_own_error_told():
    study = table_study((40, 40), 1, 5, 0, peaks=600)
    truth = (on_new_samples(study, 1, 5, 600, delta=0) < 0.5).mean()
    result = msdash.analyze(study, delta=0)
    saved = json.loads(model_json(validated(Pipeline(study, Settings(delta=0)))))["validation"]
    assert result.nested["error"] < 0.1 < truth
    assert saved["low"] < truth < saved["high"]
    assert result.headline == saved["text"]
    assert f"cross-validation gives {saved['error']:.0%} errors" in result.headline
