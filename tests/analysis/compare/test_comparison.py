import json
from types import SimpleNamespace

import numpy as np
import pytest

import msdash
from msdash.analysis.compare.checks import with_shuffles
from msdash.analysis.compare.comparison import Comparison, Outcome, compare
from msdash.analysis.compare.plan import LINEUPS, Plan, make_plan
from msdash.analysis.compare.results import choices, comparison_results
from msdash.analysis.learners.features import tables_for
from msdash.analysis.learners.learner import final_classifier
from msdash.cli import main
from msdash.data.errors import InputError
from msdash.data.peaks import Peaks
from msdash.data.progress import Cancelled
from msdash.data.study import Holdout
from msdash.models.classifiers import METHODS
from msdash.models.method import Method
from msdash.peaks.outline import Outline
from msdash.report.compare import methods_section
from msdash.validation.nested import Trial
from tests.analysis.compare.planted import MARKERS, MASSES, final, pipeline_of, planted_study


@pytest.fixture(scope="module")
def pipeline():
    return pipeline_of(planted_study())


def test_planted_markers_are_chosen_in_every_split_and_the_report_says_so(pipeline):
    result = final(pipeline, "ppc-presence", "lda", "ppc", top=2)
    assert result.rows[0].error.value == 0
    assert [result.verdict(row) for row in result.rows][-2:] == ["Within the noise", "Worse"]
    assert result.guessing == 0.5

    chosen = choices(result.comparison, pipeline.settings.peak_width)
    assert [each.name for each in chosen.methods][-2:] == ["lda", "ppc"]
    np.testing.assert_allclose(np.sort(chosen.mz[:2]), MARKERS[:2], rtol=1e-3)
    assert (chosen.share[-2, :2] == 1).all()
    table = methods_section(result, chosen, ["#000000"] * 2).tables[0]
    assert table.rows[-1][:2] == ["Presence-only PPC", 0.5]


@pytest.mark.parametrize(
    ("errors", "words"),
    [
        ({"ppc": 14, "lda": 12}, "No method does clearly better than guessing"),
        ({"ppc": 1, "lda": 1, "qda": 12}, "No method does better than PPC"),
        ({"ppc": 3, "lda": 1}, "its lead over PPC is within the noise"),
        ({"ppc": 12, "lda": 1, "qda": 2}, "does clearly better than PPC"),
        ({"ppc": 12, "lda": 1}, "Linear discriminant does clearly better than the rest"),
        ({"qda": 2, "lda": 2}, "share the lowest balanced error"),
    ],
)
def test_the_finding_claims_no_more_than_the_errors_show(pipeline, errors, words):
    samples, none = pipeline.samples, np.empty(0)

    def outcome(name):
        called = np.where(np.arange(30) < errors[name], 1 - samples.y, samples.y)
        one = np.ones(1)
        trial = Trial(one, one, one, one, np.eye(2)[called], one, none, none, "")
        return Outcome(METHODS[name], pipeline.settings, trial)

    outcomes, everyone = tuple(map(outcome, errors)), np.ones((1, 30), dtype=bool)
    assert (
        words
        in comparison_results(
            Comparison(Plan(tuple(errors)), samples, everyone, outcomes, True), 0
        ).finding
    )


@pytest.mark.parametrize("scheme", ["leave-one-out", "splits"])
def test_other_schemes(pipeline, scheme):
    result = final(pipeline, "naive-bayes", scheme=scheme, top=2, select="welch")
    (row,) = result.rows
    assert (len(row.split_errors), row.uses, row.error.value, row.auc) == (30, "2 peaks", 0, 1)
    # Testing a subject many times does not narrow the interval.
    assert row.error.high > 0.1


@pytest.mark.parametrize("folds", [3, 10])
def test_with_one_setting_tried_ppc_has_the_same_error_as_in_analyze(small_study, folds):
    validated = msdash.analyze(small_study, folds=folds).nested
    (row,) = final(pipeline_of(small_study, folds=folds), "ppc").rows
    assert row.confusion.tolist() == validated["confusion"]
    assert (row.error.value, row.auc) == pytest.approx((validated["error"], validated["auc"]))


def test_a_chosen_delta_is_used_to_predict_but_not_to_compare(small_study):
    pipeline = pipeline_of(small_study, delta=0.5)
    assert final(pipeline, "ppc").rows[0].size > 0
    own = pipeline.replace(delta=0.2, tuning="errors")
    expected = own.fit.model.probabilities(own.fit.heights, np.array([0.2]))[0]
    found = final_classifier(own)[0].classify(own.spectra, own.samples.owner)
    np.testing.assert_allclose(found, expected)


@pytest.mark.parametrize("preset", ["auto", "wagner"])
def test_a_missed_peak_is_filled_in_on_the_scale_of_the_called_ones(preset):
    plain = pipeline_of(planted_study(), preset=preset)
    everyone = np.ones(30, dtype=bool)

    def table(pipeline, fill):
        own, x = tables_for(METHODS["lda"], pipeline.replace(fill_missing=fill), lambda: None)(
            plain.samples.y, everyone
        )
        return SimpleNamespace(x=x, mz=own.mz)

    # The tallest peaks are still called at the strictest threshold that loses any.
    strict = next(
        own
        for snr in (10, 20, 40, 70, 100)
        if (table(own := plain.replace(snr=snr), False).x == 0).mean() > 0.1
    )
    gaps, filled, truth = table(strict, False), table(strict, True), table(plain, False)
    np.testing.assert_array_equal(filled.x[gaps.x != 0], gaps.x[gaps.x != 0])
    expected = truth.x[:, np.abs(truth.mz - gaps.mz[:, None]).argmin(axis=1)]
    ratio = filled.x / np.where(expected > 0, expected, np.nan)
    missed, called = (np.nanmedian(ratio[where]) for where in (gaps.x == 0, gaps.x != 0))
    assert missed == pytest.approx(called, rel=0.25)


def test_filled_heights_follow_the_scale_of_merged_peaks():
    outline = Outline(
        np.arange(3.0), np.array([[2, 1, 4], [5, 6, 7]], np.float32), *np.empty((2, 0))
    )
    twice_as_tall = Peaks(np.array([0.5, 2.5]), np.array([4.0, 8.0]), np.array([0, 0]), 2)
    outline.scale_to(twice_as_tall)
    np.testing.assert_allclose(outline.intensity, [[4, 2, 8], [5, 6, 7]])


def test_locked_samples_take_no_part():
    study = planted_study()
    locked = study.replace(holdout=Holdout(rows=frozenset(range(20, 30)), description="Ten"))
    others = study.spectra[:20] + planted_study(seed=1).spectra[20:]
    first, second = (
        final_classifier(pipeline_of(each, classifier="q5"))[0].classify(
            study.spectra[20:], np.arange(10)
        )
        for each in (locked, locked.replace(spectra=others))
    )
    np.testing.assert_array_equal(first, second)
    assert final(pipeline_of(locked), "lda").rows[0].confusion.sum() == 20


def test_peak_lists_refuse_whole_spectrum_methods_and_the_rest_go_on():
    lists = pipeline_of(planted_study(kind="peaks"))
    result = final(lists, "q5", "logistic", "wavelet-centroids")
    assert [row.method.name for row in result.rows] == ["logistic"]
    assert [each.reason.split(".")[0] for each in result.comparison.failures] == [
        "It needs whole spectra, and this study holds lists of peaks"
    ] * 2
    assert all(METHODS[name].on_peaks for name in make_plan("short", False).methods)
    fitted, _ = final_classifier(lists.replace(classifier="shrinkage-lda"))
    new = planted_study(kind="peaks", seed=1, subjects=4).spectra
    assert fitted.size == MASSES.size
    assert fitted.classify(new, np.arange(4)).argmax(axis=1).tolist() == [0, 1, 0, 1]


def test_a_method_that_breaks_says_why(pipeline, monkeypatch):
    broken = Method("broken", "Broken", "", (lambda training: np.linalg.inv(np.zeros((2, 2))),))
    monkeypatch.setitem(METHODS, "broken", broken)
    steps = list(compare(pipeline, Plan(("broken", "lda"))))
    assert [(len(step.results), step.finished) for step in steps] == [(1, False), (2, True)]
    assert "Singular matrix" in steps[-1].failures[0].reason
    assert steps[-1].outcomes[0].method.name == "lda"


def test_cancelling_stops_within_a_fold_and_finished_methods_are_kept():
    pipeline, plan, seen = pipeline_of(planted_study(seed=2)), Plan(("lda", "forest")), []

    def progress(share, activity):
        seen.append(activity)
        if seen.count("Random forest: 1 of 3") == 3:
            raise Cancelled

    for runs_lda in (True, False):
        seen.clear()
        with pytest.raises(Cancelled):
            list(compare(pipeline, plan, progress))
        assert ("Linear discriminant: 1 of 3" in seen) == runs_lda


def test_a_setting_reruns_only_the_methods_that_it_concerns(pipeline):
    def rerun(plan, **changes):
        seen = set()
        list(compare(pipeline.replace(**changes), plan, lambda _, text: seen.add(text)))
        return {text.split(":")[0] for text in seen if ":" in text}

    names = ("ppc", "lda", "top15-lda", "q5")
    rerun(Plan(names))
    assert rerun(Plan(names, top=3)) == {"Linear discriminant"}
    assert rerun(Plan(names), metric="absolute") == {"PPC"}
    assert rerun(Plan(names), peak_width=0.004) == {"PPC", "Linear discriminant"}
    assert rerun(Plan(names), transform="log") == {"PPC", "Linear discriminant", "LDA on 15 points"}
    assert len(rerun(Plan(names), mz_min=2500)) == len(rerun(Plan(names), seed=7)) == 4


def test_shuffles_are_set_beside_the_real_error(pipeline):
    *_, last = with_shuffles(pipeline, Plan(("naive-bayes",)))
    assert last.finished
    assert len(set(last.errors["naive-bayes"])) > 1
    assert "is below all that shuffled labels gave" in last.finding


@pytest.mark.parametrize(
    "changes", [{"methods": []}, {"methods": ["svm"]}, {"top": 0}, {"top": 2.5}, {"scheme": "x"}]
)
def test_a_bad_plan_is_refused(changes):
    for lineup in LINEUPS:
        with pytest.raises(InputError):
            make_plan(lineup, True, **changes)


@pytest.mark.parametrize("name", ["lda", "qda"])
def test_a_small_study_does_not_drown_a_plain_marker_in_too_many_peaks(name):
    studies = (planted_study(kind="peaks", subjects=20, rise=4, seed=seed) for seed in range(4))
    rows = [final(pipeline_of(study, folds=2), name).rows[0] for study in studies]
    assert {row.size for row in rows} == {3}
    assert np.mean([row.error.value for row in rows]) < 0.1


def test_the_command(tmp_path, capsys):
    study = planted_study(kind="peaks", subjects=12)
    for spectrum, label in zip(study.spectra, study.sheet.labels(), strict=True):
        (tmp_path / label).mkdir(exist_ok=True)
        table = np.column_stack([spectrum.mz, spectrum.intensity])
        np.savetxt(tmp_path / label / spectrum.source, table, delimiter=",")
    command = ["compare", str(tmp_path), "--peaks", "2", "--methods"]

    assert main([*command, "LDA,q5,ppc", "--json"]) == 0
    out, err = capsys.readouterr()
    result = json.loads(out)
    lda = result["methods"][0]
    assert [each["name"] for each in result["methods"]] == ["lda", "ppc"]
    assert (lda["error"], lda["low"], lda["auc"], lda["n_features"]) == pytest.approx((0, 0, 1, 2))
    assert 0.1 < lda["high"] < 0.5
    assert (result["judged_by"], result["balanced_guessing"]) == ("balanced_error", 0.5)
    assert (lda["balanced_error"], lda["balanced_high"]) == pytest.approx((0, lda["high"]))
    assert result["failed"][0]["name"] == "q5"
    assert "q5 was not run" in err

    assert main([*command, "lda"]) == 0
    assert "Linear discriminant does better than guessing." in capsys.readouterr().out
    for names, cause in (("q5", "needs whole spectra"), ("magic", "no method 'magic'")):
        assert main([*command, names]) == 2
        assert cause in capsys.readouterr().err.splitlines()[-1]


@pytest.mark.realdata
@pytest.mark.parametrize(
    ("name", "classes", "method", "target"),
    [
        ("breast-seldi", ("healthy", "HER2"), "spectrum-svm", 0.31),
        ("sepsis-bruker", ("control", "LPS"), "ppc", 0.05),
        ("prostate-peaks", None, "linear-svm", 0.05),
    ],
)
def test_the_known_best_method_of_each_real_study(real_study, name, classes, method, target):
    runs = (
        pipeline_of(real_study(name), classes=classes, folds=10, seed=seed) for seed in range(3)
    )
    assert np.mean([final(run, method).rows[0].error.value for run in runs]) <= target
