"""What every registered method must do."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from msdash.analysis.compare.checks import sweep
from msdash.analysis.compare.plan import Plan
from msdash.analysis.learners.learner import learner_of
from msdash.analysis.predict.model_file import model_json
from msdash.analysis.predict.prediction import predict_in_study
from msdash.models.classifiers import METHODS
from tests.analysis.compare.planted import final, pipeline_of, planted_study

pytestmark = pytest.mark.filterwarnings("error")

# 3 shuffles of 30 subjects give a standard error of 5% about 50%.
SHUFFLES, FLOOR = range(3), 0.35


@pytest.fixture(scope="module")
def twins():
    return planted_study(copies=2)


@pytest.fixture(scope="module")
def three_classes():
    return pipeline_of(planted_study(classes=3, subjects=54, copies=2, tie="sample"))


def shuffled(study, seed):
    return pipeline_of(study, folds=2, shuffle_labels=True, seed=seed)


@pytest.mark.parametrize("name", METHODS)
def test_shuffled_labels_give_chance(twins, name):
    errors = [final(shuffled(twins, seed), name).rows[0].error.value for seed in SHUFFLES]
    assert FLOOR < np.mean(errors) < 0.7


def test_the_same_check_catches_both_leaks(twins):
    alike = planted_study(copies=2, rise=1)
    unjoined = alike.replace(sheet=alike.sheet.with_roles(subject=""))
    assert final(pipeline_of(unjoined), "linear-svm").rows[0].error.value < FLOOR

    sweeps = [sweep(shuffled(twins, seed), "naive-bayes", Plan()) for seed in SHUFFLES]
    step = sweeps[0].counts.tolist().index(9)
    assert np.mean([each.preselected[:, step] for each in sweeps]) < FLOOR
    assert np.mean([each.nested[:, step] for each in sweeps]) > FLOOR


@pytest.mark.parametrize("name", METHODS)
def test_it_learns_from_training_samples_alone_and_reads_new_spectra(three_classes, name):
    samples = three_classes.samples
    train = np.arange(len(samples)) < 42
    learner = learner_of(three_classes.replace(classifier=name), lambda: None)
    fitted, x = learner.fit(train)
    value = 3 if name == "panel" else 0.2
    held_out = fitted.at(value).model.predict(x[~train])
    assert held_out.min() >= 0
    np.testing.assert_allclose(held_out.sum(axis=1), 1)
    # Every planted peak is in every sample, so presence says nothing.
    if name != "ppc-presence":
        assert (held_out.argmax(axis=1) == samples.y[~train]).mean() >= 0.65

    anew = fitted.at(value).classify(three_classes.spectra[84:90], samples.owner[84:90] - 42)
    np.testing.assert_allclose(anew, held_out[:3], atol=1e-4)

    again, x = learner.with_labels(np.where(train, samples.y, 0)).fit(train)
    np.testing.assert_array_equal(again.at(value).model.predict(x[~train]), held_out)


def test_the_smallest_study_gives_results_or_reasons():
    result = final(pipeline_of(planted_study(subjects=4)), *METHODS)
    reasons = {each.method.name: each.reason for each in result.comparison.failures}
    assert set(reasons) == {"lda", "qda", "top15-lda", "q5"}
    assert "one training sample" in reasons["qda"]
    assert result.finding == "No method does clearly better than guessing."


FRESH = """
import json, pathlib, sys
import msdash
from msdash.analysis.predict.model_file import read_model
from msdash.analysis.predict.prediction import predict
from tests.analysis.compare.planted import planted_study

new, given = planted_study(classes=3, subjects=3, seed=1), {}
for path in pathlib.Path(sys.argv[1]).iterdir():
    answers = predict(read_model(path.read_bytes(), path.name), new).answers
    given[path.name] = [each.verdict.probabilities.tolist() for each in answers]
print(json.dumps([given, "sklearn" in sys.modules]))
"""


def test_every_model_file_answers_in_a_fresh_process_as_the_page_did(tmp_path):
    study, new = planted_study(classes=3, subjects=18), planted_study(classes=3, subjects=3, seed=1)
    on_the_page = {}
    for name in METHODS:
        prediction = predict_in_study(pipeline_of(study, classifier=name), new)
        on_the_page[name] = [each.verdict.probabilities for each in prediction.answers]
        (tmp_path / name).write_text(model_json(prediction.model), encoding="utf-8")
    command = [sys.executable, "-c", FRESH, str(tmp_path)]
    done = subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    given, needs_scikit_learn = json.loads(done.stdout)
    assert not needs_scikit_learn
    for name in METHODS:
        np.testing.assert_allclose(given[name], on_the_page[name], atol=1e-9, err_msg=name)
