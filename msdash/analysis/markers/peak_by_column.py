"""Does a peak follow another column of the sheet, such as tube type, transit time or batch?"""

from dataclasses import dataclass

import numpy as np

from msdash.analysis.markers.differences import adjusted_also_for
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Floats, Ints
from msdash.data.columns import MAX_GROUPS, SheetColumn, sheet_column
from msdash.data.groups import group_means, subject_groups
from msdash.data.samples import training_rows
from msdash.data.study import Study
from msdash.markers.stratified import groups_p, trend_p


@dataclass(frozen=True, eq=False)
class ByColumn:
    """One point a subject. `value` is a measurement, or the place of its group in `levels`.

    `column_p` tests the column within each class, or within each subject if `paired`. `class_p`
    is the site's adjusted p-value with the column among the covariates. Either is None where class
    and column cannot be told apart.
    """

    column: str
    levels: tuple[str, ...] | None
    value: Floats
    heights: Floats
    y: Ints
    paired: bool
    column_p: float | None
    class_p: float | None
    left_out: int


def other_columns(study: Study) -> list[str]:
    """The columns that hold groups or measurements, the batch first."""
    sheet, rows, roles = study.sheet, training_rows(study), study.sheet.roles
    taken = {roles.sample, roles.subject, roles.label, roles.pair}
    usable = []
    for name in (name for name in sheet.columns if name not in taken):
        column = sheet_column(sheet, name, rows)
        max_levels = min(MAX_GROUPS, (column.level >= 0).sum() / 2)
        if 1 < len(column.levels) <= max_levels or column.continuous:
            usable.append(name)
    return sorted(usable, key=lambda name: name != roles.batch)


def peak_by_column(pipeline: Pipeline, site: int, name: str) -> ByColumn | None:
    """A site's heights against the column, with tests; None if that has under two values here."""
    samples, sheet = pipeline.samples, pipeline.study.sheet
    column = sheet_column(sheet, name, samples.rows)
    known, row = _agreeing(column, samples.owner)
    present, group = np.unique(column.level[row], return_inverse=True)
    if present.size < 2:
        return None
    levels = None if column.continuous else tuple(column.levels[k] for k in present)
    value = group.astype(np.float64) if levels else column.value[row]

    point, first = subject_groups(samples.subject[known], samples.y[known], group)
    heights = group_means(pipeline.fit.heights[known, site], point)
    y, subject, value = samples.y[known[first]], samples.subject[known[first]], value[first]
    paired, column_p = _column_test(heights, y, subject, value, grouped=bool(levels))
    adjusted = adjusted_also_for(pipeline, name)
    class_p, left_out = None if adjusted is None else adjusted[site], len(samples) - known.size
    return ByColumn(name, levels, value, heights, y, paired, column_p, class_p, left_out)


def _column_test(
    heights: Floats, y: Ints, subject: Ints, value: Floats, grouped: bool
) -> tuple[bool, float | None]:
    """Whether the test of the column is paired, and its p-value."""
    unit, once = subject_groups(subject, y)
    # Where most subjects have several values, each is its own control. Otherwise the few that do
    # must not count twice.
    paired = bool((np.bincount(unit) > 1).mean() >= 0.5)
    rows, stratum = (np.arange(y.size), unit) if paired else (once, y[once])
    if grouped:
        return paired, groups_p(heights[rows], value[rows].astype(np.int64), stratum)
    return paired, trend_p(heights[rows], value[rows], stratum)


def _agreeing(column: SheetColumn, owner: Ints) -> tuple[Ints, Ints]:
    """The samples whose spectra give just one value, and for each a spectrum that gives it."""
    filled = np.flatnonzero(column.level >= 0)
    row = filled[subject_groups(owner[filled], column.level[filled])[1]]
    samples, first, values = np.unique(owner[row], return_index=True, return_counts=True)
    return samples[values == 1], row[first[values == 1]]
