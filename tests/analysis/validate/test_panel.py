"""The small panel, on simulated lists of peaks with planted markers."""

import json

import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import Ridge

import msdash
from msdash.analysis.learners.learner import final_classifier, learner_of
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.nested import nested
from msdash.analysis.validate.panel import small_panel
from msdash.cli import main
from msdash.data.settings import Settings
from msdash.data.sheet import Roles, Sheet
from msdash.data.spectra import Spectrum
from msdash.data.study import Study
from msdash.models.panel import Panels, forward_selection
from msdash.report.validation import validation_section
from msdash.workspace.bundle import bundle_chunks

UP, DOWN, THIRD, TWIN = 8000.0, 5300.0, 6100.0, 7100.0
SECOND_ION = (UP + 1.00728) / 2
MZ = np.sort([*(2010 * 1.013 ** np.arange(45)), UP, DOWN, THIRD, TWIN, SECOND_ION])


def panel_study(seed=0, subjects=200, effect=1.6):
    """Three independent markers. UP has a second ion, and DOWN a twin of an unrelated mass."""
    rng, at = np.random.default_rng(seed), MZ.searchsorted
    y = np.arange(subjects) % 2
    level = rng.normal(size=(subjects, MZ.size))
    level[:, at([UP, DOWN, THIRD])] += effect * np.outer(y, [1.1, -1.1, 0.9])
    level[:, at([SECOND_ION, TWIN])] = level[:, at([UP, DOWN])] + rng.normal(0, 0.2, (subjects, 2))
    spectra = [
        Spectrum(f"s{row}", f"s{row}.txt", "peaks", MZ, (20 + own) ** 2)
        for row, own in enumerate(level)
    ]
    labels = {"class": tuple(("control", "case")[k] for k in y)}
    sheet = Sheet(size=subjects, columns=labels, roles=Roles(label="class"))
    return Study(name="Three markers", spectra=tuple(spectra), sheet=sheet, simulated=True)


def pipeline_of(study, **settings):
    return Pipeline(study, Settings(classifier="panel", folds=5, **settings))


@pytest.mark.parametrize("seed", range(3))
def test_three_complementary_markers_give_a_panel_of_about_three(seed):
    panel = small_panel(pipeline_of(panel_study(seed)))
    marker = {UP: "up", SECOND_ION: "up", DOWN: "down", TWIN: "down", THIRD: "third"}
    first = {marker.get(MZ[np.abs(MZ - m.mz).argmin()]): m for m in panel.molecules[:3]}
    assert set(first) == {"up", "down", "third"}
    assert len(panel.molecules) <= 4 and np.median(panel.fold_sizes) <= 4
    assert first["up"].ion in ("[M+H]+", "[M+2H]2+") and first["up"].folds == 5
    assert (first["up"].highest_in, first["down"].highest_in) == ("case", "control")
    assert first["up"].weights["case"] > 0 > first["down"].weights["case"]
    # The three are 2.9 standard deviations apart, at which the best rule errs on 7.5%.
    assert panel.performance.balanced_error.value == pytest.approx(0.085, abs=0.05)
    curve = panel.curve
    within = curve.error <= curve.error[curve.best] + curve.standard_error[curve.best] + 1e-9
    assert curve.sizes[within][0] == curve.sizes[curve.chosen] == len(panel.molecules)


def test_no_panel_has_two_ions_of_one_molecule():
    study = panel_study()
    panels, _ = learner_of(pipeline_of(study, max_peaks=50), lambda: None).fit(np.ones(200, bool))
    taken = panels.at(50).chosen_mz.round()
    assert np.isin([DOWN, TWIN], taken).all()
    assert np.isin(np.round([UP, SECOND_ION]), taken).sum() == 1


def test_a_larger_panel_tried_does_not_vouch_for_a_smaller_one():
    study = panel_study()
    study = study.after_trying(pipeline_of(study).settings)
    # The best single marker errs on 19%, and the three on 7.5%.
    assert small_panel(pipeline_of(study, max_peaks=1)).performance.balanced_error.value > 0.15


def test_the_weights_are_those_of_the_saved_model():
    pipeline = pipeline_of(panel_study())
    (classifier, x), first = final_classifier(pipeline), small_panel(pipeline).molecules[0]
    site, rows = classifier.model.used[0], np.tile(x.mean(axis=0), (2, 1))
    rows[1, site] += x[:, site].std()
    odds = np.diff(np.log(classifier.model.predict(rows))).ravel()
    assert odds[1] - odds[0] == pytest.approx(first.weights["case"])


def test_each_step_is_the_best_by_scikit_learns_ridge():
    rng = np.random.default_rng(0)
    y = np.arange(60) % 3
    x = rng.normal(size=(60, 12)) @ rng.normal(size=(12, 12)) + rng.normal(size=(3, 12))[y]
    z, targets = (x - x.mean(axis=0)) / x.std(axis=0), np.eye(3)[y]

    def loss(columns):
        ridge = Ridge(3).fit(z[:, columns], targets)
        return ((ridge.predict(z[:, columns]) - targets) ** 2).sum() + 3 * (ridge.coef_**2).sum()

    chosen = []
    for _ in range(5):
        chosen.append(min(set(range(12)) - set(chosen), key=lambda new: loss([*chosen, new])))
    assert forward_selection(x, y, np.arange(12), 5, True).tolist() == chosen


def test_with_many_samples_the_score_is_scikit_learns_discriminant():
    rng = np.random.default_rng(0)
    y = np.arange(6000) % 3
    x = rng.normal(size=(y.size, 4)) + rng.normal(size=(y.size, 1)) + rng.normal(size=(3, 4))[y]
    model = Panels.fit(None, x, y, np.ones(y.size), np.arange(4), 3).at(4).model
    expected = LinearDiscriminantAnalysis().fit(x, y).predict_proba(x)
    np.testing.assert_allclose(model.predict(x), expected, atol=0.01)


def test_the_command_and_the_report_list_the_panel(tmp_path, capsys):
    study = panel_study(subjects=60, effect=3)
    study = study.replace(settings=Settings(folds=3))
    (path := tmp_path / "study.msdash").write_bytes(b"".join(bundle_chunks(study)))
    assert main(["analyze", str(path), "--classifier", "panel", "--json"]) == 0
    listed = [each["mz"] for each in json.loads(capsys.readouterr().out)["panel"]["molecules"]]
    pipeline = Pipeline(study, study.settings.replace(classifier="panel"))
    assert listed == pytest.approx(final_classifier(pipeline)[0].chosen_mz)
    assert main(["analyze", str(path), "--classifier", "panel"]) == 0
    summary = capsys.readouterr().out.split("The panel has")[1]
    assert all(f"{mz:.1f}" in summary for mz in listed)
    section = validation_section(pipeline, nested(pipeline), None, None)
    table = next(part for part in section.parts if part.title == "Small panel").tables[0]
    assert table.columns[0].cells == pytest.approx(listed)
    assert msdash.analyze(study).panel is None
