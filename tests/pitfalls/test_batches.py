"""Simulated studies measured in batches with shifts of their own."""

import json

import numpy as np
import pytest

import msdash
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.batch_effect import batch_effect
from msdash.analysis.quality.overview import Overview
from msdash.analysis.validate.batches import AcrossBatches
from msdash.analysis.validate.nested import Nested, nested
from msdash.cli import main
from msdash.data.errors import InputError
from msdash.report.batches import batches_sections
from msdash.report.methods import methods_paragraph
from tests.analysis.verdict.test_rule import erring
from tests.pitfalls.test_designs import MZ, SD, named, written


def in_batches(folder, plates, size=40, seed=0, shift=1.5):
    """Five markers of 1.4 SD. Each plate moves every peak by its own amount, in SDs."""
    folder.mkdir(exist_ok=True)
    moved = np.array([np.random.default_rng(k).normal(0, shift * SD, MZ.size) for k in plates])
    y, plate = np.arange(len(plates) * size) % 2, np.repeat(np.arange(len(plates)), size)
    logs = np.random.default_rng([seed, 99]).normal(0, SD, (y.size, MZ.size)) + moved[plate]
    logs[y == 1, :5] += 1.4 * SD
    return written(folder, logs, named(y), plate=[f"P{plates[k]}" for k in plate]), y


def error_on(model, files, y):
    rows = msdash.predict(model, *files).predictions
    return np.mean([row["class"] != true for row, true in zip(rows, named(y), strict=True)])


def test_leaving_out_a_batch_tells_the_error_on_new_batches(tmp_path):
    promised, across, true = [], [], []
    for study in range(4):
        files, _ = in_batches(tmp_path, range(3 * study, 3 * study + 3), seed=study)
        result = msdash.analyze(msdash.load(*files, batch="plate"))
        new = in_batches(tmp_path / "new", range(100 + 20 * study, 120 + 20 * study), 6, 50 + study)
        promised.append(result.nested["error"])
        across.append(result.across_batches["error"])
        true.append(error_on(result.model, *new))
    assert np.mean(true) > np.mean(promised) + 0.08
    assert np.mean(across) == pytest.approx(np.mean(true), abs=0.08)


@pytest.mark.parametrize(("plates", "is_worse"), [(2, False), (5, True)])
def test_a_gap_that_half_the_samples_could_cause_does_not_blame_the_batches(plates, is_worse):
    """The same 200 samples and errors: 30% in mixed folds, and 42% across batches."""
    usual, across = erring(0.3, 200), erring(0.42, 200)
    result = Nested(across, "ppc", (), (), np.empty(0, int), ())
    found = AcrossBatches("plate", result, np.ones(200, bool), (), plates, 0, 200 - 200 // plates)
    assert found.is_worse_than(usual) == is_worse
    assert found.is_worse_than(erring(0.15, 200))


def test_the_commands_give_one_error_across_batches(tmp_path, capsys):
    (table, sheet), _ = in_batches(tmp_path, range(3), 20)

    def run(command, *flags):
        assert main([command, str(table), "--samples", str(sheet), "--json", *flags]) == 0
        return json.loads(capsys.readouterr().out)

    result = run("analyze", "--batch", "plate")
    across = result["across_batches"]
    assert across.keys() == {*result["nested"], "column", "batches"}
    assert [each["batch"] for each in across["batches"]] == ["P0", "P1", "P2"]
    assert np.mean([each["error"] for each in across["batches"]]) == pytest.approx(across["error"])
    compared = run("compare", "--batch", "plate", "--validation", "batches", "--methods", "ppc")
    assert compared["methods"][0]["error"] == pytest.approx(across["error"])
    assert run("analyze", "--batch", "")["across_batches"] is None


@pytest.mark.parametrize("classifier", ["ppc", "knn"])
def test_correction_helps_in_known_batches_and_goes_with_the_model(tmp_path, classifier):
    study = msdash.load(*in_batches(tmp_path, range(3), shift=3)[0], batch="plate")
    plain = msdash.analyze(study, classifier=classifier)
    result = msdash.analyze(study, classifier=classifier, correct_batches=True)
    assert result.nested["error"] < plain.nested["error"] - 0.05
    assert result.peaks == plain.peaks

    result.model.save(tmp_path / "model.json")
    model = msdash.load_model(tmp_path / "model.json")
    files, y = in_batches(tmp_path / "new", range(3), seed=1, shift=3)
    known = error_on(model, files, y)
    assert known == pytest.approx(result.nested["error"], abs=0.1)
    assert "took 120 samples to be from its training" in msdash.predict(model, *files).cautions[0]
    files[1].write_text(files[1].read_text().replace(",P", ",Q"))
    assert error_on(model, files, y) > known
    assert "no “plate” for 120 samples" in msdash.predict(model, *files).cautions[0]


def test_correction_learns_nothing_from_shuffled_labels_and_needs_a_batch(tmp_path):
    files, _ = in_batches(tmp_path, range(3), shift=3)
    study = msdash.load(*files, batch="plate")
    result = msdash.analyze(study, correct_batches=True, shuffle_labels=True)
    assert result.nested["error"] == pytest.approx(0.5, abs=0.13)
    assert result.across_batches["error"] == pytest.approx(0.5, abs=0.13)
    with pytest.raises(InputError, match="role of the batch"):
        msdash.analyze(msdash.load(*files, batch=""), correct_batches=True)


def test_the_overview_and_the_report_show_what_the_batches_do(tmp_path):
    study = msdash.load(*in_batches(tmp_path, range(3), 20)[0], batch="plate")
    # Shifts of 1.5 SD, about the mean of three: 1.5 of every 2.5 parts of the variance.
    before, after = batch_effect(Overview(study, study.settings)).shares
    assert 0.4 < before < 0.65
    assert after < 0.02
    pipeline = Pipeline(study, study.settings.replace(correct_batches=True))
    (section,) = batches_sections(pipeline, nested(pipeline).performance)
    assert [row[:3] for row in section.tables[0].rows] == [[f"P{k}", 10, 10] for k in range(3)]
    assert "ComBat (Johnson 2007)" in methods_paragraph(pipeline)


@pytest.mark.realdata
def test_swabs_do_not_carry_over_to_another_country(real_data):
    study = msdash.load(real_data / "studies" / "swabs-four-countries", batch="country")
    result = msdash.analyze(study, classifier="rbf-svm")
    assert result.nested["balanced_error"] < 0.1
    assert 0.28 < result.across_batches["balanced_error"] < 0.46
