"""Figures whose rows or columns are names: their axis, their cells, and dots along a row."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.figures.theme import Trace, axis, plain

CELLS: Trace = {"type": "heatmap", "zmin": 0, "zmax": 1, "xgap": 2, "ygap": 2}
GOLDEN = (5**0.5 - 1) / 2
"""Steps of the golden ratio spread dots evenly, and the same way every time."""


def category_axis(
    title: str, labels: Sequence[str], downwards: bool = False, **options: Any
) -> Trace:
    """An axis with `labels`, which are figure text, at 0, 1, 2 and so on."""
    ends = [-0.5, len(labels) - 0.5]
    own = axis(
        title,
        tickvals=list(range(len(labels))),
        ticktext=list(labels),
        range=ends[::-1] if downwards else ends,
        ticks="",
        ticklabelstandoff=4,
        # A slanted label would run out of a narrow figure, and be dropped.
        autotickangles=[0, -90],
        showline=False,
        showgrid=False,
        fixedrange=True,
        automargin=True,
    )
    return own | options


def class_axis(title: str, classes: Sequence[str], downwards: bool = True) -> Trace:
    return category_axis(title, [plain(name, 16) for name in classes], downwards)


def scattered(rows: Ints, values: Floats) -> Floats:
    """Each dot's place across its row: far from those of like value, the same at every drawing."""
    rank = np.argsort(np.lexsort((values, rows)))
    alone = np.bincount(rows)[rows] == 1
    offset: Floats = 0.7 * (rank * GOLDEN % 1 - 0.5)
    return np.where(alone, 0.0, offset) + rows
