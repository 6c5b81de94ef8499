"""What the Spectra page's figures need to stand alone."""

from dataclasses import replace
from functools import partial

import numpy as np

from msdash.analysis.quality import summaries
from msdash.analysis.quality.clusters import dendrogram
from msdash.analysis.quality.overview import Overview
from msdash.data.columns import SheetColumn
from msdash.figures import spectra as figures
from msdash.figures.dendrogram import dendrogram_figure
from msdash.figures.theme import axis, class_key, margin, plain
from msdash.report.saved_figure.standalone import NARROW, Standalone
from msdash.report.table import TableColumn
from msdash.web.pages.spectra import ids
from msdash.web.pages.spectra.choices import COLOUR, ORDER, SpectraView
from msdash.web.pages.spectra.drawing import TAB_DRAWINGS, annotations, dots_note, tree_note
from msdash.web.saving import ANONYMOUS, Describer, describes
from msdash.web.view import View

_DOTS = "A dot is a spectrum; × is an outlier."


def _opened(plain_view: View) -> tuple[SpectraView, Overview]:
    view = SpectraView.like(plain_view)
    return view, view.pipeline()


def _key(overview: Overview, coloured: bool = True) -> list[tuple[str, str]]:
    groups = overview.groups
    colours = [each * coloured for each in figures.group_colours(overview.study, groups.levels)]
    return class_key(groups.levels, colours, groups.level)


def _cells(column: SheetColumn) -> TableColumn:
    return TableColumn(column.name, [column.levels[k] if k >= 0 else "" for k in column.level])


def _spectra(overview: Overview) -> list[TableColumn]:
    names = TableColumn("Spectrum", overview.samples.names, identifying=True)
    return [names, _cells(overview.groups)]


@describes(ids.STAGES)
def stages(plain_view: View, width: int) -> Standalone:
    view, overview = _opened(plain_view)
    return Standalone(f"Spectrum {overview.names[view.row]}")


@describes(ids.MEANS)
def means(plain_view: View, width: int) -> Standalone:
    view, overview = _opened(plain_view)
    key, drawn = _key(overview), summaries.class_means(overview)
    low, high = view.window(overview)
    inside = (drawn.mz >= low) & (drawn.mz <= high)
    columns = [
        TableColumn(f"{what} of {overview.groups.levels[k]}", values[row, inside])
        for row, k in enumerate(drawn.levels)
        for what, values in (("Mean", drawn.mean), ("SD", drawn.sd))
    ]
    return Standalone(
        "Mean spectrum of each class",
        "Mean ± SD, unsmoothed; n counts spectra.",
        [key[k] for k in drawn.levels],
        numbers=lambda: [TableColumn("m/z", drawn.mz[inside]), *columns],
    )


@describes(ids.GEL)
def gel(plain_view: View, width: int) -> Standalone:
    view, overview = _opened(plain_view)

    def numbers() -> list[TableColumn]:
        arranged = summaries.Arrangement.by(overview, view.column(ORDER, overview))
        window, names = view.window(overview), list(overview.samples.names)
        if view.options.get(ANONYMOUS):
            names = [f"Spectrum {number + 1}" for number in range(len(names))]
        shown = summaries.gel_view(overview, arranged, window, names)
        edges = np.linspace(*window, shown.lanes.shape[1] + 1)
        lanes = map(TableColumn, shown.names, shown.lanes)
        return [TableColumn("m/z", (edges[1:] + edges[:-1]) / 2), *lanes]

    pooled = len(overview.samples) > summaries.GEL_ROWS
    note = (
        f"Each line is {'the mean of a few spectra' if pooled else 'a spectrum'}, darker where it "
        f"is more intense. Order: {view.orders()[view.choice(ORDER)]}."
    )
    return Standalone("Gel view", note, _key(overview), numbers=numbers)


def measure(name: str, plain_view: View, width: int) -> Standalone:
    (view, overview), title = _opened(plain_view), figures.MEASURES[name]
    drawn = TAB_DRAWINGS[name if name == "shift" else "quality"](view, overview)[
        ids.QUALITY[name]
    ].make()
    layout, order = drawn["layout"], view.orders()[view.choice(ORDER)]
    layout["xaxis"] |= {"title": axis(f"Spectra, by: {plain(order, 40)}")["title"]}
    layout["yaxis"] |= {"title": axis(title)["title"]}
    layout["margin"] = margin(60, bottom=28)
    columns = [*_spectra(overview), TableColumn(title, summaries.measures(overview, [name])[name])]
    note = f"{_DOTS} {dots_note(overview)}".strip()
    return Standalone(f"{title} of each spectrum", note, _key(overview), drawn, lambda: columns)


for _name, _graph in ids.QUALITY.items():
    describes(_graph)(partial(measure, _name))


@describes(ids.PCA)
def pca(plain_view: View, width: int) -> Standalone:
    view, overview = _opened(plain_view)
    column, scores = view.column(COLOUR, overview), overview.similarity.components.scores
    other = [_cells(column)] if column and column is not overview.groups else []
    places = [TableColumn(f"PC{k + 1}", scores[:, k]) for k in (0, 1)]
    return Standalone(
        "Principal components" + "".join(f", by {each.title}" for each in other),
        f"{_DOTS} The classes were not used. {dots_note(overview)}".strip(),
        _key(overview, coloured=False),
        numbers=lambda: [*_spectra(overview), *other, *places],
    )


@describes(ids.TREE)
def tree(plain_view: View, width: int) -> Standalone | None:
    view, overview = _opened(plain_view)
    if not (found := dendrogram(overview)):
        return None
    (classes, *others), names = annotations(view), overview.samples.names
    drawn = dendrogram_figure(found, summaries.dots_of(overview, names), [classes, *others])
    drawn["layout"]["height"] = 480 if width < NARROW else 760
    if width < NARROW:
        drawn["layout"]["yaxis"]["showticklabels"] = False
    key = class_key(classes.column.levels, classes.colours, classes.column.level[found.leaves])
    key += [(f"{each.column.name}: {label}", c) for each in others for label, c in each.key]

    def numbers() -> list[TableColumn]:
        about = [*_spectra(overview), *(_cells(each.column) for each in others)]
        with_each = map(TableColumn, (names[leaf] for leaf in found.leaves), found.correlation)
        return [*(column.take(found.leaves) for column in about), *with_each]

    note = (
        "Average linkage on 1 − r, where r is Pearson's correlation of the preprocessed spectra. "
        f"The classes were not used. {tree_note(overview)}"
    )
    return Standalone("Similarity of the spectra", note.strip(), key, drawn, numbers)


def _as_reported(describer: Describer, view: View, width: int) -> Standalone | None:
    """The report's figure, which takes neither zoom nor order from the Spectra page."""
    return describer(replace(view, options={ANONYMOUS: view.options.get(ANONYMOUS)}), width)


for _name, _describer in {"class-means": means, "gel": gel, "principal-components": pca}.items():
    describes(_name)(partial(_as_reported, _describer))
