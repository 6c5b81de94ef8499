"""Saving an analysis, telling what changed under it, reopening it, and two side by side."""

from functools import cache

import numpy as np
import pytest

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.saved.changes import data_changes, is_in_view, other_changes, reopened
from msdash.analysis.saved.shared import shared_markers
from msdash.analysis.saved.snapshot import snapshot
from msdash.analysis.validate.holdout import lock_batch, unlock
from msdash.analysis.validate.nested import nested
from msdash.data.errors import InputError
from msdash.data.saved import SavedPeak
from msdash.data.settings import Settings
from msdash.readers.undo import undo, undoable
from msdash.report.saved import choice_rows, shared_sentence
from tests.analysis.validate.peak_lists import MZ, peak_study, with_column
from tests.workspace.studies import with_spectra

SETTINGS = Settings(folds=3, where="batch=A,B")


def with_design(study, **changes):
    return study.replace(sheet=study.sheet.replace(**changes))


@cache
def planted():
    """A study whose first six peaks differ, and its analysis."""
    study = with_design(peak_study(48, effect=3.0), excluded={0})
    return study, snapshot(Pipeline(study, SETTINGS), "Planted", {})


def test_it_holds_the_planted_markers_and_the_nested_error():
    study, saved = planted()
    results = saved.results
    assert sorted(each.mz for each in results.markers) == pytest.approx(MZ[:6], rel=0.002)
    assert (results.subjects, results.spectra) == ({"control": 15, "case": 16}, 31)
    assert results.errors[0].value == nested(Pipeline(study, SETTINGS)).performance.error.value
    assert results.level == "cross-validated"
    assert data_changes(saved, study) == other_changes(saved, study) == []


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda study: with_spectra(study, *study.spectra[:2]), ["2 spectra were added."]),
        (
            lambda study: with_column(study, "class", ("case", *study.sheet.columns["class"][1:])),
            ["The sheet's column “class” was edited."],
        ),
        (
            lambda study: study.replace(sheet=study.sheet.without_columns(["batch"])),
            ["The sheet's column “batch” was removed."],
        ),
        (
            lambda study: lock_batch(study, Settings(), "batch", "A"),
            ["A test set of 16 spectra was locked."],
        ),
        (lambda study: unlock(lock_batch(study, Settings(), "batch", "A")), []),
        (
            lambda study: with_column(study, "notes", "x" * 48),
            ["The sheet's column “notes” was added."],
        ),
        (lambda study: study.replace(sheet=study.sheet.with_roles(subject="class+subject")), []),
        (lambda study: with_design(study, excluded={5}, merged={"case": "ill"}), []),
    ],
)
def test_it_says_what_changed_under_it(change, said):
    study, saved = planted()
    assert data_changes(saved, change(study)) == said


def test_settings_tried_since_are_told():
    study, saved = planted()
    later = study.after_trying(SETTINGS).after_trying(Settings(peak_width=0.01))
    assert other_changes(saved, later)[0].startswith("1 more setting has been tried")


def test_reopening_puts_the_design_back_and_can_be_undone():
    study, saved = planted()
    later = with_column(with_spectra(study, study.spectra[0]), "notes", "x" * 49)
    later = with_design(later, excluded={7, 48}, merged={"case": "ill"})
    later = later.replace(sheet=later.sheet.with_roles(subject="class+subject", batch="batch"))
    later = lock_batch(later, Settings(), "batch", "C")
    assert not is_in_view(saved, later, SETTINGS)

    back = undoable("reopening", lambda study: reopened(saved, study))(later)
    assert (back.sheet.roles, back.sheet.merged) == (study.sheet.roles, {})
    assert (back.sheet.excluded, back.settings) == ({0, 48}, SETTINGS)
    assert (back.holdout, back.sheet.columns["notes"]) == (later.holdout, ("x",) * 49)
    assert is_in_view(saved, back, SETTINGS) and not is_in_view(saved, back, Settings())
    assert undo(back, back.history[-1].id).sheet == later.sheet


def test_it_is_not_reopened_without_a_column_that_it_needs():
    study, saved = planted()
    with pytest.raises(
        InputError, match="“Planted” was not reopened: there is no column 'subject'"
    ):
        reopened(saved, study.replace(sheet=study.sheet.without_columns(["subject"])))


def test_only_what_differs_is_listed():
    study, saved = planted()
    other = saved.replace(
        settings=SETTINGS.replace(where=(), classifier="lda", min_prevalence=0.2),
        design=saved.design.replace(excluded={0, 3}),
    )
    assert choice_rows([saved, other], study) == [
        ("Excluded", "1 spectrum", "2 spectra, among them s3"),
        ("Subset", "batch A or B", "all"),
        ("Minimum prevalence", "10%", "20%"),
        ("Classifier", "PPC", "Linear discriminant"),
    ]
    assert choice_rows([saved, saved], study) == []


def results_with(width, sites, classes=("control", "case")):
    """`sites` maps each m/z to the way that it goes: 0 if it does not differ."""
    peaks = [
        SavedPeak(
            mz=mz,
            differs=way != 0,
            adjusted_p=0.01 if way else 0.5,
            fold_change=2.0**way,
            direction=f"{'higher' if way > 0 else 'lower'} in {classes[1]}",
        )
        for mz, way in sites.items()
    ]
    subjects = dict.fromkeys(classes, 10)
    return planted()[1].results.replace(peaks=peaks, peak_width=width, subjects=subjects)


def masses(pairs):
    return [tuple(peak and peak.mz for peak in pair) for pair in pairs]


def test_markers_are_matched_within_the_peak_widths_and_never_with_a_neighbour():
    one = results_with(0.002, {1000: 1, 2000: 1, 3000: 1, 3004: 0, 4000: 1})
    other = results_with(
        0.004, {1002.9: -1, 2006.5: 1, 3000: 0, 3004: 1, 4000: 1}, ("case", "control")
    )
    shared = shared_markers(one, other)
    assert masses(shared.both) == [(1000, 1002.9), (4000, 4000)]
    assert masses(shared.first) == [(2000, None), (3000, 3000)]
    assert masses(shared.second) == [(None, 2006.5), (3004, 3004)]
    assert shared_sentence(shared, "a", "b") == (
        "2 peaks differ in both; 2 only in “a”, and 2 only in “b”. "
        "Of those in both, 1 goes opposite ways."
    )


@pytest.mark.parametrize("seed", range(5))
def test_what_is_shared_does_not_depend_on_the_order(seed):
    rng = np.random.default_rng(seed)
    one, other = (
        results_with(0.003, {mz: rng.integers(2) for mz in np.sort(rng.uniform(2000, 2200, size))})
        for size in (30, 10 * seed)
    )
    forth, back = shared_markers(one, other), shared_markers(other, one)
    assert sorted(masses(forth.both)) == sorted(pair[::-1] for pair in masses(back.both))
    assert len(forth.both) + len(forth.first) == len(one.markers)
    assert len(forth.both) + len(forth.second) == len(other.markers)
