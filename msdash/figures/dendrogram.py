"""The spectra's dendrogram, over a strip for each of some columns and their similarity heatmap."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from plotly.colors import sample_colorscale

from msdash.analysis.quality.clusters import Dendrogram
from msdash.analysis.quality.summaries import Dots
from msdash.data.arrays import Ints
from msdash.data.columns import SheetColumn
from msdash.figures.lines import polylines
from msdash.figures.theme import (
    ACCENT,
    CHOSEN,
    GRID,
    INK,
    Figure,
    Trace,
    axis,
    figure,
    margin,
    message_figure,
    packed,
    plain,
)

_TREE, _STRIP, _GAP = 0.2, 0.034, 0.008
_NAMED_LEAVES, _MAX_KEYED = 30, 12
# Apart from the classes' colours, and from one strip to the next.
_GROUPS = (
    *("#332288", "#88ccee", "#ddcc77", "#aa4499", "#44aa99", "#661100"),
    *("#999933", "#ee99aa", "#117733", "#6699cc", "#000000", "#bbbbbb"),
)
_SCALES = ("Viridis", "Oranges", "Purples", "Greens")


@dataclass(frozen=True, eq=False)
class Annotation:
    """A column, with a colour for each of its levels."""

    column: SheetColumn
    colours: Sequence[str]

    @property
    def key(self) -> list[tuple[str, str]]:
        """Each level and its colour; of a scale, its ends; of colours that repeat, none."""
        entries = list(zip(self.column.levels, self.colours, strict=True))
        if _is_scale(self.column):
            return [
                (f"from {entries[0][0]}", entries[0][1]),
                (f"to {entries[-1][0]}", entries[-1][1]),
            ]
        return entries if len(entries) <= _MAX_KEYED else [(f"{len(entries):,} groups", "")]


def annotations_of(
    classes: SheetColumn, colours: Sequence[str], columns: Sequence[SheetColumn]
) -> list[Annotation]:
    """The classes, then each column: groups in distinct colours, amounts and dates by rank."""
    made, used = [Annotation(classes, colours)], 0
    for column in columns:
        count = len(column.levels)
        if _is_scale(column):
            scale = _SCALES[sum(_is_scale(each.column) for each in made) % len(_SCALES)]
            own = sample_colorscale(scale, np.linspace(0.15, 1, count).tolist())
        else:
            own, used = [_GROUPS[(used + k) % len(_GROUPS)] for k in range(count)], used + count
        made.append(Annotation(column, own))
    return made


def _is_scale(column: SheetColumn) -> bool:
    return column.kind != "categories" and len(column.levels) > 6


def dendrogram_figure(tree: Dendrogram | None, dots: Dots, notes: Sequence[Annotation]) -> Figure:
    if tree is None:
        return message_figure("A dendrogram needs at least two spectra.")
    count, names = tree.leaves.size, [plain(dots.names[leaf], 70) for leaf in tree.leaves]
    top = 1 - _TREE - _STRIP * len(notes)
    places: Trace = {"tickvals": list(range(count)), "range": [count - 0.5, -0.5]}
    bare: Trace = {"showgrid": False, "showline": False, "ticks": "", "fixedrange": True}
    short = [_ending(dots.names[leaf]) for leaf in tree.leaves]
    rows = axis(**bare, **places, ticktext=short, showticklabels=count <= _NAMED_LEAVES)
    titles: Trace = {"tickvals": list(range(len(notes))), "range": [len(notes) - 0.5, -0.5]}
    strips = axis(**bare, **titles, ticktext=[plain(each.column.name, 14) for each in notes])
    line = {"color": INK, "width": 1 if count < 100 else 0.6}
    branches = polylines(tree.x, tree.height, line=line, yaxis="y3")
    heights = axis("1 − r", fixedrange=True, showgrid=False, nticks=3, rangemode="tozero")
    columns = axis(**bare, showticklabels=False, range=[-0.5, count - 0.5])
    return figure(
        [
            _cells(tree, top),
            *(_strip(each, tree.leaves, names, row) for row, each in enumerate(notes)),
            branches,
        ],
        xaxis=columns | {"fixedrange": False},
        yaxis=rows | {"domain": [0, top - _GAP], "automargin": True},
        yaxis2=strips | {"domain": [top, 1 - _TREE - _GAP / 2], "automargin": True},
        yaxis3=heights | {"domain": [1 - _TREE, 1]},
        margin=margin(56, 8, 6, 12),
        meta={"rows": dots.rows[tree.leaves].tolist()},
    )


def leaf_pointer(leaf: int) -> Trace:
    """Marks the chosen spectrum under the heatmap."""
    place = {"xref": "x", "xanchor": leaf, "xsizemode": "pixel"}
    place |= {"yref": "paper", "yanchor": 0, "ysizemode": "pixel"}
    look = {"name": CHOSEN, "fillcolor": ACCENT, "line": {"width": 0}}
    return {"type": "path", "path": "M0,-1L5,-10L-5,-10Z", **place, **look}


def _ending(name: str) -> str:
    """Names mostly differ at their ends, so it is the start that is cut."""
    return plain(name if len(name) <= 16 else "…" + name[-15:])


def _cells(tree: Dendrogram, top: float) -> Trace:
    # A few outliers would leave all the rest one shade.
    low = min(float(np.quantile(tree.correlation, 0.03)), 0.999)
    bar = {"thickness": 9, "outlinewidth": 0, "tickfont": {"size": 11}, "xpad": 4, "ypad": 0}
    place = {"y": 0, "yanchor": "bottom", "len": top / 2, "nticks": 5}
    return {
        "type": "heatmap",
        "z": packed(tree.correlation),
        "zmin": low,
        "zmax": 1,
        "colorscale": [[0, "white"], [1, INK]],
        "colorbar": bar | place | {"title": {"text": "r", "font": {"size": 12}}},
        "hovertemplate": "r = %{z:.3f}<extra></extra>",
    }


def _strip(note: Annotation, leaves: Ints, names: Sequence[str], row: int) -> Trace:
    column = note.column
    present, shade = np.unique(column.level[leaves], return_inverse=True)
    colours = [note.colours[k] if k >= 0 else GRID for k in present]
    cells = [plain(column.levels[k], 40) if k >= 0 else "unknown" for k in column.level[leaves]]
    title = plain(column.name, 40)
    return {
        "type": "heatmap",
        "yaxis": "y2",
        "y": [row - 0.44, row + 0.44],
        "z": [shade.tolist()],
        "zmin": 0,
        "zmax": len(colours),
        "colorscale": [[k / len(colours), each] for k, each in enumerate([*colours, GRID])],
        "showscale": False,
        "text": [[f"{name}<br>{title}: {cell}" for name, cell in zip(names, cells, strict=True)]],
        "hovertemplate": "%{text}<extra></extra>",
    }
