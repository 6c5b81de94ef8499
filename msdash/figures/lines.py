"""Many lines as one trace, and long lines cut down to what a screen can show."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from msdash.data.arrays import Floats
from msdash.figures.theme import Trace, packed

_GAP = np.array([np.nan])


def polylines(xs: Iterable[ArrayLike], ys: Iterable[ArrayLike], **style: Any) -> Trace:
    """Separate lines in one trace: Plotly's time goes by traces far more than by points."""
    x, y = (
        np.concatenate([_GAP[:0], *(part for line in lines for part in (line, _GAP))])
        for lines in (xs, ys)
    )
    return {"x": packed(x), "y": packed(y), "mode": "lines", "hoverinfo": "skip", **style}


def thinned(x: Floats, y: NDArray[Any], points: int) -> tuple[Floats, NDArray[Any]]:
    """About `points` points that keep each stretch's lowest and highest, so no peak is lost."""
    if y.size <= points:
        return x, y
    size = -(-y.size // (points // 2))
    chunks = np.pad(y, (0, -y.size % size), mode="edge").reshape(-1, size)
    starts = np.arange(len(chunks)) * size
    ends = [0, y.size - 1]
    keep = np.unique(np.concatenate([ends, starts + chunks.argmin(1), starts + chunks.argmax(1)]))
    return x[keep], y[keep]
