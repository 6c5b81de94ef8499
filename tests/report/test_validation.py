"""What the report says of the study's classifier."""

import numpy as np
import pytest

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.nested import nested
from msdash.data.settings import Settings
from msdash.report.methods import methods_paragraph
from msdash.report.validation import expectation, permutation_sentence, validation_section
from msdash.validation.permutation import PermutationTest
from tests.analysis.validate.peak_lists import MZ, peak_study


def test_every_part_names_the_classifier_and_pls_da_ranks_the_planted_peaks_first():
    study = peak_study(40, effect=2).after_trying(Settings(folds=3))
    pipeline = Pipeline(study, Settings(folds=3, classifier="pls-da", max_peaks=12))
    section = validation_section(pipeline, nested(pipeline), None, None)
    assert section.paragraphs[0].startswith("PLS-DA classifies well: expect")
    assert section.paragraphs[1].startswith("PLS-DA, 12 peaks, by nested")
    assert "the 2 classifiers looked at" in section.paragraphs[1]
    tables = {each.name: each for part in section.with_parts() for each in part.tables}
    assert [row[-1] for row in tables["settings-tried"].rows] == ["PPC", "PLS-DA, 12 peaks"]
    mz, vip = np.transpose(tables["importance"].rows)
    assert np.sort(mz[:6]) == pytest.approx(MZ[:6], rel=0.002)
    assert np.mean(vip**2) == pytest.approx(1, abs=1e-4)
    methods = methods_paragraph(pipeline)
    assert "validated and saved is “PLS-DA”" in methods and "at most 12 sites" in methods


@pytest.mark.parametrize(("tuning", "score"), [("balanced", "log loss"), ("errors", "error")])
def test_the_methods_say_what_chose_delta(tuning, score):
    pipeline = Pipeline(peak_study(), Settings(folds=3, tuning=tuning))
    assert f"the largest with the lowest cross-validated {score}," in methods_paragraph(pipeline)
    by_hand = pipeline.replace(delta=0.02)
    assert "Δ = 0.02, set by hand" in methods_paragraph(by_hand)
    assert expectation(by_hand, nested(by_hand)).startswith("At your Δ of 0.02")


@pytest.mark.parametrize(
    ("shuffled", "beats_guessing", "ending"),
    [
        ([0.5] * 99, True, "p is at most 0.09. It takes 179 shuffles or more to tell."),
        ([0.5] * 179, True, "Chance alone is an unlikely explanation."),
        ([0.5] * 179, False, "the error is too near to guessing to be sure."),
        ([0.5] * 197 + [0.1] * 2, False, "could be chance."),
        ([0.5] * 197 + [0.1] * 2, True, "which goes by the interval."),
    ],
)
def test_the_permutation_test_allows_for_the_classifiers_and_never_gainsays_the_verdict(
    shuffled, beats_guessing, ending
):
    test = PermutationTest(0.1, np.array(shuffled), 9)
    assert permutation_sentence(test, "LDA", beats_guessing).endswith(ending)
