"""The first page and the methods, on a table with planted markers and a known design."""

import numpy as np
import pytest

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.verdict import verdict_of
from msdash.data.settings import Settings
from msdash.data.sheet import Roles, Sheet
from msdash.data.spectra import Spectrum
from msdash.data.study import Study
from msdash.models.classifiers import METHODS
from msdash.report.first_page import first_page
from msdash.report.methods import methods_by_topic
from tests.peaks.tables import as_study

MZ = np.array([2113.0, 2790, 3371, 3907, 4861, 5303, 6151, 7013, 8317, 9109])


def planted(fold=4.0):
    """32 subjects on two plates, each with a sample in duplicate on each of two days."""
    rng, subject = np.random.default_rng(0), np.arange(128) // 4
    heights = np.exp(5 + rng.normal(0, 0.1, (32, 10))[subject] + rng.normal(0, 0.05, (128, 10)))
    heights[subject >= 16, 3] *= fold
    columns = {
        "class": np.where(subject >= 16, "ill", "control"),
        "subject": subject,
        "sample": np.arange(128) // 2,
        "day": np.tile([2, 2, 4, 4], 32),
        "plate": np.where(subject % 4, "A", "B"),
    }
    roles = Roles(label="class", subject="subject", sample="sample", batch="plate")
    cells = {name: tuple(map(str, own)) for name, own in columns.items()}
    spectra = [Spectrum(f"s{n}", f"s{n}", "peaks", MZ, row) for n, row in enumerate(heights)]
    return Study(name="Planted", spectra=spectra, sheet=Sheet(size=128, columns=cells, roles=roles))


def page_of(study, **settings):
    pipeline = Pipeline(study, Settings(folds=4, **settings))
    return first_page(pipeline, verdict_of(pipeline))


def test_a_molecule_is_listed_by_its_main_ion_though_another_ranks_first():
    rng, mz = np.random.default_rng(0), np.array([*MZ[:5], 5001, *MZ[5:], 10_001])
    logs = rng.normal(5, 0.3, (60, mz.size))
    logs[:, -1] = 1 + logs[:, 5] + rng.normal(0, 0.1, 60)
    logs[1::2, [5, -1]] += [2, 1]
    study = as_study(mz, np.exp(logs))
    assert mz[Pipeline(study, Settings()).fit.ranking[0]] == 5001
    assert page_of(study).markers.rows[0][0] == pytest.approx(10_001)


def test_the_first_page_has_the_design_and_the_planted_marker():
    page = page_of(planted())
    assert page.material == "128 peak lists of 64 samples from 32 subjects were analysed."
    assert page.design.header == ["Class", "Subjects", "Samples", "Peak lists", "A", "B"]
    assert page.design.rows == [["control", 16, 32, 64, 12, 4], ["ill", 16, 32, 64, 12, 4]]
    mz, direction, fold, _, adjusted_p = page.markers.rows[0]
    assert (mz, direction) == (pytest.approx(3907), "higher in ill")
    assert fold == pytest.approx(4, rel=0.15) and adjusted_p < 1e-6
    areas = dict(line["name"].split(": AUC ") for line in page.figures[1].figure["data"][1:])
    assert list(areas) == ["Cross-validation", "In a new batch"]
    assert min(map(float, areas.values())) > 0.9


def test_the_nearest_molecules_are_not_called_markers():
    page = page_of(planted(fold=1))
    assert page.verdict.level == "no-evidence"
    assert page.markers.title.startswith("No markers") and page.markers.row_count == 3


def test_what_was_left_out_is_counted_in_spectra_and_once():
    study = planted()
    study = study.replace(sheet=study.sheet.replace(excluded={0, 1, 2}))
    text = methods_by_topic(Pipeline(study, Settings(where="day=2")))["Material"]
    assert text.startswith("62 peak lists from 31 subjects were analysed")
    assert "Only peak lists with day 2 were used." in text
    assert "64 peak lists outside that subset and 2 peak lists excluded beforehand" in text
    assert "control (15) and ill (16)" in text


@pytest.mark.parametrize("tuning", ["balanced", "errors"])
def test_the_methods_describe_each_classifier_s_own_fit(small_study, tuning):
    def said(**settings):
        topics = methods_by_topic(Pipeline(small_study, Settings(tuning=tuning, **settings)))
        return f"{topics['Classifier']} {topics['Validation']}"

    for name, method in METHODS.items():
        text = said(classifier=name)
        assert (f"“{method.title}”" in text) != method.is_ppc
        assert ("refitted the sites" in text) == method.on_peaks
        assert ("chose Δ" in text) == method.is_ppc
        assert ("forward selection" in text) == ("one standard error" in text) == (name == "panel")
        assert ("weighted equally" in text) == (tuning == "balanced")
    assert ("Platt" in said()) == (tuning == "balanced") and "Platt" in said(classifier="lda")
    error = "balanced error" if tuning == "balanced" else "error"
    assert f"cross-validated {error} was within one standard error" in said(delta_rule="one_se")


def test_a_column_of_sites_that_is_not_the_batch_is_a_caveat():
    study = planted()
    assert "The folds mix" not in str(page_of(study).caveats)
    unused = study.replace(sheet=study.sheet.with_roles(batch=""))
    assert "The folds mix the 2 values of “plate”" in str(page_of(unused).caveats)
