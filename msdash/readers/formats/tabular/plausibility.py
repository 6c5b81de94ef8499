"""What a column can be by its numbers alone, where the headings are missing or unknown."""

import numpy as np

from msdash.data.arrays import Floats
from msdash.readers.formats.points import guess_kind
from msdash.readers.formats.tabular import body
from msdash.readers.formats.tabular.grid import Row

MIN_ROWS = 5
"""Fewer numbers rise, or keep in proportion, by chance."""
_MAX_CHARGE, _HEAVIEST = 5, 2e6


def could_be_masses(values: Floats) -> bool:
    distinct = np.unique(values).size == values.size > 0
    return bool(distinct and values.min() >= body.LIGHTEST and not body.is_whole(values))


def rises_like_masses(values: Floats) -> bool:
    if values.size < 2 or (np.diff(values) <= 0).any() or body.is_counter(values):
        return False
    return bool(body.LIGHTEST <= np.median(values) <= _HEAVIEST)


def later_masses(rows: list[Row], first: int, later: list[int]) -> int | None:
    """The column that holds the masses if the first holds heights or positions; else None."""
    own = body.sample(rows, first)
    if own.size < MIN_ROWS:
        return None
    is_position = body.is_whole(own) and guess_kind(np.unique(own)) == "peaks"
    for column in later[:4]:
        values = body.sample(rows, column)
        if values.size < own.size or not rises_like_masses(values):
            continue
        # A list may be sorted by rising height, but then only its masses have decimals.
        if could_be_masses(own) and body.is_whole(values):
            continue
        if not body.is_ordered(own) or (is_position and not body.is_whole(values)):
            return column
    return None


def describe_peaks(rows: list[Row], columns: list[int]) -> bool:
    """Whether a later column is a charge, a constant or the first rescaled: no other sample."""
    heights, *others = (body.sample(rows, column) for column in columns)
    if heights.size < MIN_ROWS or is_flag(heights):
        return False
    return any(
        is_flag(values) or _is_rescaled(values, heights)
        for values in others
        if values.size == heights.size
    )


def is_flag(values: Floats) -> bool:
    """Whether these are charges, or one value throughout."""
    charges = body.is_whole(values) and 1 <= values.min() <= values.max() <= _MAX_CHARGE
    return bool(charges or values.min() == values.max() != 0)


@np.errstate(all="ignore")
def _is_rescaled(values: Floats, heights: Floats) -> bool:
    """Whether these are the heights in percent of the tallest, or over a constant noise."""
    if values.max() == heights.max() or not (
        values.max() == 100 or 2 * values.max() < heights.max()
    ):
        return False
    return bool(np.abs(values / values.max() - heights / heights.max()).max() < 0.002)
