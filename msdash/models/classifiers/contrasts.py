"""PPC and its variants (Tibshirani 2004, Table 2, lines 1 to 4)."""

from collections.abc import Iterator

from msdash.data.settings import NARROWEST_PEAK
from msdash.models.classifiers.trees import pruned_tree
from msdash.models.lasso import lasso
from msdash.models.learner import Model
from msdash.models.method import FitPath, Method, Training, after, method, register
from msdash.models.splits import fit_splits
from msdash.models.steps import Above

for _name, _title, _about, _changes in (
    ("ppc", "PPC", "Peak probability contrasts, with Δ chosen by inner folds.", lambda _: {}),
    (
        "ppc-half-width",
        "Half-width PPC",
        "PPC with the peak width halved.",
        lambda settings: {
            "peak_width": max(settings.peak_width / 2, NARROWEST_PEAK),
            # A width alone would ask for a table's columns to be merged.
            "table_columns": settings.table_columns,
        },
    ),
    (
        "ppc-presence",
        "Presence-only PPC",
        "PPC that asks only whether a peak is there.",
        lambda _: {"presence_only": True},
    ),
):
    register(Method(_name, _title, _about, (), reads="peaks", changes=_changes))


@method("ppc-lasso", "Lasso on PPC's splits", "The lasso on above or below.", reads="peaks")
def lasso_on_splits(training: Training) -> Iterator[Model]:
    return _on_splits(training, lasso)


@method("ppc-tree", "Tree on PPC's splits", "A pruned tree on above or below.", reads="peaks")
def tree_on_splits(training: Training) -> Iterator[Model]:
    return _on_splits(training, pruned_tree)


def _on_splits(training: Training, path: FitPath) -> Iterator[Model]:
    splits = fit_splits(training.x, training.y, training.classes, training.settings.presence_only)
    return after(Above(splits.split), path, training)
