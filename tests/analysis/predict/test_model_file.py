"""The model file: what it holds, that nothing is lost on the way, and what it refuses."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.predict.model_file import model_json, read_model
from msdash.analysis.predict.prediction import predict, predict_in_study
from msdash.analysis.predict.trained import train
from msdash.data.errors import InputError
from msdash.data.presets import PRESETS
from msdash.data.settings import Settings
from tests.analysis.predict.planted import CLASSES, DOWN, UP, as_listed, cohort

STORED = Path(__file__).parents[2] / "data" / "stored" / "model-v1.json"
TRAINING, NEW = cohort(16), cohort(6, "new", seed=1)


def through_the_file(pipeline):
    return read_model(model_json(train(pipeline)).encode(), "model.json")


def probabilities(prediction):
    return np.array([answer.verdict.probabilities for answer in prediction.answers])


@pytest.mark.parametrize("preset", PRESETS)
def test_the_file_answers_as_the_study_does_whatever_else_is_in_the_batch(preset):
    pipeline = Pipeline(TRAINING, Settings(preset=preset, delta=0.05))
    model = through_the_file(pipeline)
    fitted = train(pipeline).classifier.model.predict(pipeline.fit.heights)
    np.testing.assert_allclose(probabilities(predict(model, TRAINING)), fitted, rtol=1e-12)

    together = probabilities(predict(model, NEW))
    alone = [probabilities(predict_in_study(pipeline, NEW, [row]))[0] for row in (0, 3, 5)]
    np.testing.assert_allclose(together[[0, 3, 5]], alone, rtol=1e-12)


@pytest.mark.parametrize("metric", ["squared", "absolute", "binomial"])
def test_lists_of_peaks_and_every_distance_survive_the_file(metric):
    # Unequal classes, so that the dropped sites count in the binomial distance.
    study = cohort(15)
    study = study.replace(spectra=tuple(map(as_listed, study.spectra)))
    pipeline = Pipeline(study, Settings(metric=metric, delta=0.4))
    model = through_the_file(pipeline)
    assert not model.reference.has_profiles
    assert model.classifier.size < model.classifier.features.size
    fitted = train(pipeline).classifier.model.predict(pipeline.fit.heights)
    np.testing.assert_allclose(probabilities(predict(model, study)), fitted, rtol=1e-12)


def test_the_file_reads_from_the_top_and_names_nobody():
    text = model_json(train(Pipeline(TRAINING, Settings(delta=0.4))))
    content, lines = json.loads(text), text.splitlines()
    assert "person" not in text
    assert content["classes"] == [{"name": name, "samples": 8} for name in CLASSES]
    selected = [site for site in content["sites"] if site["selected"]]
    np.testing.assert_allclose([site["mz"] for site in selected], [UP, DOWN], rtol=0.001)
    assert max(map(len, lines[: lines.index('  "fitness": {')])) < 250
    assert lines[-3].startswith('    "mz": [2000.0,')


def test_a_model_of_format_version_1_opens_and_answers_by_the_paper_s_formula():
    content = json.loads(STORED.read_bytes())
    assert content["format_version"] == 1
    # Both markers part the classes cleanly: shares of 0 and 1, which Δ moves inward. So each adds
    # Δ² to the squared distance from the sample's own class, and (1 - Δ)² to the other's.
    delta = content["settings"]["delta"]
    odds = np.exp(2 * ((1 - delta) ** 2 - delta**2) / 2)
    prediction = predict(read_model(STORED.read_bytes(), STORED.name), NEW)
    top_probability = max(prediction.answers, key=lambda answer: answer.verdict.probabilities.max())
    assert top_probability.verdict.probabilities.max() == pytest.approx(odds / (1 + odds))
    assert [answer.called(0) for answer in prediction.answers] == [0, 1] * 3


@cache
def blend():
    """The file of a model that has most kinds of step."""
    return model_json(train(Pipeline(TRAINING, Settings(classifier="auto"))))


def changed(path, value, text=None):
    content = inner = json.loads(text or STORED.read_bytes())
    for key in path[:-1]:
        inner = inner[key]
    inner[path[-1]] = value
    return json.dumps(content).encode()


@pytest.mark.parametrize(
    ("path", "value", "told"),
    [
        (["format_version"], 99, "a newer msdash wrote it"),
        (["format"], "msdash-settings", "not an msdash model file"),
        (["settings", "baseline"], "future", "baseline cannot be 'future'"),
        (["settings", "future"], 1, "no setting 'future'"),
        (["settings", "delta"], None, "damaged"),
        (["classes", 1, "name"], "Control", "damaged"),
        (["sites", 0, "shares"], [0.5], "damaged"),
        (["sites", 0, "shares"], [0.5, 1.5], "damaged"),
        (["sites", 0, "split"], float("nan"), "damaged"),
        (["sites", 0, "mz"], 1234.5, "damaged"),
        (["fitness", "patterns", 0], [0.1], "damaged"),
        (["reference", "mz", 10], 1.0, "damaged"),
        (["reference"], None, "damaged"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused_by_name(path, value, told):
    with pytest.raises(InputError, match=f"^mine.json: .*{told}"):
        read_model(changed(path, value), "mine.json")


TREES = ["steps", 0, "members", 1, 1]


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (["steps"], []),
        (["steps", 0, "step"], "os.system"),
        (["steps", 0, "weights"], [1.0]),
        (["steps", 1, "slope"], "1"),
        (["steps", 1, "offset"], [0.0]),
        ([*TREES, "left", -1], 0),
        ([*TREES, "feature", 0], 10**6),
        ([*TREES, "threshold", 0], float("nan")),
        (["probe", "columns", 0], 10**6),
        (["sites"], []),
    ],
)
def test_steps_that_do_not_fit_together_are_refused(path, value):
    assert json.loads(blend())["steps"][0]["members"][1][1]["step"] == "trees"
    with pytest.raises(InputError, match=r"^mine\.json: .*damaged"):
        read_model(changed(path, value, blend()), "mine.json")


@settings(max_examples=60)
@given(st.data())
def test_no_damage_gets_past_as_anything_but_a_message_or_an_answer(data):
    text = data.draw(st.booleans()) and blend()
    path, inner = (
        (["steps"], json.loads(text)["steps"]) if text else ([], json.loads(STORED.read_bytes()))
    )
    while isinstance(inner, dict | list) and inner and (not path or data.draw(st.integers(0, 3))):
        path.append(data.draw(st.sampled_from(list(inner) if isinstance(inner, dict) else [0, -1])))
        inner = inner[path[-1]]
    value = data.draw(st.sampled_from([None, -1, 0, 1e300, "", "x", [], {}, True]))
    try:
        answers = predict(
            read_model(changed(path, value, text), "mine.json"), cohort(1, seed=1)
        ).answers
    except InputError:
        return
    verdict = answers[0].verdict
    assert (
        any(answers[0].flags)
        if verdict is None
        else verdict.probabilities.sum() == pytest.approx(1)
    )
