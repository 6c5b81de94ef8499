import numpy as np
import pytest

from msdash.data.presets import PRESETS
from msdash.data.study import Holdout
from tests.analysis.quality.studies import (
    MZ,
    cautions,
    simulated,
    with_noise,
    with_numbers,
    with_sheet,
)

KINDS = pytest.mark.parametrize("kind", ["profile", "peaks"])
SEEDS = range(4)


@KINDS
@pytest.mark.parametrize("shape", [{}, {"peaks": 8}, {"subjects": 20}, {"classes": 3}])
def test_a_clean_study_raises_none(kind, shape):
    assert [cautions(simulated(seed, kind=kind, **shape)) for seed in SEEDS] == [{}] * len(SEEDS)


def test_the_demo_raises_none(demo):
    assert cautions(demo) == {}


@pytest.mark.parametrize("preset", PRESETS)
def test_no_protocol_raises_a_false_alarm(small_study, preset):
    assert cautions(small_study, preset=preset) == {}


@KINDS
def test_a_matrix_ion_that_follows_the_class_is_found_though_it_is_not_analysed(kind):
    for seed in SEEDS:
        found = cautions(simulated(seed, 60, kind=kind, matrix=1.5), mz_min=1000)
        assert list(found) == ["matrix-region"]
    study = simulated(subjects=60, kind=kind, matrix=1.5)
    assert cautions(study, shuffle_labels=True) == {}


def test_the_matrix_warning_names_the_class_and_the_ion():
    message = cautions(simulated(subjects=90, matrix=2, classes=3))["matrix-region"].message
    assert "“case” from the other classes" in message
    assert any(f"m/z {mz}." in message for mz in range(375, 384))


@KINDS
@pytest.mark.parametrize(("subjects", "repeats"), [(24, 2), (20, 3), (20, 8)])
def test_replicates_are_found_until_a_column_ties_them(kind, subjects, repeats):
    for seed in SEEDS[:2]:
        study = simulated(seed, subjects, repeats, kind)
        assert list(cautions(study)) == ["ungrouped-replicates"]
        tied = with_sheet(study, {"who": np.arange(subjects).repeat(repeats)}, subject="who")
        assert cautions(tied) == {}


def test_a_column_that_would_tie_the_replicates_is_named():
    study = with_sheet(simulated(0, 24, 2), {"mouse": [f"m{row // 2}" for row in range(48)]})
    found = cautions(study)
    assert list(found) == ["ungrouped-replicates"]
    assert "“mouse”" in found["ungrouped-replicates"].advice


def test_replicates_of_a_few_subjects_are_found():
    study = simulated(0, 40, 2)
    seconds = frozenset(range(21, 80, 2))
    study = study.replace(sheet=study.sheet.replace(excluded=seconds))
    assert list(cautions(study)) == ["ungrouped-replicates"]


@KINDS
def test_a_copy_is_found_and_goes_when_excluded(kind):
    study = simulated(kind=kind)
    study = with_numbers(study, 7, study.spectra[2].intensity, study.spectra[2].mz)
    found = cautions(study)
    assert list(found) == ["duplicates"]
    assert "s2 = s7" in found["duplicates"].message
    assert "different classes" in found["duplicates"].message
    assert "s7" not in found["duplicates"].anonymous
    assert cautions(study.replace(sheet=study.sheet.replace(excluded=frozenset([7])))) == {}


def test_of_the_locked_spectra_only_a_copy_is_told_of_and_never_by_name():
    study = with_noise(simulated(), 8).replace(holdout=Holdout(rows={7, 8}, description=""))
    assert cautions(study) == {}
    message = cautions(with_numbers(study, 7, study.spectra[2].intensity))["duplicates"].message
    assert "locked test set" in message
    assert "s7" not in message


def test_empty_flat_and_noisy_spectra_are_outliers_and_no_copies():
    for seed in SEEDS:
        study = with_noise(simulated(seed), 3)
        for row, level in {5: 0.0, 6: 0.0, 9: 17.0}.items():
            study = with_numbers(study, row, np.full(MZ.size, level))
        found = cautions(study)
        assert list(found) == ["outlier"]
        assert found["outlier"].title == "4 spectra stand out"


def test_an_empty_and_a_foreign_peak_list_are_outliers():
    study = with_numbers(simulated(kind="peaks"), 4, np.empty(0), np.empty(0))
    study = with_numbers(study, 11, np.ones(30), np.linspace(1234, 5678, 30))
    message = cautions(study)["outlier"].message
    assert message.startswith("2 of the 40")
    assert "s4: It has no peaks" in message
    assert "s11: It is unlike" in message


def test_a_small_class_is_counted_in_subjects():
    study = with_sheet(simulated(0, 19, 3), {"who": np.arange(19).repeat(3)}, subject="who")
    found = cautions(study)
    assert list(found) == ["small-sample"]
    assert "case (9)" in found["small-sample"].message
    assert "control" not in found["small-sample"].message
    # The Clopper-Pearson interval of 0 in 9 ends at 0.336.
    assert "34%" in found["small-sample"].message


def test_the_smallest_study_that_can_be_analysed():
    assert list(cautions(simulated(subjects=4))) == ["small-sample"]


def test_a_change_to_another_column_is_not_answered_from_the_cache():
    study = simulated()
    assert cautions(with_sheet(study, {"plate": [1] * 20 + [2] * 20})) == {}
    assert list(cautions(with_sheet(study, {"plate": [1, 2] * 20}))) == ["confounded"]


def only_columns(study, *names):
    sheet = study.sheet
    roles = {role: name for role, name in sheet.roles if name in names}
    columns = {name: sheet.columns[name] for name in names}
    return study.replace(sheet=sheet.replace(columns=columns, roles=roles))


@pytest.mark.realdata
def test_sepsis_is_confounded_by_the_instrument_s_own_dates(real_study):
    study = real_study("sepsis-bruker")
    assert "confounded" in cautions(study, classes=("control", "IS"))
    own_dates = only_columns(study, "class", "subject", "acquired (instrument)")
    message = cautions(own_dates, classes=("control", "IS"))["confounded"].message
    assert "control and IS have no day in common" in message


@pytest.mark.realdata
def test_breast_is_confounded_for_erpr_alone_and_has_no_matrix_effect(real_study):
    study = real_study("breast-seldi")
    erpr, her2 = (cautions(study, classes=("healthy", name)) for name in ("ERPR", "HER2"))
    assert "“series”" in erpr["confounded"].message
    assert "confounded" not in her2
    for found in (erpr, her2, cautions(study)):
        assert not {"matrix-region", "ungrouped-replicates"} & found.keys()


@pytest.mark.realdata
def test_ovarian_is_told_apart_by_its_matrix_region(real_study):
    assert "matrix-region" in cautions(real_study("ovarian-seldi"))


@pytest.mark.realdata
@pytest.mark.parametrize("name", ["sepsis-bruker", "prostate-peaks"])
def test_real_replicates_are_found_from_the_spectra_alone(real_study, name):
    study = real_study(name)
    assert "ungrouped-replicates" not in cautions(study)
    assert "ungrouped-replicates" in cautions(only_columns(study, "class"))
