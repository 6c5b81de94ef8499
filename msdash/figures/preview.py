"""One spectrum as it was read."""

from collections.abc import Sequence

import numpy as np

from msdash.data.arrays import Ints
from msdash.data.spectra import Spectrum
from msdash.figures.lines import thinned
from msdash.figures.marks import dot_trace, line_trace
from msdash.figures.theme import Figure, axis, figure, margin, message_figure, packed

_POINTS = 2000


def preview_figure(
    spectrum: Spectrum, colour: str, window: Sequence[float] | None = None
) -> Figure:
    """A line, or sticks for a peak list. It is drawn finest inside the m/z `window`."""
    if not spectrum.intensity.any():
        return message_figure("It is empty: there is no peak, or every intensity is zero.")
    shown = _shown_points(spectrum, window)
    if spectrum.kind == "peaks":
        shown = shown[spectrum.intensity[shown] != 0]
    mz, intensity = spectrum.mz[shown], spectrum.intensity[shown]
    x, y, hover = packed(mz, "f8"), packed(intensity), "m/z %{x:.2f}<br>%{y:.4~g}"
    line = {"color": colour, "width": 1}
    traces = [line_trace(x, y, line, hover)]
    if spectrum.kind == "peaks":
        sticks = np.column_stack([np.zeros(mz.size), intensity, np.full(mz.size, np.nan)]).ravel()
        tips = dot_trace(x, y, {"color": colour, "size": 3}, hover)
        traces = [line_trace(packed(mz.repeat(3), "f8"), packed(sticks), line), tips]
    return figure(
        traces,
        xaxis=axis("m/z"),
        yaxis=axis("Intensity, as read", automargin=True),
        margin=margin(left=60),
        uirevision=f"{spectrum.source} {spectrum.digest}",
    )


def _shown_points(spectrum: Spectrum, window: Sequence[float] | None) -> Ints:
    """The points to draw: fine inside the window, coarse outside so that a pan finds no blank."""
    chunks = [(0, spectrum.mz.size)]
    if window:
        start, end = np.searchsorted(spectrum.mz, sorted(window))
        chunks.append((max(int(start) - 1, 0), min(int(end) + 1, spectrum.mz.size)))
    kept = [
        thinned(np.arange(start, end, dtype=float), spectrum.intensity[start:end], _POINTS)[0]
        for start, end in chunks
    ]
    return np.unique(np.concatenate(kept)).astype(np.int64)
