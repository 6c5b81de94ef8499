"""What the page shows for a view: each part with all that it depends on, and how to make it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from dash import html
from dash.development.base_component import Component

from msdash.analysis.quality import summaries
from msdash.analysis.quality.batch_effect import batch_effect
from msdash.analysis.quality.clusters import MAX_LEAVES, dendrogram
from msdash.analysis.quality.overview import Overview
from msdash.analysis.quality.summaries import GEL_ROWS, MAX_MEANS
from msdash.data.arrays import Floats
from msdash.data.words import counted
from msdash.figures import spectra as figures
from msdash.figures.dendrogram import Annotation, annotations_of, dendrogram_figure, leaf_pointer
from msdash.figures.gel import gel_figure, lane_pointer
from msdash.figures.marks import ring
from msdash.figures.means import means_figure
from msdash.figures.quality import MAX_DOTS, pca_figure, places
from msdash.figures.theme import Figure, Trace, message_figure
from msdash.report.batches import correction_sentence
from msdash.web.pages.spectra import ids
from msdash.web.pages.spectra.choices import COLOUR, ORDER, SpectraView
from msdash.web.pages.spectra.lists import edit_button, outlier_list
from msdash.web.parts import legend


@dataclass(frozen=True)
class Part:
    """What a part is drawn from, and how. `mark` points out a spectrum, and moves by a patch."""

    source: Any
    make: Callable[[], Any]
    mark: Trace | None = None


_NO_MARK = {"type": "line", "visible": False}


def _source(view: SpectraView, overview: Overview) -> tuple[Any, ...]:
    # The sheet may have been edited in another tab.
    return overview.key("preprocess"), view.study.sheet.model_dump_json(), overview.groups.levels


def _ring_at(index: int | None, x: Floats, y: Floats) -> Trace:
    known = index is not None and np.isfinite(y[index])
    return ring(float(x[index]), float(y[index])) if known else _NO_MARK


def _spectra_tab(view: SpectraView, overview: Overview) -> dict[str, Part]:
    window, row, names = view.window(overview), view.row, overview.samples.names
    arranged = summaries.Arrangement.by(overview, view.column(ORDER, overview))
    order, index = arranged.order, overview.index_of(row)
    spectra, peaks, levels = _source(view, overview), overview.key("align"), overview.groups.levels
    lanes = min(order.size, GEL_ROWS)
    lane = None if index is None else (int(places(order)[index]) * lanes - 1) // order.size
    *colours, own = figures.group_colours(view.study, [*levels, overview.labels[row]])

    def stages() -> Figure:
        spectrum = summaries.one_spectrum(overview, row)
        return figures.spectrum_figure(spectrum, window, own, view.settings)

    return {
        ids.STAGES: Part((spectra, peaks, row, window), stages),
        ids.MEANS: Part(
            (spectra, window, overview.has_profiles or peaks),
            lambda: means_figure(summaries.class_means(overview), window, levels, colours),
        ),
        ids.GEL: Part(
            (spectra, view.choice(ORDER), window),
            lambda: gel_figure(
                summaries.gel_view(overview, arranged, window, names), window, colours
            ),
            _NO_MARK if lane is None else lane_pointer(lane, lanes),
        ),
    }


def _quality_tab(
    measures: tuple[str, ...], view: SpectraView, overview: Overview
) -> dict[str, Part]:
    order = summaries.Arrangement.by(overview, view.column(ORDER, overview)).order
    dots, index = summaries.dots_of(overview, overview.samples.names), overview.index_of(view.row)
    colours = figures.group_colours(view.study, overview.groups.levels)
    lined_up, note = (_source(view, overview), view.choice(ORDER)), dots_note(overview)
    parts = {ids.NOTE: Part(note, note.__str__)}
    for name, values in summaries.measures(overview, measures).items():
        make = partial(figures.measure, dots, colours, name, values, order)
        undrawn = figures.why_undrawn(name, values)
        mark = _NO_MARK if undrawn else _ring_at(index, places(order), values)
        parts[ids.QUALITY[name]] = Part((lined_up, values.tobytes()), make, mark)
    return parts


def _clusters_tab(view: SpectraView, overview: Overview) -> dict[str, Part]:
    dots, alike = summaries.dots_of(overview, overview.samples.names), overview.similarity
    colours = figures.group_colours(view.study, overview.groups.levels)
    colouring, index = view.column(COLOUR, overview) or overview.groups, overview.index_of(view.row)
    spectra, tree = _source(view, overview), dendrogram(overview)
    annotated, note = (spectra, view.strips()), tree_note(overview)
    leaves = tree.leaves.tolist() if tree else []
    return {
        ids.TREE: Part(
            annotated,
            lambda: dendrogram_figure(tree, dots, annotations(view)),
            leaf_pointer(leaves.index(index)) if index in leaves else _NO_MARK,
        ),
        ids.TREE_KEY: Part(annotated, lambda: list(map(_key_row, annotations(view)))),
        ids.TREE_NOTE: Part(note, note.__str__),
        ids.PCA: Part(
            (spectra, view.choice(COLOUR)),
            partial(figures.pca, dots, colours, alike, colouring),
            _ring_at(index, *alike.components.scores.T[:2])
            if alike.ordinary.sum() >= 3
            else _NO_MARK,
        ),
    }


def _batches_tab(view: SpectraView, overview: Overview) -> dict[str, Part]:
    source = _source(view, overview), overview.key("align")
    if (effect := batch_effect(overview)) is None:
        none = Part(source, partial(message_figure, "It takes two batches, and shared peaks."))
        return {**dict.fromkeys(ids.BEFORE_AND_AFTER, none), ids.BATCH_NOTE: Part(source, str)}
    dots, index = summaries.dots_of(overview, overview.samples.names), overview.index_of(view.row)
    parts = {
        name: Part(
            source,
            partial(pca_figure, dots, (), each, effect.batches),
            _ring_at(index, *each.scores.T[:2]),
        )
        for name, each in zip(ids.BEFORE_AND_AFTER, effect.components, strict=True)
    }
    return {**parts, ids.BATCH_NOTE: Part(source, partial(correction_sentence, effect))}


TAB_DRAWINGS: dict[str, Callable[[SpectraView, Overview], dict[str, Part]]] = {
    "spectra": _spectra_tab,
    "quality": partial(_quality_tab, ids.QUICK_MEASURES),
    "shift": partial(_quality_tab, ("shift",)),
    "clusters": _clusters_tab,
    "batches": _batches_tab,
}


def annotations(view: SpectraView) -> list[Annotation]:
    overview = view.pipeline()
    colours = figures.group_colours(view.study, overview.groups.levels)
    return annotations_of(overview.groups, colours, list(map(overview.column, view.strips())))


def _key_row(note: Annotation) -> Component:
    labels, colours = [label for label, _ in note.key], [colour for _, colour in note.key]
    return html.Div([html.Strong(note.column.name), *legend(labels, colours)])


def dots_note(overview: Overview) -> str:
    count = len(overview.samples)
    return f"Of {count:,} spectra, {MAX_DOTS} and the extremes are drawn." * (count > MAX_DOTS)


def tree_note(overview: Overview) -> str:
    count = len(overview.samples)
    return (
        f"Of {count:,} spectra, {MAX_LEAVES} are drawn: a random sample, with some of every class "
        "and of any outliers."
    ) * (count > MAX_LEAVES)


def texts(view: SpectraView, overview: Overview) -> dict[str, Part]:
    rows, row, names = overview.samples.rows, view.row, overview.names
    reasons, unusual = (
        {int(rows[index]): why for index, why in each.items()}
        for each in (overview.similarity.outliers, overview.similarity.unusual)
    )
    levels = overview.groups.levels[:MAX_MEANS]
    key = levels, figures.group_colours(view.study, levels)
    included = row not in view.study.sheet.excluded
    words = {
        ids.SUMMARY: _summary(view, overview, len(reasons), len(unusual)),
        ids.ABOUT: _about(view, overview, (reasons | unusual).get(row, "")),
    }
    return {
        **{name: Part(text, text.__str__) for name, text in words.items()},
        ids.LEGEND: Part(key, partial(legend, *key)),
        ids.ACTION: Part((row, included), partial(edit_button, [row], included, names[row])),
        ids.OUTLIERS: Part(
            (reasons, unusual, [names[k] for k in reasons | unusual]),
            partial(outlier_list, reasons, unusual, names),
        ),
    }


def _summary(view: SpectraView, overview: Overview, outliers: int, unusual: int) -> str:
    count, locked = len(overview.samples), len(view.study.locked_rows)
    one, several = ("spectrum", "spectra") if overview.has_profiles else ("peak list", "peak lists")
    verdict = f"{outliers:,} stand out" if outliers > 1 else f"{outliers or 'none'} stands out"
    if unusual:
        # The warnings count the two kinds apart.
        are = counted(unusual, "more is", "more are") if outliers else counted(unusual, "is", "are")
        verdict = f"{verdict}, and " * bool(outliers) + f"{are} unusual"
    return (
        f"{count:,} {one if count == 1 else several}; {verdict}."
        + f" {locked:,} more are locked away." * bool(locked)
        + " Classes are not shuffled here." * view.settings.shuffle_labels
    )


def _about(view: SpectraView, overview: Overview, reason: str) -> str:
    row, sheet = view.row, view.study.sheet
    index, label = overview.index_of(row), overview.labels[row]
    said = [f"Its class is {label}." if label else "It has no class.", reason]
    if row in sheet.excluded:
        said.append("It is excluded, and shown as it would be treated.")
    elif index is None:
        said.append("It is left out of the analysis.")
    elif overview.is_calibrated and np.isfinite(shift := overview.mass_shift[index]):
        said.append(f"Calibration moved it by {-1e6 * shift:+,.0f} ppm.")
    return " ".join(filter(None, said))
