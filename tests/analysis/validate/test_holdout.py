"""The locked test set: whole subjects, never learned from, and every evaluation recorded."""

import json
from collections import Counter

import numpy as np
import pytest

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.evaluations import performance_of
from msdash.analysis.validate.holdout import (
    batches,
    evaluate_test_set,
    lock_batch,
    lock_share,
    record_evaluation,
    unlock,
)
from msdash.analysis.validate.nested import nested, permutation_test
from msdash.analysis.validate.tried import after_searching, search_grid
from msdash.data.errors import InputError
from msdash.data.settings import Settings
from msdash.report.evaluation import evidence
from msdash.report.holdout import holdout_state
from msdash.report.validation import validation_section
from msdash.workspace.bundle import read_bundle
from msdash.workspace.store import Workspace
from tests.analysis.validate.peak_lists import peak_study, with_column, with_spectra_scrambled
from tests.workspace.studies import write_bundle

PLAIN, CLASSES = Settings(), ("control", "case")


def locked_cells(study, column):
    return Counter(study.sheet.columns[column][row] for row in study.locked_rows)


def open_stored(workspace, study_id, settings=PLAIN):
    evaluation = evaluate_test_set(Pipeline(workspace.open(study_id), settings))
    return workspace.update(study_id, lambda study: record_evaluation(study, evaluation))


def test_a_share_takes_whole_subjects_from_every_class():
    study = peak_study(subjects=36, repeats=3, classes=("a", "b", "c"))
    study = study.replace(sheet=study.sheet.replace(excluded=frozenset(range(0, 108, 3))))
    locked = lock_share(study, Settings(classes=("a", "b")), 0.25)
    assert locked_cells(locked, "class") == {"a": 9, "b": 9, "c": 9}
    assert set(locked_cells(locked, "subject").values()) == {3}


def test_a_batch_takes_its_subjects_other_spectra_too():
    study = peak_study(subjects=12, repeats=2)
    study = with_column(study, "batch", ["C", *study.sheet.columns["batch"][1:]])
    assert batches(study) == {"batch": {"A": 8, "B": 8, "C": 10}}
    assert lock_batch(study, PLAIN, "batch", "c").locked_rows == {0, 1, *range(16, 24)}


def test_what_cannot_be_locked_or_opened_is_refused():
    study = peak_study()
    confounded = with_column(study, "batch", study.sheet.columns["class"])
    with pytest.raises(InputError, match="fewer than two subjects of 'case'"):
        lock_batch(confounded, PLAIN, "batch", "case")
    with pytest.raises(InputError, match="no sample"):
        lock_share(peak_study(subjects=4), PLAIN, 0.5)
    locked = lock_share(study, PLAIN, 0.2)
    with pytest.raises(InputError, match="locked already"):
        lock_share(locked, PLAIN, 0.2)
    with pytest.raises(InputError, match="shuffled"):
        evaluate_test_set(Pipeline(locked, Settings(shuffle_labels=True)))


def test_locking_after_tuning_is_said():
    study = peak_study().after_trying(PLAIN)
    assert "after tuning" not in lock_share(study, PLAIN, 0.2).holdout.description
    tuned = study.after_trying(Settings(peak_width=0.002))
    assert "after tuning began: 2 settings" in lock_share(tuned, PLAIN, 0.2).holdout.description


def test_nothing_is_learned_from_it(small_study):
    locked = lock_share(small_study, PLAIN, 0.25)
    rows, labels = locked.locked_rows, locked.sheet.columns["class"]
    other = {"control": "cancer", "cancer": "control"}
    swapped = [other[label] if row in rows else label for row, label in enumerate(labels)]
    relabelled = with_column(locked, "class", swapped)
    first, second = (
        Pipeline(locked, PLAIN),
        Pipeline(with_spectra_scrambled(relabelled, rows), PLAIN),
    )
    assert len(first.samples) == 30
    np.testing.assert_array_equal(*(nested(p).performance.probabilities for p in (first, second)))
    assert (
        evaluate_test_set(first).probabilities
        == evaluate_test_set(Pipeline(relabelled, PLAIN)).probabilities
    )


def test_locked_copies_of_training_spectra_get_the_models_own_answers(small_study):
    twins = [0, 1, 38, 39]
    columns = {
        "class": (*(cells := small_study.sheet.columns["class"]), *(cells[row] for row in twins)),
        "subject": tuple(map(str, range(44))),
        "batch": ("first",) * 40 + ("second",) * 4,
    }
    study = small_study.replace(
        spectra=(*small_study.spectra, *(small_study.spectra[row] for row in twins)),
        sheet=small_study.sheet.replace(size=44, columns=columns),
    )
    pipeline = Pipeline(lock_batch(study, PLAIN, "batch", "second"), Settings(delta=0.1))
    expected = pipeline.curve.classifier(pipeline.fit.model, 0.1).model.predict(
        pipeline.fit.heights[twins]
    )
    np.testing.assert_allclose(evaluate_test_set(pipeline).probabilities, expected)


def test_a_subject_that_has_come_to_straddle_is_not_tested():
    locked = lock_batch(peak_study(), PLAIN, "batch", "C")
    subjects = [*locked.sheet.columns["subject"][:-1], "p1"]
    evaluation = evaluate_test_set(Pipeline(with_column(locked, "subject", subjects), PLAIN))
    assert (len(evaluation.y), evaluation.left_out) == (9, 1) and "s29" not in evaluation.names


def test_every_test_set_evaluation_is_recorded(tmp_path):
    workspace = Workspace(tmp_path)
    study_id = workspace.create(lock_share(peak_study(60, effect=2.5), PLAIN, 0.33))
    assert holdout_state(workspace.open(study_id), CLASSES)[-1] == "It has not been opened."
    open_stored(workspace, study_id)
    open_stored(workspace, study_id, Settings(delta=0.5))

    study = Workspace(tmp_path).open(study_id)
    first, second = study.evaluations
    write_bundle(study, tmp_path / "study.msdash")
    assert read_bundle(tmp_path / "study.msdash").evaluations == (first, second)
    assert performance_of(first).error.value <= 0.15 and performance_of(second).error.value == 0.5
    assert "Only the first" in holdout_state(study, CLASSES)[-1]

    assert not unlock(study).locked_rows
    again = lock_batch(unlock(study), PLAIN, "batch", "A")
    assert "2 earlier evaluations" in holdout_state(again, CLASSES)[-1]
    with pytest.raises(InputError, match="changed meanwhile"):
        record_evaluation(again, first)


@pytest.mark.parametrize("classes", [CLASSES, ("control", "case", "<b>odd</b>")])
def test_the_report_shows_it_only_once_opened_and_its_figures_name_nobody(classes):
    study = lock_share(peak_study(36, classes=classes), PLAIN, 0.33)
    narrowest = search_grid(Pipeline(study, PLAIN)).cells[0]
    pipeline = Pipeline(after_searching(study, [narrowest]), Settings(folds=10))
    result, evaluation = nested(pipeline), evaluate_test_set(pipeline)

    def named(section):
        tables = [table for part in section.with_parts() for table in part.tables]
        return {name for t in tables for c in t.columns if c.identifying for name in c.cells}

    closed = validation_section(pipeline, result, None, None)
    assert named(closed) == set(pipeline.samples.names)
    pipeline = Pipeline(record_evaluation(pipeline.study, evaluation), pipeline.settings)
    opened = validation_section(pipeline, result, 0.01, permutation_test(pipeline, 2))
    assert named(opened) - named(closed) == {f"s{row}" for row in study.locked_rows}
    assert not evidence(study, classes) and "of 12 samples" in evidence(pipeline.study, classes)[0]
    figures = [*opened.figures, *opened.parts[0].figures]
    assert {"search", "permutation", "test-set-roc"} < {each.name for each in figures}
    drawn = json.dumps([each.figure for each in figures], allow_nan=False)
    # The caption in `meta` is plain text, which Plotly never reads as markup.
    marked_up = [[each.figure["data"], each.figure["layout"] | {"meta": ""}] for each in figures]
    assert "<b>" not in json.dumps(marked_up)
    assert not any(f"{name}<br>" in drawn for name in named(opened))
    json.dumps(
        [table.rows for part in opened.with_parts() for table in part.tables], allow_nan=False
    )


def test_a_batch_of_one_class_can_be_tested():
    study = peak_study()
    study = with_column(
        study, "batch", ["late" if row in (1, 3, 5) else "early" for row in range(30)]
    )
    pipeline = Pipeline(lock_batch(study, PLAIN, "batch", "late"), PLAIN)
    pipeline = Pipeline(record_evaluation(pipeline.study, evaluate_test_set(pipeline)), PLAIN)
    section = validation_section(pipeline, nested(pipeline), None, None)
    table = next(each for each in section.parts[0].tables if each.name == "test-set-performance")
    values = {row[0]: row[2] for row in table.rows}
    assert values["Sensitivity"] == pytest.approx(1 - values["Error"])
    assert values["Specificity"] is None and values["AUC"] is None
