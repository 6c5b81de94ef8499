"""Which spectra are alike: their dendrogram, and the correlations that it is built from."""

from dataclasses import dataclass

import numpy as np

from msdash.analysis.quality.measures import fingerprints
from msdash.analysis.quality.overview import Overview
from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.columns import SheetColumn

MAX_LEAVES = 300
"""More would have less than two pixels each, and the heatmap grows by their square."""
MAX_ANNOTATIONS = 5

_MAX_OUTLIERS, _MIN_OF_CLASS = 30, 3
_BY_DEFAULT, _MAX_LEVELS = 3, 12


@dataclass(frozen=True, eq=False)
class Dendrogram:
    """`leaves` are places among the overview's spectra, from left to right, and `correlation` is
    leaves x leaves. Each row of `x` and `height` is one join's four corners; leaf k is at x = k."""

    leaves: Ints
    correlation: Floats
    x: Floats
    height: Floats


def dendrogram(overview: Overview) -> Dendrogram | None:
    """Average linkage on 1 − r, of at most `MAX_LEAVES` spectra; None with fewer than two."""
    shown = thinned_spectra(overview.groups.level, ~overview.similarity.ordinary)
    if shown.size < 2:
        return None

    def compute() -> Dendrogram:
        from scipy.cluster import hierarchy

        prints = fingerprints(overview, shown).astype(np.float64)
        correlation = np.clip(prints @ prints.T, -1, 1)
        np.fill_diagonal(correlation, 1)
        distances = 1 - correlation[np.triu_indices(shown.size, 1)]
        joins = hierarchy.linkage(distances, "average", optimal_ordering=True)
        tree = hierarchy.dendrogram(joins, no_plot=True)
        # SciPy puts the leaves at 5, 15, 25 and so on.
        order, x = tree["leaves"], (np.array(tree["icoord"]) - 5) / 10
        ordered = correlation[np.ix_(order, order)]
        return Dendrogram(shown[order], ordered, x, np.array(tree["dcoord"]))

    return overview.cached(("dendrogram", shown.tobytes()), "preprocess", compute)


def thinned_spectra(group: Ints, outlier: Bools) -> Ints:
    """All spectra; of too many, some outliers and a few of each class, then others at random."""
    if group.size <= MAX_LEAVES:
        return np.arange(group.size)
    order = np.random.default_rng(0).permutation(group.size)
    firsts = [order[group[order] == k][:_MIN_OF_CLASS] for k in np.unique(group)]
    wanted = np.concatenate([order[outlier[order]][:_MAX_OUTLIERS], *firsts, order])
    return np.sort(wanted[np.sort(np.unique(wanted, return_index=True)[1])][:MAX_LEAVES])


def default_annotations(overview: Overview) -> list[str]:
    """The batch, then columns of a few groups and one of dates, unless they repeat the classes."""
    sheet, classes = overview.study.sheet, overview.groups.level

    def is_telling(column: SheetColumn) -> bool:
        pairs = np.unique(np.column_stack([classes, column.level]), axis=0)
        repeats = len(pairs) == len(column.levels) == np.unique(classes).size
        few = len(column.levels) <= min(_MAX_LEVELS, classes.size // 2) or column.kind == "times"
        return len(column.levels) > 1 and few and not repeats

    def compute() -> list[str]:
        others = [name for name in sheet.columns if name not in (sheet.roles.label, batch)]
        columns = [overview.column(name) for name in filter(None, [batch])]
        columns += filter(is_telling, map(overview.column, others))
        dates = [each for each in columns if each.kind == "times"]
        return [each.name for each in columns if each not in dates[1:]]

    batch, name = sheet.roles.batch, ("annotations", sheet.model_dump_json())
    return overview.cached(name, "samples", compute)[:_BY_DEFAULT]
