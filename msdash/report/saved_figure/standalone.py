"""What a figure needs besides its marks to be understood away from its page."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from msdash.figures.theme import Figure
from msdash.report.table import TableColumn

NARROW = 600
"""Below this width in pixels, a figure of many panels takes fewer columns."""


@dataclass(frozen=True)
class Standalone:
    """Plain text, and `key` as (label, colour). What is left blank comes from the figure's card.

    `figure` replaces the one on the page, where the room allows more. `numbers` gives the CSV's
    columns, where the figure's coordinates are not its numbers.
    """

    title: str = ""
    note: str = ""
    key: Sequence[tuple[str, str]] = ()
    figure: Figure | None = None
    numbers: Callable[[], Sequence[TableColumn]] | None = None
