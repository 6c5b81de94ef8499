"""Answers for new samples: the calls, the peaks behind them, the flags and the validation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binomtest

from msdash.analysis.learners.learner import final_classifier
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.predict.external import evaluate_cohort, not_counted
from msdash.analysis.predict.new_samples import other_class_rows, unlabelled_rows
from msdash.analysis.predict.prediction import predict, predict_in_study
from msdash.analysis.predict.trained import train
from msdash.analysis.validate.evaluations import performance_of
from msdash.data.progress import Cancelled
from msdash.data.settings import Settings
from msdash.data.spectra import Spectrum
from msdash.data.study import Holdout
from msdash.models.classifiers import METHODS
from msdash.report.predict import cautions, predictions_section, remarks
from msdash.web.pages.predict.grids import sample_contents
from tests.analysis.predict.planted import (
    CLASSES,
    DOWN,
    MASSES,
    MZ,
    UP,
    acquire,
    as_listed,
    cohort,
    study_of,
)
from tests.encoded import readable

TRAINING, NEW = cohort(24), cohort(14, "new", seed=1)
PIPELINE = Pipeline(TRAINING, Settings(delta=0.35))
CASE = acquire("case", True, 99)


def altered(mz=MZ, intensity=CASE.intensity, kind="profile"):
    return Spectrum("odd", "odd.csv", kind, np.array(mz), np.array(intensity, dtype=np.float32))


def test_the_list_makes_duplicate_names_unique_by_their_folders():
    spectra = [replace(CASE, name="1", source=f"plate/{folder}/1/fid") for folder in "ab"]
    _, rows, _ = sample_contents(predict_in_study(PIPELINE, study_of(spectra)), 0, ["blue", "red"])
    assert [row["name"] for row in rows] == ["1 (a)", "1 (b)"]


def test_new_samples_are_called_by_the_planted_peaks():
    answers = predict_in_study(PIPELINE, NEW).answers
    assert [answer.called(0) for answer in answers] == [0, 1] * 7
    for answer, levels in zip(answers, (["absent", "high"], ["high", "absent"]), strict=False):
        contributions = sorted(answer.verdict.contributions[:2])
        np.testing.assert_allclose([each.mz for each in contributions], [UP, DOWN], rtol=0.001)
        assert [each.level for each in contributions] == levels
        low, high = sorted(answer.verdict.probabilities)
        assert sum(each.weight for each in answer.verdict.contributions) == pytest.approx(
            np.log(high / low)
        )


def test_a_sample_is_undecided_under_the_threshold_and_on_a_tie():
    answer = predict_in_study(PIPELINE, NEW, [1]).answers[0]
    sure = answer.verdict.probabilities.max()
    assert [answer.status(each) for each in (sure, sure + 0.001)] == ["called", "undecided"]
    no_peaks = predict_in_study(PIPELINE.replace(delta=0.5), NEW, [1])
    assert no_peaks.answers[0].status(0) == "undecided"
    assert "no peak is left" in cautions(no_peaks)[0]
    on_the_edge = PIPELINE.replace(delta=0.49, tuning="errors")
    assert "only 50.5%" in cautions(predict_in_study(on_the_edge, NEW, [1]))[0]


@pytest.mark.parametrize("method", METHODS)
def test_every_method_answers_as_its_own_fit_does_on_one_sample_alone(method):
    answers = predict_in_study(PIPELINE.replace(classifier=method), NEW, range(4)).answers
    alone = final_classifier(PIPELINE.replace(classifier=method))[0].classify(
        NEW.spectra[3:4], np.zeros(1, int)
    )[0]
    np.testing.assert_allclose(answers[3].verdict.probabilities, alone, atol=1e-4)
    if not METHODS[method].on_peaks:
        assert answers[3].verdict.contributions == ()
    elif method in ("lasso", "forest", "ppc-half-width"):
        first = answers[3].verdict.contributions[0]
        assert first.weight > 0
        assert min(abs(first.mz / UP - 1), abs(first.mz / DOWN - 1)) < 0.001


MISFITS = {
    "empty": [altered(intensity=0 * MZ), altered([], [])],
    "flat": [altered(intensity=0 * MZ + 7)],
    "kind": [as_listed(CASE)],
    "range": [altered(MZ[:2500], CASE.intensity[:2500]), altered(MZ[200:], CASE.intensity[200:])],
    "coarse": [altered(MZ[::6], CASE.intensity[::6])],
    "few-peaks": [acquire("blank", True, 1, strength=0), acquire("few", True, 1, MASSES[:4])],
    "unlike": [
        acquire("other", True, 1, np.geomspace(2060, 3900, 31)),
        acquire("miscalibrated", True, 1, MASSES * 1.004),
    ],
}


@pytest.mark.parametrize("method", ["ppc", "q5"])
def test_what_does_not_fit_is_flagged_and_leaves_the_others_answers_alone(method):
    misfits = [(code, one) for code, spectra in MISFITS.items() for one in spectra]
    batch = study_of([*(one for _, one in misfits), CASE])
    *flagged, fitting = predict_in_study(PIPELINE.replace(classifier=method), batch).answers
    assert [answer.flags[0].code for answer in flagged] == [code for code, _ in misfits]
    assert all(answer.verdict is None and answer.status(0) == "flagged" for answer in flagged)
    alone = predict_in_study(PIPELINE.replace(classifier=method), study_of([CASE])).answers[0]
    np.testing.assert_allclose(
        fitting.verdict.probabilities, alone.verdict.probabilities, rtol=1e-6
    )


def test_a_model_of_peak_lists_flags_whole_spectra_and_lists_cut_short():
    model = train(
        Pipeline(TRAINING.replace(spectra=tuple(map(as_listed, TRAINING.spectra))), Settings())
    )
    listed = as_listed(CASE)
    batch = study_of([CASE, altered(listed.mz[:12], listed.intensity[:12], "peaks"), listed])
    flags = [answer.flags[0] for answer in predict(model, batch).answers]
    assert [flag and flag.code for flag in flags] == ["kind", "range", None]


def test_a_bad_replicate_is_left_out_and_told():
    twin, other = acquire("twin", True, 98), MISFITS["unlike"][0]
    batch = study_of([CASE, other, CASE, twin, twin, other], sample="abbabc")
    clean, spoilt, lost = predict_in_study(PIPELINE.replace(classifier="logistic"), batch).answers
    np.testing.assert_allclose(spoilt.verdict.probabilities, clean.verdict.probabilities)
    assert remarks(spoilt)[0] == "1 of its 3 spectra went unused."
    assert lost.verdict is None


@pytest.mark.parametrize("method", ["ppc", "lasso"])
def test_new_spectra_are_corrected_by_the_calibrant_that_their_sheet_names(method):
    standard = acquire("calibrant", False, 5)
    labels = (*TRAINING.sheet.labels(), "")
    known = {"calibrate": "calibrant", "known_masses": MASSES[::4].tolist(), "mass_tolerance": 0.01}
    pipeline = Pipeline(study_of([*TRAINING.spectra, standard], label=labels), Settings(**known))
    off = [replace(one, mz=MZ * 1.006, digest="") for one in (CASE, replace(standard, name="mix"))]
    batch = study_of([off[0], replace(off[1], source="mix.csv"), NEW.spectra[0]])
    batch = batch.replace(sheet=batch.sheet.replace(columns={"calibrant": ("mix", "", "lost")}))
    corrected, without = predict_in_study(pipeline.replace(classifier=method), batch).answers
    assert corrected.called(0) == 1
    assert without.flags[0].code == "calibration"


def test_only_samples_that_are_new_count_as_external():
    copy = replace(TRAINING.spectra[0], name="copy", mz=MZ + 0.001, digest="")
    others = [acquire(f"x{n}", True, 50 + n) for n in range(3)]
    batch = study_of(
        [*NEW.spectra[:10], copy, *others, MISFITS["flat"][0]],
        # Two of the ten carry the wrong class; the spelling of the others does not matter.
        label=[
            "case",
            "control",
            *["Control", "CASE"] * 4,
            "control",
            "case",
            "case",
            "QC",
            "case",
        ],
        subject=[*"abcdefghij", "k", "k", " PERSON3", "l", "m"],
    )
    prediction = predict_in_study(PIPELINE, batch)
    left_out = {why: [a.name for a in some] for why, some in not_counted(prediction).items()}
    assert left_out == {
        "spectrum": ["copy"],
        "subject": ["x0", "x1"],
        "class": ["x2"],
        "flagged": ["odd"],
    }
    performance = performance_of(evaluate_cohort(prediction))
    assert performance.confusion.tolist() == [[4, 1], [1, 4]]
    assert performance.error == pytest.approx(
        (0.2, *binomtest(2, 10).proportion_ci(method="wilson"))
    )

    section = predictions_section(prediction, 0.9, TRAINING)
    told = " ".join(text for part in section.with_parts() for text in part.paragraphs)
    assert "2 of 10 samples misclassified" in told
    assert "2 samples of a subject in the training set" in told
    assert "new3" not in readable([told, section.figures])
    assert [each.title for each in section.tables[0].columns if each.identifying] == ["Sample"]


def test_the_locked_test_set_is_never_predicted():
    extra = [acquire(f"x{n}", True, 60 + n) for n in range(4)]
    study = study_of(
        [*TRAINING.spectra, *extra],
        label=[*TRAINING.sheet.labels(), "", "", "", "QC"],
        subject=[*TRAINING.sheet.cells("subject"), "free", "locked", "person1", "pool"],
    ).replace(holdout=Holdout(rows={0, 1, 25}, description=""))
    assert (unlabelled_rows(study), other_class_rows(study, CLASSES)) == ([24], [27])
    dropped = study_of([study.spectra[0], extra[2]], label=CLASSES, subject=["z", "person1"])
    prediction = predict_in_study(Pipeline(study, PIPELINE.settings), dropped)
    assert prediction.answers[0].verdict is None
    assert evaluate_cohort(prediction) is None


def test_shuffled_labels_predict_at_chance():
    errors = []
    for seed in range(12):
        shuffled = PIPELINE.replace(shuffle_labels=True, seed=seed, delta=0)
        prediction = predict_in_study(shuffled, NEW)
        errors.append(performance_of(evaluate_cohort(prediction)).error.value)
    assert 0.3 < np.mean(errors) < 0.7
    assert "shuffled" in cautions(prediction)[0]


def test_prediction_can_be_cancelled_between_samples():
    def stop(share, activity):
        if activity.startswith("Sample 13"):
            raise Cancelled

    with pytest.raises(Cancelled):
        predict_in_study(PIPELINE, NEW, progress=stop)


@pytest.mark.realdata
@pytest.mark.parametrize(
    ("own", "other"), [("sepsis-bruker", "bacteria-bruker"), ("breast-seldi", "ovarian-seldi")]
)
def test_real_spectra_are_flagged_if_of_another_study_and_rarely_if_held_out(
    real_study, own, other
):
    study, settings = real_study(own), Settings(mz_min=2100, mz_max=19_000)
    whole = Pipeline(study, settings)
    held = whole.samples.rows[(whole.fold_of % 3 == 0)[whole.samples.owner]].tolist()
    model = train(Pipeline(study.replace(holdout=Holdout(rows=held, description="")), settings))

    def codes(spectra):
        return [a.flags[0] and a.flags[0].code for a in predict(model, study_of(spectra)).answers]

    assert np.mean([bool(code) for code in codes([study.spectra[row] for row in held])]) < 0.1
    assert set(codes(real_study(other).spectra[::8])) <= {"unlike", "few-peaks"}
