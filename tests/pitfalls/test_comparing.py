"""Simulated tables with a rare class, on which the plain error hides a method that works."""

import pytest

from msdash.analysis.compare.checks import sweep
from msdash.analysis.compare.comparison import compare
from msdash.analysis.compare.plan import Plan
from msdash.analysis.compare.results import comparison_results
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.nested import nested
from msdash.data.settings import Settings
from tests.pitfalls.test_classifiers import table_study


def rare_class(markers, seed):
    return Pipeline(table_study((180, 20), markers, 2, seed, peaks=40), Settings(folds=5))


def compared(pipeline):
    *_, comparison = compare(pipeline, Plan(("ppc", "lasso", "lda")))
    return comparison_results(comparison, 0)


@pytest.mark.parametrize("seed", range(2))
def test_a_marker_of_a_rare_class_does_better_than_guessing(seed):
    pipeline = rare_class(1, seed)
    result = compared(pipeline)
    assert "than guessing" not in result.finding and "guessing gives 50%" in result.expectation
    # The plain error alone would not have shown it.
    assert result.picked.high > result.guessing
    errors = [1 - (row.sensitivity + row.specificity) / 2 for row in result.rows]
    assert [row.judged.value for row in result.rows] == pytest.approx(sorted(errors))
    (ppc,) = (row for row in result.rows if row.method.name == "ppc")
    assert ppc.error == pytest.approx(nested(pipeline).performance.error)


@pytest.mark.parametrize("seed", range(2))
def test_a_rare_class_with_no_marker_does_not(seed):
    assert compared(rare_class(0, seed)).finding == "No method does clearly better than guessing."


def test_the_number_of_peaks_is_judged_by_the_balanced_error():
    result = sweep(rare_class(1, 0), "lda", Plan())
    # One normal marker of 2 SD allows 16% in each class.
    assert result.nested[0, 0] == pytest.approx(0.16, abs=0.08)
    assert result.nested[1].mean() == pytest.approx(0.5, abs=0.12)
    assert "balanced error, where guessing gives 50%" in result.finding
