"""Each cure takes its warning away, does what its label says, and can be undone."""

import numpy as np
import pytest

import msdash
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.caution import Cure
from msdash.data.settings_file import SettingsFile
from msdash.readers.undo import undo, undoable
from msdash.report.methods import methods_paragraph
from tests.analysis.quality.studies import (
    cautions,
    simulated,
    with_noise,
    with_numbers,
    with_sheet,
)


def cured(study, cure):
    """The pipeline after the cure, whose change of the sheet is checked to be undoable."""
    after = undoable(cure.label, cure.applied_to)(study)
    if after.history:
        assert undo(after, after.history[-1].id).sheet == study.sheet
    return Pipeline(after, after.settings.replace(**cure.settings))


def left(pipeline):
    return cautions(pipeline.study, **pipeline.settings.overrides())


def copied(study, source, target):
    return with_numbers(study, target, study.spectra[source].intensity, study.spectra[source].mz)


@pytest.mark.parametrize(
    ("cells", "by", "column"),
    [
        (None, "similarity", "replicate group"),
        (3, "mouse", "mouse"),
        (6, "mouse", "replicate group"),
    ],
)
def test_replicates_are_grouped_into_the_true_subjects(cells, by, column):
    study = simulated(0, 24, 3, "peaks")
    # With 6, each class counts its mice from 1: the column alone would pair strangers.
    study = with_sheet(study, {"mouse": [f"m{row // cells}" for row in range(72)]} if cells else {})
    cure = cautions(study)["ungrouped-replicates"].cure
    assert cure.label == f"Group the replicates by {by}: 24 subjects"
    after = cured(study, cure)
    assert after.study.sheet.roles.subject == column
    assert np.ptp(after.samples.subject[after.samples.owner].reshape(24, 3), axis=1).max() == 0
    assert left(after) == {}


def test_copies_are_excluded_and_the_original_too_if_its_class_is_in_doubt():
    study = copied(copied(simulated(kind="peaks"), 0, 4), 2, 7)
    cure = cautions(study)["duplicates"].cure
    assert cure.label == "Exclude 2 copies and 1 original of doubtful class"
    assert msdash.analyze(study).warnings[0]["cure"]["exclude"] == ["s2", "s4", "s7"]
    assert left(cured(study, cure)) == {}


def test_a_confounder_is_adjusted_for_or_cut_to_the_overlap():
    rows, rng = np.arange(80), np.random.default_rng(0)
    plate = np.where(rows < 40, rows // 20, 2 + rows % 2)
    age = (50 + 15 * (rows % 2) + rng.normal(0, 9, 80)).round(1)
    study = with_sheet(simulated(0, 80, kind="peaks"), {"plate": plate})
    adjust, overlap = cautions(study)["confounded"].cures
    assert cured(study, adjust).design.batch_column == "plate"
    assert overlap.label.endswith("“plate” in which the classes overlap: 40 of 80 samples")
    assert cured(study, overlap).samples.rows.tolist() == list(range(40))
    assert left(cured(study, overlap)) == {}

    study = with_sheet(study, {"plate": rows // 20, "age": age})
    (adjust,) = cautions(study)["confounded"].cures
    assert adjust.label == "Adjust for “age” as a covariate"
    assert left(cured(study, adjust)) == {}
    assert cautions(with_sheet(study, {"plate": rows % 2}))["confounded"].cures == []


def test_the_matrix_region_is_skipped_only_where_it_is_analysed():
    study = simulated(kind="peaks", matrix=2.0)
    after = cured(study, cautions(study)["matrix-region"].cure)
    assert after.fit.model.sites.mz.min() > 1000
    assert left(after)["matrix-region"].cure is None


def test_a_small_class_can_be_left_out_if_two_remain():
    study = simulated(0, 36, kind="peaks", classes=3)
    study = study.replace(sheet=study.sheet.replace(excluded=frozenset(range(2, 20, 3))))
    cure = cautions(study)["small-sample"].cure
    assert cure.label == "Compare without other"
    assert left(cured(study, cure)) == {}
    assert cautions(study, classes=("control", "other"))["small-sample"].cure is None


def foreign(study, rows):
    """These spectra measured anew from one other material."""
    for row in rows:
        other = simulated(9, 1).spectra[0].intensity
        study = with_numbers(
            study, row, 1.0 * np.random.default_rng(row).poisson(np.roll(other, 37))
        )
    return study


def test_an_unusual_subject_is_told_from_failed_spectra_and_never_excluded():
    study = with_sheet(simulated(0, 24, 2), {"who": np.arange(48) // 2}, subject="who")
    # Subject 0 is foreign, both spectra of subject 2 failed, and one of subject 4 is a stray.
    study = with_noise(with_noise(foreign(study, [0, 1, 8]), 4), 5)
    found = cautions(study)
    assert found["unusual-subject"].title == "1 unusual subject"
    assert found["unusual-subject"].cures == []
    assert found["outlier"].cure.excluded == {4, 5, 8}
    assert list(left(cured(study, found["outlier"].cure))) == ["unusual-subject"]


def test_without_replicates_a_strain_of_several_subjects_is_no_outlier():
    study = simulated()
    assert list(cautions(foreign(study, [0, 1, 2]))) == ["unusual-subject"]
    assert list(cautions(foreign(study, [0]))) == ["outlier"]


@pytest.mark.parametrize(("column", "is_spared"), [("AFP", True), ("age", False), ("run", False)])
def test_a_result_of_the_disease_is_no_confounder_but_an_age_cannot_be_one(column, is_spared):
    levels = np.random.default_rng(0).normal(np.repeat([40, 55], 24), 6).round(1)
    study = simulated(subjects=48, kind="peaks")
    columns = {"class": ["control"] * 24 + ["case"] * 24, column: [*map(str, levels)]}
    study = with_sheet(study, columns)
    offered = [each for each in cautions(study)["confounded"].cures if "outcomes" in each.load]
    assert len(offered) == is_spared
    said = Cure("Said so", {}, {"outcomes": [column]})
    after = cured(study, offered[0] if offered else said)
    assert ("confounded" not in left(after)) == is_spared
    assert after.design.adjusted_for == []
    assert f"Named as results of the disease: “{column}”." in methods_paragraph(after)
    assert SettingsFile.of(after.study, after.settings).applied_to(study).sheet == after.study.sheet


def test_quality_controls_are_left_out_unasked_and_then_the_sex_can_be_adjusted_for():
    classes = ["control"] * 24 + ["case"] * 24 + ["Pooled QC"] * 12
    sex = [*"F" * 22, *"M" * 24, *"FF", *[""] * 12]
    marker = [f"{value:.1f}" for value in np.r_[np.arange(48) * 1.3, [np.nan] * 12]]
    study = simulated(subjects=60, kind="peaks")
    study = with_sheet(study, {"class": classes, "AFP": marker, "sex": sex})
    found = cautions(study, classes=["control", "case", "Pooled QC"])
    assert found["confounded"].title == "Confounded with “sex”"
    assert "without Pooled QC" in found["confounded"].advice
    assert cautions(study)["confounded"].cure.label == "Adjust for “sex” as a covariate"
