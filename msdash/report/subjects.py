"""Results by subject in words and as a table, for the report and the Validate page alike."""

import numpy as np

from msdash.analysis.validate.subjects import SubjectResults
from msdash.data.words import counted, listed
from msdash.report.formats import with_interval
from msdash.report.performance import probability_columns
from msdash.report.table import ResultTable, TableColumn
from msdash.validation.performance import Performance
from msdash.validation.reliability import Probabilities

_MAX_NAMED = 8


def subjects_summary(subjects: SubjectResults, by_sample: Performance) -> str:
    own = subjects.performance
    wrong, rows = int((own.predicted != own.y).sum()), own.y.size
    among = counted(rows, "subject")
    if np.unique(own.subject).size < rows:
        among = f"{rows:,} (a subject counts once in each of its classes)"
    return (
        f"By subject, with its samples' probabilities averaged, {wrong:,} of {among} "
        f"{'is' if wrong == 1 else 'are'} misclassified: an error of {with_interval(own.error)}, "
        f"against {with_interval(by_sample.error)} by sample."
    )


def always_wrong(subjects: SubjectResults, named: bool) -> str:
    """A caution, or nothing. Unless `named` it points to the table, which can be made anonymous."""
    if not (names := subjects.always_wrong_names):
        return ""
    who = listed(names, _MAX_NAMED) if named else "the first in the table of subjects"
    one = len(names) == 1
    return (
        f"{counted(len(names), 'subject')} {'is' if one else 'are'} wrong every time: {who}. "
        f"Check {'its label' if one else 'their labels'}, but exclude nobody for being "
        "misclassified: that would lower the error falsely."
    )


def subjects_table(subjects: SubjectResults, shown: Probabilities) -> ResultTable:
    """Those who are wrong every time come first, then by the share of samples that are wrong."""
    own, classes = subjects.performance, subjects.performance.classes
    columns = [
        TableColumn("Subject", subjects.names, identifying=True),
        TableColumn("Class", [classes[k] for k in own.y]),
        TableColumn("Called", [classes[k] for k in own.predicted]),
        TableColumn("Samples", subjects.samples, "count"),
        TableColumn("Misclassified", subjects.wrong, "count"),
        TableColumn("Wrong every time", np.where(subjects.always_wrong, "yes", "")),
        *probability_columns(classes, shown._replace(performance=own).values),
    ]
    order = np.lexsort((-subjects.wrong / subjects.samples, ~subjects.always_wrong))
    return ResultTable(
        "nested-subjects",
        "Cross-validated predictions by subject",
        [each.take(order) for each in columns],
        rows_open=min(int(subjects.always_wrong.sum()), 30),
    )
