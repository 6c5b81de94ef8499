"""Does a peak follow another column of the sheet, such as tube type, transit time or batch?"""

from dataclasses import dataclass

import numpy as np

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
    tests the class within each group. Either is None where class and column cannot be told apart.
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
    taken = {roles.sample, roles.subject, roles.label}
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
    tests = _tests(heights, y, subject, value, grouped=bool(levels))
    return ByColumn(name, levels, value, heights, y, *tests, len(samples) - known.size)


def _tests(
    heights: Floats, y: Ints, subject: Ints, value: Floats, grouped: bool
) -> tuple[bool, float | None, float | None]:
    """Whether the test of the column is paired, its p-value, and that of the class."""
    unit, once = subject_groups(subject, y)
    # Where most subjects have several values, each is its own control. Otherwise the few that do
    # must not count twice.
    paired = bool((np.bincount(unit) > 1).mean() >= 0.5)
    rows, stratum = (np.arange(y.size), unit) if paired else (once, y[once])
    if grouped:
        group = value.astype(np.int64)
        column_p, alike = groups_p(heights[rows], group[rows], stratum), group[once]
    else:
        column_p, alike = trend_p(heights[rows], value[rows], stratum), _quartiles(value[once])
    return paired, column_p, groups_p(heights[once], y[once], alike)


def _agreeing(column: SheetColumn, owner: Ints) -> tuple[Ints, Ints]:
    """The samples whose spectra give just one value, and for each a spectrum that gives it."""
    filled = np.flatnonzero(column.level >= 0)
    row = filled[subject_groups(owner[filled], column.level[filled])[1]]
    samples, first, values = np.unique(owner[row], return_index=True, return_counts=True)
    return samples[values == 1], row[first[values == 1]]


def _quartiles(values: Floats) -> Ints:
    return np.searchsorted(np.quantile(values, [0.25, 0.5, 0.75]), values)
