"""The verdict on evidence that is written down, with no study behind it."""

from dataclasses import replace

import numpy as np
import pytest

from msdash.analysis.quality.caution import Caution, Cure
from msdash.analysis.quality.confounding import Confounder
from msdash.analysis.verdict import evidence
from msdash.analysis.verdict.evidence import Classified, Evidence, NewBatches
from msdash.analysis.verdict.rule import judge
from msdash.data.settings import Settings
from msdash.data.study import MarkerCheck
from msdash.validation.performance import Performance


def erring(share, size=100, cross_validated=True):
    """Two equal classes, each with this share of errors."""
    y = np.arange(size) % 2
    called = np.where(np.arange(size) < round(share * size), 1 - y, y)
    return Performance(("a", "b"), y, np.arange(size), np.eye(2)[called], cross_validated)


def found(error=0.1, differ=True, **more):
    return Evidence("The finding.", differ, Classified(Settings(), erring(error)), **more)


def with_test(known, error, size=60, **more):
    test = evidence.Tested(False, erring(error, size, False), known.own, **more)
    return replace(known, tests=(test,))


def caution(code, cure=None):
    return Caution(code, "Title", "Seen.", "Why.", "Advice.", "Patient 7.", cure)


@pytest.mark.parametrize(
    ("differ", "error", "level", "words"),
    [
        (False, 0.44, "no-evidence", "does not classify"),
        (True, 0.44, "cross-validated", "does not classify"),
        (False, 0.26, "cross-validated", "but not well: expect about 26%"),
        (True, 0.1, "cross-validated", "classifies well: expect about 10%"),
    ],
)
def test_each_statement_is_made_or_denied_by_itself(differ, error, level, words):
    verdict = judge(found(error, differ))
    assert (verdict.level, verdict.reasons) == (level, ())
    assert words in verdict.headline and verdict.text.endswith(f"The finding. {verdict.headline}")


def test_a_narrow_lead_over_guessing_counts_only_beside_other_evidence():
    # 100 subjects count as 50, so 34% errors lie 2.26 standard errors under guessing: p = 0.012.
    alone = found(0.34, differ=False)
    assert alone.own.performance.beats_guessing and judge(alone).level == "no-evidence"
    assert "does not classify" in judge(alone).headline and "narrow" in judge(alone).headline
    assert judge(found(0.32, differ=False)).level == "cross-validated"
    assert "expect about 34%" in judge(found(0.34, differ=True)).headline
    assert judge(with_test(alone, 0.3)).level == "replicated"


def test_a_fault_of_the_design_lowers_only_what_was_found_and_brings_its_cure():
    cure = Cure("Correct", {"calibrate": "align"})
    cautions = caution("outlier"), caution("mass-offset", cure), caution("duplicates")
    verdict = judge(with_test(found(cautions=cautions), 0.1))
    assert verdict.level == "unreliable" and "expect" not in verdict.text
    assert [(each.code, each.cure) for each in verdict.reasons] == [("mass-offset", cure)]
    assert "Patient 7" not in verdict.text
    assert judge(found(cautions=cautions[::2])).level == "cross-validated"
    assert judge(found(0.5, False, cautions=cautions)).level == "no-evidence"


@pytest.mark.parametrize(
    ("adjusted", "differ", "across", "level"),
    [
        (False, True, None, "unreliable"),
        (True, True, None, "cross-validated"),
        (True, False, None, "unreliable"),
        (True, False, 0.12, "cross-validated"),
    ],
)
def test_adjusting_clears_the_peaks_but_not_the_classifier(adjusted, differ, across, level):
    known = found(
        differ=differ,
        cautions=(caution("confounded"),),
        confounders=(Confounder("plate", 0.3, "so it is", adjusted),),
        batches=across and NewBatches("plate", erring(across), False),
    )
    assert judge(known).level == level


@pytest.mark.parametrize(("error", "is_named"), [(0.3, True), (0.1, False)])
def test_a_rare_class_is_named_beside_a_poor_error_with_its_cure(error, is_named):
    cure = Cure("Compare without c", {"classes": ["a", "b"]})
    verdict = judge(found(error, cautions=(caution("small-sample", cure),)))
    assert verdict.level == "cross-validated"
    assert [(each.cure, each.lowers) for each in verdict.reasons] == [(cure, False)] * is_named


def test_the_error_across_batches_replaces_the_promise():
    verdict = judge(found(batches=NewBatches("site", erring(0.4), True)))
    assert [each.code for each in verdict.reasons] == ["worse-across-batches"]
    assert "40% errors" in verdict.headline and "10%" not in verdict.text
    uneven = judge(found(batches=NewBatches("site", erring(0.4, 101), True)))
    assert "averaged over the classes" in uneven.headline
    in_doubt = judge(found(0.3, batches=NewBatches("site", erring(0.4), False)))
    assert in_doubt.level == "cross-validated" and "expect" not in in_doubt.text


@pytest.mark.parametrize(
    ("error", "size", "level"),
    [
        (0.14, 100, "replicated"),
        (0.18, 2000, "replicated"),
        (0.34, 200, "unreliable"),
        (0.5, 12, "unreliable"),
        (0.25, 8, "cross-validated"),
    ],
)
def test_only_a_test_set_that_held_leaves_the_promise(error, size, level):
    verdict = judge(with_test(found(), error, size))
    assert verdict.level == level
    assert ("expect" in verdict.headline) == (level == "replicated")
    assert f"{error:.0%} errors" in verdict.headline


def test_a_success_is_of_its_own_model_and_a_failure_stays():
    assert judge(with_test(found(), 0.1, is_current=False)).level == "cross-validated"
    assert judge(with_test(found(), 0.5, is_current=False)).level == "unreliable"


@pytest.mark.parametrize(
    ("auc", "level"), [(0.8, "replicated"), (0.55, "cross-validated"), (0.2, "unreliable")]
)
def test_peaks_that_do_not_classify_are_judged_by_the_way_they_go(auc, level):
    marker = MarkerCheck(mz=5000, versus=1, training_auc=0.7, auc=(auc, auc - 0.1, auc + 0.1))
    assert judge(with_test(found(0.44), 0.45, markers=(marker,))).level == level


@pytest.mark.parametrize(("error", "is_named"), [(0.08, True), (0.42, False)])
def test_a_clearly_better_classifier_is_named_and_is_a_finding(error, is_named):
    auto = Classified(Settings(classifier="auto"), erring(error))
    verdict = judge(found(0.44, False, rivals=(auto,)))
    assert verdict.level == ("cross-validated" if is_named else "no-evidence")
    assert [each.cure.settings for each in verdict.reasons] == [{"classifier": "auto"}] * is_named
    assert ("the automatic blend does clearly better than PPC" in verdict.text) == is_named
