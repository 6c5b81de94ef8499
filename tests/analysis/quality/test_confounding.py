import numpy as np
import pytest
from scipy import stats

from msdash.analysis.quality.confounding import find_confounders
from msdash.data.design import design_of
from msdash.data.progress import silent
from msdash.data.samples import select_samples
from msdash.markers.confounders import association, categories, ranks
from tests.analysis.quality.studies import simulated, with_sheet

SIZE = 60
CASE = np.arange(SIZE) % 2
BY_CLASS = np.arange(SIZE) // 2 + 30 * CASE


@pytest.fixture(scope="module")
def study():
    return simulated(subjects=SIZE, kind="peaks")


def found(study, columns, **roles):
    study = with_sheet(study, columns, **roles)
    samples = select_samples(study, None)
    confounders = find_confounders(study, samples, design_of(study.sheet, samples), silent)
    return {each.column: each.evidence for each in confounders}


def test_the_effects_are_phi_squared_and_the_kruskal_wallis_eta_squared():
    rng, unit = np.random.default_rng(0), np.arange(400)
    y = unit % 3
    value = rng.normal(y, 1.5).round(1)
    level = np.digitize(value, [0, 1, 2])
    table = stats.contingency.crosstab(level, y).count
    chi2 = stats.chi2_contingency(table)
    expected = (chi2.statistic - chi2.dof) / 400
    assert association(categories(level, unit), y, 0.01, rng) == pytest.approx(expected, abs=0.002)
    expected = (stats.kruskal(*(value[y == k] for k in range(3))).statistic - 2) / 399
    assert association(ranks(value, unit), y, 0.01, rng) == pytest.approx(expected, abs=0.002)


def test_spots_that_hold_one_sample_each_are_no_confounder(study):
    own = [f"{'AB'[case]}{place // 3}" for case, place in zip(CASE, BY_CLASS, strict=True)]
    assert not found(study, {"spot": own})
    assert "plate" in found(study, {"plate": own})
    assert "spot" in found(study, {"spot": [name[0] for name in own]})
    assert "spot" in found(study, {"spot": [name[0] + "1" for name in own]})


def test_forty_unrelated_columns_rarely_raise_a_warning(study):
    alarms = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        columns = {f"plate {k}": rng.integers(0, 2 + k, SIZE) for k in range(20)}
        columns |= {f"measure {k}": rng.normal(size=SIZE) for k in range(20)}
        alarms += bool(found(study, columns))
    # At 2% a sheet, four or more in forty would happen once in a hundred times. Uncorrected, 13.
    assert alarms <= 3


def test_a_planted_imbalance_is_found_among_unrelated_columns(study):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        columns = {f"measure {k}": rng.normal(size=SIZE) for k in range(20)}
        columns["site"] = np.where((np.arange(SIZE) < 12) ^ (CASE == 1), "north", "south")
        columns["age"] = rng.normal(50 + 15 * CASE, 8).round()
        evidence = found(study, columns)
        assert evidence.keys() == {"site", "age"}
        assert "80% of the subjects of case but 20% of control" in evidence["site"]
        assert "the median is" in evidence["age"]


def test_replicates_do_not_multiply_the_evidence():
    study = simulated(subjects=12, repeats=8, kind="peaks")
    plate = np.array(list("ABABABABBAAB")).repeat(8)
    assert found(study, {"plate": plate})
    who = np.arange(12).repeat(8)
    assert not found(study, {"plate": plate, "who": who}, subject="who")


def test_a_slight_imbalance_in_a_large_study_raises_no_warning():
    unit = np.arange(5000)
    y = unit % 2
    level = y ^ (unit % 200 < 90)
    assert stats.chi2_contingency(stats.contingency.crosstab(level, y).count).pvalue < 1e-9
    assert association(categories(level, unit), y, 0.01, np.random.default_rng(0)) == 0


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("batch", CASE),
        ("freezer", np.where(CASE, "A", "B")),
        ("sex", np.where(CASE, "F", "M")),
        ("age at diagnosis", 40 + BY_CLASS),
        ("body mass index", 20 + BY_CLASS / 7),
        ("hemolysis grade", CASE * (BY_CLASS % 4)),
        ("tumour marker", 3.5 * BY_CLASS),
        ("number of drugs", BY_CLASS // 12),
        ("notes", np.where(BY_CLASS > 35, "lipaemic", "clear")),
        ("case mix", np.where(BY_CLASS > 25, "ward", "home")),
        ("tube type", np.where(CASE, "EDTA", "heparin")),
        ("folder", np.where(CASE, "day1", "day2")),
        ("run order", BY_CLASS),
        ("plate", BY_CLASS // 6 * 7 % 10),
        ("collected", [f"{1 + k % 28}/{1 + k // 28}/2020" for k in BY_CLASS]),
        ("acquired", [f"2020-03-01T10:{k:02}:00+01:00" for k in BY_CLASS]),
        ("transit (h)", [f"{k},5" if k % 9 else "NA" for k in BY_CLASS]),
    ],
)
def test_these_are_confounders(study, name, cells):
    assert list(found(study, {name: cells})) == [name]


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Sample ID", BY_CLASS),
        ("patient no", 1000 + BY_CLASS),
        ("x", BY_CLASS),
        ("y", 4_100_000 + 977 * BY_CLASS),
        ("z", np.where(CASE, 1 + BY_CLASS % 4, 0)),
        ("tube id", BY_CLASS),
        ("barcode", [f"X{k}" for k in BY_CLASS]),
        ("file", [f"{k}.txt" for k in BY_CLASS]),
        ("diagnosis", np.where(CASE, "NPC", "none")),
        ("group", CASE + 1),
        ("ill", np.where(CASE, "yes", "no")),
        ("folder", np.where(CASE, "Ca", "Co")),
        ("stage", np.where(CASE, 1 + BY_CLASS % 4, 0)),
        ("kind", np.where(CASE, np.where(BY_CLASS % 2, "case A", "case B"), "control")),
        ("survival", np.where(CASE, BY_CLASS.astype(str), "")),
        ("instrument", ["Microflex"] * SIZE),
        ("acquired", [f"2020-03-01T10:{k:02}:00" for k in range(SIZE)]),
    ],
)
def test_these_are_not_confounders(study, name, cells):
    assert found(study, {name: cells}) == {}


def test_classes_that_were_merged_are_no_confounder(study):
    subtype = np.where(CASE, np.where(BY_CLASS % 2, "HER2", "ERPR"), "control")
    study = with_sheet(study, {"what": subtype}, label="what")
    merged = study.replace(sheet=study.sheet.replace(merged={"HER2": "ill", "ERPR": "ill"}))
    assert found(merged, {}) == {}
