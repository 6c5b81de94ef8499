"""Predictions by subject, where subjects gave several samples."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Bools, Ints
from msdash.data.groups import group_means, subject_groups
from msdash.validation.performance import Performance


@dataclass(frozen=True, eq=False)
class SubjectResults:
    """A row for each subject and class, called by the mean of its samples' probabilities.

    `wrong` of a row's `samples` were misclassified. `always_wrong` marks the rows of subjects with
    several samples, of which not one in any class was called rightly.
    """

    names: tuple[str, ...]
    performance: Performance
    samples: Ints
    wrong: Ints
    always_wrong: Bools

    @property
    def always_wrong_names(self) -> list[str]:
        rows = np.flatnonzero(self.always_wrong)
        return list(dict.fromkeys(self.names[row] for row in rows))


def by_subject(pipeline: Pipeline, performance: Performance) -> SubjectResults | None:
    """From the predictions for the pipeline's samples; None if each subject has but one."""
    subject, y = performance.subject, performance.y
    if np.bincount(subject).max() < 2:
        return None
    (group, first), wrong = subject_groups(subject, y), performance.predicted != y
    means = group_means(performance.probabilities, group)
    sizes = np.bincount(subject)
    always = (sizes > 1) & (np.bincount(subject, wrong) == sizes)
    return SubjectResults(
        names=tuple(map(_subject_names(pipeline).__getitem__, first)),
        performance=dataclasses.replace(
            performance, y=y[first], subject=subject[first], probabilities=means
        ),
        samples=np.bincount(group),
        wrong=np.bincount(group, wrong).astype(np.int64),
        always_wrong=always[subject[first]],
    )


def _subject_names(pipeline: Pipeline) -> list[str]:
    """Each sample's subject as the sheet names it, or else the sample's own name."""
    sheet, samples = pipeline.study.sheet, pipeline.samples
    cells, names = sheet.cells(sheet.roles.subject), list(samples.names)
    for row, owner in zip(samples.rows.tolist(), samples.owner.tolist(), strict=True):
        names[owner] = cells[row] or names[owner]
    return names
