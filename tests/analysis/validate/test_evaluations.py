"""Outside cohorts: their markers, and the record of who looked at them with what."""

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from msdash.analysis.markers.intensities import intensities
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.predict.external import evaluate_cohort
from msdash.analysis.predict.prediction import predict_in_study
from msdash.analysis.validate.evaluations import first_cohorts, is_first, record_cohort
from msdash.analysis.validate.replication import Marker, check_markers, marker_heights, markers_of
from msdash.data.settings import Settings
from msdash.report.contents import analysis_contents
from msdash.report.document import report_html
from msdash.report.evaluation import evidence
from msdash.workspace.store import Workspace
from tests.analysis.predict.planted import CLASSES, DOWN, UP, cohort, study_of

STUDY, FAR = cohort(16), cohort(12, "far", 2).replace(name="Mrs Far")
SWAPPED = study_of(FAR.spectra, label=FAR.sheet.labels()[::-1], subject=FAR.sheet.cells("subject"))


def evaluated(new, **settings):
    return evaluate_cohort(predict_in_study(Pipeline(STUDY, Settings(**settings)), new))


@pytest.mark.parametrize(("new", "same_way"), [(FAR, True), (SWAPPED, False)])
def test_planted_markers_go_the_same_way_unless_the_classes_are_swapped(new, same_way):
    checks = evaluated(new).markers
    for mz, auc in ((UP, 1), (DOWN, 0)):
        (own,) = (each for each in checks if abs(each.mz / mz - 1) < 0.001)
        assert (own.training_auc, own.same_way, own.is_clear) == (auc, same_way, True)


def test_markers_are_read_in_new_spectra_exactly_as_in_training():
    pipeline = Pipeline(STUDY, Settings())
    markers, samples, fitted = (
        markers_of(pipeline),
        pipeline.samples,
        (pipeline.reference, pipeline.resolved),
    )
    sites = pipeline.fit.model.sites.log_mz.searchsorted([each.log_mz for each in markers])
    heights = marker_heights(markers, pipeline.spectra, samples.owner, *fitted)
    np.testing.assert_allclose(heights, intensities(pipeline)[:, sites], rtol=1e-4)


def test_a_markers_auc_counts_subjects_and_needs_its_two_classes():
    subject = np.repeat(np.arange(12), [1, 4, 2] * 4)
    y, heights = subject % 2, np.random.default_rng(0).normal(size=(subject.size, 2))
    markers = [Marker(log_mz=8, log_low=8, log_high=8, versus=k, auc=0.9) for k in (1, 2)]
    known, lacking = check_markers(markers, heights, y, subject)
    means = [heights[subject == each, 0].mean() for each in range(12)]
    assert known.auc[0] == pytest.approx(roc_auc_score(np.arange(12) % 2, means))
    assert (lacking.auc, lacking.same_way, lacking.is_clear) == (None, None, False)


def test_only_the_first_look_at_any_of_a_cohorts_spectra_leads(tmp_path):
    mislabelled, first, second = evaluated(SWAPPED), evaluated(FAR), evaluated(FAR, delta=0.45)
    part = evaluated(cohort(4, "renamed", 2))
    fresh = evaluated(cohort(4, "other", 3))
    study = STUDY
    for each in (
        mislabelled,
        first,
        first,
        evaluated(FAR, shuffle_labels=True),
        second,
        part,
        fresh,
    ):
        study = record_cohort(study, each)
    study = Workspace(tmp_path).open(Workspace(tmp_path).create(study))
    assert [is_first(study, each) for each in study.outside] == [True, False, False, True]
    assert [each.y for each in first_cohorts(study)] == [first.y, fresh.y]
    assert "0 of 12 samples misclassified" in evidence(study, CLASSES)[0]
    assert evidence(study, ("control", "other")) == []


def test_it_leads_the_report_which_can_leave_its_name_out():
    contents = analysis_contents(Pipeline(record_cohort(STUDY, evaluated(FAR)), Settings()))
    named, nameless = (report_html(each).decode() for each in (contents, contents.without_names()))
    assert named.index("In an outside cohort") < named.index("errors on new samples")
    assert "Mrs Far" in named and "Mrs Far" not in nameless and ">far3<" not in nameless
