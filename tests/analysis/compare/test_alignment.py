import dataclasses

import numpy as np
import pytest

from msdash.analysis.compare.alignment import alignments
from msdash.analysis.compare.plan import Plan
from msdash.data.errors import InputError
from msdash.report.compare import alignment_section
from tests.analysis.compare.planted import final, pipeline_of, planted_study

PLAN = Plan(("ppc", "q5", "lda"), fill=False)


@pytest.fixture(scope="module")
def drifting():
    """Each spectrum's masses are off by up to 0.3%, which is nine points."""
    study, rng = planted_study(subjects=36), np.random.default_rng(0)
    moved = [
        dataclasses.replace(each, mz=each.mz * rng.uniform(0.997, 1.003)) for each in study.spectra
    ]
    return study.replace(spectra=tuple(moved))


def test_alignment_brings_back_a_marker_that_drift_had_scattered(drifting):
    pipeline = pipeline_of(drifting)
    *partial, result = alignments(pipeline, PLAN)
    assert [list(each.errors) for each in partial] == [["ppc"]] and result.in_use == 2
    for name, (unaligned, _, aligned) in result.errors.items():
        assert aligned == final(pipeline, name, fill=False).rows[0].judged.value < 0.05
        assert unaligned > 0.2
    assert result.finding.startswith("Alignment lowers the balanced error")
    assert len(alignment_section(result).tables[0].rows) == 2


def test_it_finds_nothing_in_shuffled_labels(drifting):
    *_, result = alignments(pipeline_of(drifting, shuffle_labels=True), PLAN)
    assert np.mean(list(result.errors.values()), axis=0).min() > 0.35
    assert "no clear difference" in result.finding


def test_a_table_that_was_aligned_beforehand_is_refused():
    with pytest.raises(InputError, match="aligned beforehand"):
        next(alignments(pipeline_of(planted_study(kind="peaks", subjects=8)), PLAN))
