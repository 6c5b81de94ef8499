"""Labels beside points that overlap neither one another nor any of the points."""

from collections.abc import Sequence

import numpy as np

from msdash.data.arrays import Floats
from msdash.figures.theme import Trace

Side = tuple[int, int]
"""One step across, or one up."""
Rectangle = tuple[float, float, float, float]
"""Left, right, bottom and top, in pixels."""

# Of 11-pixel type, in a wide face.
_LETTER, _LINE = 7.0, 13.0
_DOT, _TRIED = 4.5, 150
_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1))


def label_sides(
    x: Floats, y: Floats, texts: Sequence[str], size: tuple[float, float], limit: int
) -> dict[int, Side]:
    """The side on which the label stands, for up to `limit` points, the earlier ones first.

    `x` and `y` are pixels in a plot of `size`. A label that would leave the plot, or cover another
    label or any of these points, is left out. What fits also fits any larger plot.
    """
    dots = np.column_stack([x - _DOT, x + _DOT, y - _DOT, y + _DOT])
    taken, sides = np.empty((0, 4)), dict[int, Side]()
    for at, text in enumerate(texts[:_TRIED]):
        others = np.vstack([np.delete(dots, at, axis=0), taken])
        for side in _SIDES:
            left, right, bottom, top = box = label_box(x[at], y[at], text, side)
            inside = min(left, bottom, size[0] - right, size[1] - top) >= 0
            covers = (others[:, [0, 2]] < (right, top)) & (others[:, [1, 3]] > (left, bottom))
            if inside and not covers.all(axis=1).any():
                taken, sides[at] = np.vstack([taken, box]), side
                break
        if len(sides) == limit:
            break
    return sides


def label_box(x: float, y: float, text: str, side: Side) -> Rectangle:
    (across, up), half = side, _LETTER * len(text) / 2
    x, y = x + across * (half + _DOT), y + up * (_LINE / 2 + _DOT)
    return x - half, x + half, y - _LINE / 2, y + _LINE / 2


def label(x: float, y: float, text: str, side: Side, ringed: bool = False) -> Trace:
    """The annotation that stands in `label_box`, for a point at `x` and `y` on the axes."""
    (across, up), gap = side, _DOT + 4 * ringed
    anchors = {
        "xanchor": ("center", "left", "right")[across],
        "yanchor": ("middle", "bottom", "top")[up],
    }
    place = {"x": x, "y": y, "xshift": gap * across, "yshift": gap * up, **anchors}
    look = {"showarrow": False, "borderpad": 0, "borderwidth": 0, "font": {"size": 11}}
    return {"text": text, **place, **look}
