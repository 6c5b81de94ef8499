"""How much each site differs against how surely."""

from collections.abc import Sequence

import numpy as np

from msdash.analysis.markers.sites import SiteContrasts
from msdash.data.arrays import Bools, Floats
from msdash.figures.labels import label, label_sides
from msdash.figures.marks import dot_trace, ring
from msdash.figures.theme import (
    MUTED,
    NO_PEAK,
    RULE,
    Figure,
    Trace,
    axis,
    figure,
    margin,
    message_figure,
    mz_label,
    packed,
    plain,
    tinted,
)

_HOVER = "m/z %{customdata:.1f}<br>%{text}, p = %{hovertext}"
_MARGIN = margin(44, 10, 8, 38)
_ON_THE_PAGE = 290, 210
_PIXELS_A_LABEL, _MAX_LABELS = 8000, 24


def volcano_figure(
    sites: SiteContrasts | None,
    colours: Sequence[str],
    chosen: int | None,
    size: tuple[int, int] = _ON_THE_PAGE,
) -> Figure:
    """A dot for each site; a called one has the colour of the class that it is higher in.

    A centred table has no fold changes, so there the difference of means takes their place.
    The most significant peaks are labelled, as far as the labels fit a figure of `size` pixels.
    """
    if sites is None:
        return message_figure(NO_PEAK)
    mz, fold, p, called, higher_in = sites.mz, sites.fold, sites.p, sites.called, sites.higher_in
    cases = plain(sites.classes[1], 14) if len(sites.classes) == 2 else "clearest class"
    if np.isnan(fold.ratio).any():
        title, x = "Difference", sites.change
        texts = [f"Difference {each:.3g}" for each in x.tolist()]
    else:
        title, x = "log₂ fold change", np.log2(fold.ratio)
        texts = [
            f"Fold change {ratio:.3g} ({low:.3g}–{high:.3g})"
            for ratio, low, high in zip(fold.ratio, fold.low, fold.high, strict=True)
        ]
    edge, y = 1.1 * max(float(np.abs(x).max()), 0.5), -np.log10(np.maximum(p, 1e-300))

    def points(which: Bools, colour: str, size: int) -> Trace:
        marker = {"color": colour, "size": size}
        return dot_trace(packed(x[which]), packed(y[which]), marker, _HOVER) | {
            "customdata": mz[which].round(3).tolist(),
            "text": [texts[site] for site in np.flatnonzero(which).tolist()],
            "hovertext": [f"{each:.2g}" for each in p[which].tolist()],
        }

    traces = [points(~called, tinted(MUTED, 0.4), 5) | {"showlegend": False}]
    traces += [
        points(called & (higher_in == k), colours[k], 7) | {"name": plain(sites.classes[k], 20)}
        for k in np.unique(higher_in[called])
    ]
    top = 1.12 * max(float(y.max()), 2)
    return figure(
        traces,
        xaxis=axis(
            f"{title}, {cases} / {plain(sites.classes[0], 14)}",
            range=[-edge, edge],
            showgrid=False,
            zeroline=True,
            zerolinecolor=RULE,
        ),
        yaxis=axis("−log₁₀ p", range=[0, top]),
        shapes=[] if chosen is None else [ring(float(x[chosen]), float(y[chosen]))],
        annotations=_labels(sites, x, y, (edge, top), size, chosen),
        margin=_MARGIN,
    )


def _labels(
    sites: SiteContrasts,
    x: Floats,
    y: Floats,
    ends: tuple[float, float],
    size: tuple[int, int],
    chosen: int | None,
) -> list[Trace]:
    by_p = np.flatnonzero(sites.called)[np.argsort(sites.p[sites.called], kind="stable")]
    room = size[0] - _MARGIN["l"] - _MARGIN["r"], size[1] - _MARGIN["t"] - _MARGIN["b"]
    across, up = (x[by_p] / ends[0] + 1) / 2 * room[0], y[by_p] / ends[1] * room[1]
    texts = [mz_label(mz, sites.peak_width) for mz in sites.mz[by_p]]
    limit = min(size[0] * size[1] // _PIXELS_A_LABEL, _MAX_LABELS)
    return [
        label(float(x[by_p[at]]), float(y[by_p[at]]), texts[at], side, bool(by_p[at] == chosen))
        for at, side in label_sides(across, up, texts, room, limit).items()
    ]
