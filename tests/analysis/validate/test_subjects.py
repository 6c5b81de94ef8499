import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.nested import nested
from msdash.analysis.validate.subjects import by_subject
from msdash.data.settings import Settings
from msdash.report.contents import Contents
from msdash.report.validation import validation_section
from msdash.validation.performance import Performance
from tests.analysis.validate.peak_lists import peak_study, with_column


def mislabelled_study():
    """Three samples a subject, and the case p7 entered as a control."""
    study = peak_study(24, repeats=3, effect=4)
    cells = zip(study.sheet.columns["subject"], study.sheet.columns["class"], strict=True)
    return with_column(study, "class", ["control" if who == "p7" else own for who, own in cells])


def test_a_mislabelled_subject_is_named_unless_the_report_is_anonymous():
    pipeline = Pipeline(mislabelled_study(), Settings(folds=4))
    result = nested(pipeline)
    assert by_subject(pipeline, result.performance).always_wrong_names == ["p7"]

    contents = Contents("", True, pipeline, [validation_section(pipeline, result, None, None)])
    (table,) = (each for each in contents.tables if each.name == "nested-subjects")
    assert table.rows[0][:6] == ["p7", "control", "case", 3, 3, "yes"]
    assert "1 of 24 subjects is misclassified" in " ".join(contents.texts)
    nameless = contents.without_names()
    assert "p7" not in repr([nameless.texts, [each.rows for each in nameless.tables]])


def test_a_subject_in_two_classes_is_not_averaged_across_them():
    study = with_column(peak_study(6, repeats=2), "class", ["control", "case"] * 6)
    pipeline = Pipeline(study, Settings())
    samples = pipeline.samples
    called = np.where(np.arange(12) < 3, 1 - samples.y, samples.y)
    performance = Performance(samples.classes, samples.y, samples.subject, np.eye(2)[called], True)
    subjects = by_subject(pipeline, performance)
    assert subjects.performance.error.value == 3 / 12
    assert subjects.always_wrong_names == ["p0"]


def test_single_samples_have_no_results_by_subject():
    pipeline = Pipeline(peak_study(12), Settings(folds=3))
    assert by_subject(pipeline, nested(pipeline).performance) is None
