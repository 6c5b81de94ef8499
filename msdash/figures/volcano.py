"""How much each site differs against how surely."""

from collections.abc import Sequence

import numpy as np

from msdash.analysis.markers.sites import SiteContrasts
from msdash.data.arrays import Bools
from msdash.figures.marks import dot_trace
from msdash.figures.theme import (
    ACCENT,
    MUTED,
    NO_PEAK,
    RULE,
    Figure,
    Trace,
    axis,
    figure,
    margin,
    message_figure,
    packed,
    plain,
    tinted,
)

_HOVER = "m/z %{customdata:.1f}<br>%{text}, p = %{hovertext}"


def volcano_figure(
    sites: SiteContrasts | None, colours: Sequence[str], chosen: int | None
) -> Figure:
    """A dot for each site; a called one has the colour of the class that it is higher in.

    A centred table has no fold changes, so there the difference of means takes their place.
    """
    if sites is None:
        return message_figure(NO_PEAK)
    mz, fold, p, called, higher_in = sites.mz, sites.fold, sites.p, sites.called, sites.higher_in
    cases = plain(sites.classes[1], 14) if len(sites.classes) == 2 else "farthest class"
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

    traces = [points(~called, tinted(MUTED, 0.4), 5)]
    traces += [
        points(called & (higher_in == k), colours[k], 7) for k in np.unique(higher_in[called])
    ]
    ring = {"symbol": "circle-open", "size": 15, "color": ACCENT, "line": {"width": 2}}
    if chosen is not None:
        traces.append(dot_trace(packed(x[[chosen]]), packed(y[[chosen]]), ring))
    return figure(
        traces,
        xaxis=axis(
            f"{title}, {cases} / {plain(sites.classes[0], 14)}",
            range=[-edge, edge],
            showgrid=False,
            zeroline=True,
            zerolinecolor=RULE,
        ),
        yaxis=axis("−log₁₀ p", range=[0, 1.1 * max(float(y.max()), 2)]),
        margin=margin(44, 10, 8, 38),
    )
