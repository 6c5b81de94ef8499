"""The chosen peak: its heights, quartiles and spectra, and how it goes with another column."""

from typing import Any

import numpy as np
from dash import Input, Output, State, no_update
from dash.development.base_component import Component

from msdash.analysis.markers.differences import (
    RANKED_APART,
    differences,
    directions,
    fold_changes,
    pairs_apart,
    ranked_apart,
)
from msdash.analysis.markers.ions import ion_sentence
from msdash.analysis.markers.peak_by_column import ByColumn, peak_by_column
from msdash.analysis.markers.peak_window import spectra_around
from msdash.analysis.markers.sites import (
    by_subject,
    intensities_by_subject,
    statistics,
)
from msdash.analysis.pipeline import Pipeline
from msdash.data.words import class_named, listed, quoted
from msdash.figures.heights import heights_by_class, heights_by_column
from msdash.figures.peak import peak_figure
from msdash.figures.theme import NO_PEAK, class_colours, message_figure, mz_label, p_label
from msdash.markers.statistics import quartile_counts
from msdash.report.formats import with_interval
from msdash.validation.metrics import Estimate, auc_interval
from msdash.web.callbacks import callback
from msdash.web.drawn import Drawn, fit_sources
from msdash.web.pages.markers import ids, options
from msdash.web.parts import legend, table
from msdash.web.view import VIEW, Query, View

_LEVEL = 0.05


@callback(
    Output(ids.PEAK_TITLE, "children"),
    Output(ids.PEAK_FACTS, "children"),
    Output(ids.HEIGHTS, "figure"),
    Output(ids.QUARTILES, "children"),
    Output(ids.SPECTRA, "figure"),
    Output(ids.PEAK_DRAWN, "data"),
    Input(VIEW, "data"),
    State(ids.PEAK_DRAWN, "data"),
)
def chosen_peak(query: Query, digests: dict[str, str] | None) -> tuple[Any, ...]:
    view = View.of(query)
    pipeline = view.pipeline()
    site = options.chosen_site(view)
    if site is None:
        return "No peak", "", message_figure(NO_PEAK), None, message_figure(NO_PEAK), None
    drawn, model, classes = Drawn(digests), pipeline.fit.model, pipeline.samples.classes
    words = (
        f"The peak at m/z {mz_label(model.sites.mz[site], pipeline.resolved.peak_width)}",
        _facts(pipeline, site),
    )
    if not drawn.changed("peak", fit_sources(pipeline), site):
        return *words, no_update, no_update, no_update, no_update
    colours, split = class_colours(view.study, classes), float(model.splits.split[site])
    return (
        *words,
        heights_by_class(by_subject(pipeline, site), split, classes, colours),
        _quartiles(pipeline, site),
        peak_figure(spectra_around(pipeline, site), classes, colours),
        drawn.digests,
    )


@callback(Output(ids.BY_COLUMN, "figure"), Output(ids.COLUMN_TEST, "children"), Input(VIEW, "data"))
def by_column(query: Query) -> tuple[Any, ...]:
    view = View.of(query)
    pipeline, column = view.pipeline(), options.chosen_column(view)
    site = options.chosen_site(view)
    if site is None:
        return message_figure(NO_PEAK), ""
    if not column or not (by := peak_by_column(pipeline, site, column)):
        text = (
            "The samples compared here do not differ in this column, or their replicates disagree."
        )
        return message_figure("Nothing to compare."), text
    colours = class_colours(view.study, pipeline.samples.classes)
    return heights_by_column(by, colours), column_sentences(by)


def column_sentences(by: ByColumn) -> str:
    name, within = f"“{by.column}”", "subject" if by.paired else "class"
    sentences = []
    if by.column_p is not None:
        follows = "changes" if by.column_p <= _LEVEL else "shows no clear change"
        sentences.append(f"Within each {within} it {follows} with {name} ({p_label(by.column_p)}).")
    if by.class_p is None:
        sentences.append(f"The class and {name} cannot be told apart.")
    else:
        differ = "differ" if by.class_p <= _LEVEL else "do not clearly differ"
        sentences.append(f"Allowing for it, the classes {differ} (adjusted {p_label(by.class_p)}).")
    if by.left_out:
        sentences.append(f"Samples left out for having no one value: {by.left_out:,}.")
    return " ".join(sentences)


def _facts(pipeline: Pipeline, site: int) -> str:
    found, subjects = statistics(pipeline), intensities_by_subject(pipeline, site)
    pair = np.isin(subjects.y, [0, found.versus[site]])
    score = subjects.heights[pair] * (1 if found.auc[site] >= 0.5 else -1)
    auc, low, high = auc_interval(
        score, subjects.y[pair] > 0, subjects.subject[pair], cross_validated=False
    )
    direction, test = directions(pipeline)[site], differences(pipeline)
    doubt = "" if test.differs[site] or not test.change[site] else ", but it could be chance"
    apart = [f"{class_named(b)} from {class_named(a)}" for a, b in pairs_apart(pipeline)[site]]
    told = "every two classes apart" if test.pairs[site].all() else listed(apart, 3)
    fold = fold_changes(pipeline)
    change = Estimate(fold.ratio[site], fold.low[site], fold.high[site])
    sentences = [
        f"{direction[0].upper()}{direction[1:]}{doubt} "
        f"(adjusted {p_label(test.adjusted_p[site])}).",
        _disagreement(pipeline, site),
        f"It tells {told}." * bool(apart and len(test.class_pairs) > 1),
        f"AUC {auc:.2f} (95% interval {low:.2f}–{high:.2f}).",
        f"Fold change {with_interval(change, 'number')}." * bool(np.isfinite(change.value)),
        RANKED_APART * bool(ranked_apart(pipeline)[site]),
        ion_sentence(pipeline, site),
    ]
    return " ".join(filter(None, sentences))


def _disagreement(pipeline: Pipeline, site: int) -> str:
    """Why the plotted heights may seem to say otherwise than the test; empty if they do not."""
    test = differences(pipeline)
    if test.differs[site]:
        return _other_way(pipeline, site)
    if test.unadjusted and test.unadjusted.differs[site]:
        return f"It would pass without allowing for {quoted(pipeline.design.adjusted_for)}."
    if pipeline.discoveries.called[site] and pipeline.has_profiles:
        return (
            "PPC's q-value passes, but the test also reads the intensity where no peak was called."
        )
    return _other_way(pipeline, site)


def _other_way(pipeline: Pipeline, site: int) -> str:
    """Why a peak's plotted heights go against its fold change; empty if they go with it."""
    test, plotted = differences(pipeline), by_subject(pipeline, site)
    versus, change = test.versus[site], test.change[site]
    own, control = (plotted.heights[plotted.y == k].mean() for k in (versus, 0))
    if (own - control) * change >= 0:
        return ""
    plain = test.unadjusted
    if plain and plain.differs[site] and plain.model.effect[site, versus] * change < 0:
        return f"Without allowing for {quoted(pipeline.design.adjusted_for)} it goes the other way."
    if pipeline.has_profiles and not plotted.heights.all():
        return (
            "The plot, with 0 for no peak, goes the other way: the test reads the intensity there, "
            "which may be a neighbour's slope."
        )
    return ""


def _quartiles(pipeline: Pipeline, site: int) -> Component:
    subjects, classes = by_subject(pipeline, site), pipeline.samples.classes
    counts = quartile_counts(subjects.heights, subjects.y, len(classes)).tolist()
    keys = legend(classes, class_colours(pipeline.study, classes))
    header = ["Subjects by quartile", "No peak", "1st", "2nd", "3rd", "4th", "All"]
    if pipeline.resolved.height_scale == "presence":
        header, counts = ["Subjects", "No peak", "Peak", "All"], [[n, sum(q)] for n, *q in counts]
    rows = [[key, *row, sum(row)] for key, row in zip(keys, counts, strict=True)]
    return table(header, rows)
