"""PLS-DA's importance scores."""

from msdash.analysis.validate.importance import Importance
from msdash.figures.categories import category_axis
from msdash.figures.marks import DOTTED, across
from msdash.figures.theme import INK, Figure, axis, figure, mz_label, tinted

_MAX_BARS = 20


def importance_figure(importance: Importance) -> Figure:
    """A bar for each of the most important peaks, and a line at the VIP of an average one."""
    mz, vip = importance.mz[:_MAX_BARS], importance.vip[:_MAX_BARS]
    labels = [mz_label(each) for each in mz]
    bars = {
        "type": "bar",
        "x": list(range(mz.size)),
        "y": vip.round(3).tolist(),
        "hovertext": labels,
        "marker": {"color": tinted(INK, 0.55)},
        "hovertemplate": "m/z %{hovertext}: VIP %{y:.2f}<extra></extra>",
    }
    return figure(
        [bars],
        xaxis=category_axis("m/z", labels),
        yaxis=axis("Importance (VIP)", fixedrange=True),
        shapes=[across(1, DOTTED)],
    )
