"""Positive and negative ion spectra get a column, a warning and a cure."""

import pytest

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.polarity import mixed_polarity
from tests.analysis.quality.studies import cautions, simulated, with_sheet
from tests.readers.writers import bruker, mzml, mzxml, mzxml_scan, scan, study_of, term


@pytest.mark.parametrize("mixed", [False, True])
def test_a_column_tells_the_polarities_only_if_they_differ(tmp_path, mixed):
    files = {
        "a.mzML": mzml(scan("a", terms=term(1000129 if mixed else 1000130))),
        "b.mzXML": mzxml(mzxml_scan(1, attributes='msLevel="1" polarity="+"')),
        **bruker("c", 2, POLARI=int(not mixed)),
    }
    column = study_of(tmp_path, files).sheet.columns.get("polarity")
    assert column == (("negative", "positive", "negative") if mixed else None)


def test_the_cure_keeps_one_polarity():
    modes = ["POS"] * 16 + ["neg"] * 8
    study = with_sheet(simulated(0, 24, kind="peaks"), {"Ion mode": modes})
    caution = cautions(study)["mixed-polarity"]
    assert "16 are of positive ions and 8 of negative" in caution.seen
    for cure, rows in zip(caution.cures, (range(16), range(16, 24)), strict=True):
        kept = Pipeline(study, study.settings.replace(**cure.settings))
        assert sorted(kept.samples.rows) == list(rows)
        assert mixed_polarity(kept) is None


def test_there_is_no_cure_where_each_class_has_its_own_polarity():
    study = with_sheet(simulated(0, 24, kind="peaks"), {"polarity": ["+", "-"] * 12})
    assert mixed_polarity(Pipeline(study, study.settings)).cures == []
