"""The headline, the marker table, the volcano plot and the FDR curve follow the view."""

from collections.abc import Callable
from typing import Any

import numpy as np
from dash import Input, Output, State, dcc

from msdash.analysis.finding import finding
from msdash.analysis.markers.differences import (
    counting_sentence,
    design_sentences,
    differences,
    discovery_sentence,
)
from msdash.analysis.markers.ions import molecule_numbers, one_ion_each
from msdash.analysis.markers.sites import contrasts
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Ints
from msdash.figures.fdr_curve import fdr_figure
from msdash.figures.theme import class_colours
from msdash.figures.volcano import volcano_figure
from msdash.report.marker_columns import marker_columns
from msdash.report.markers import marker_table
from msdash.report.spreadsheets import download_name
from msdash.web.callbacks import browser_callback, callback
from msdash.web.drawn import Drawn, fit_sources
from msdash.web.pages.markers import ids, options
from msdash.web.sliders import show_readings
from msdash.web.tables import column_definitions, grid_rows
from msdash.web.view import VIEW, Query, View

browser_callback(
    "markers", "choosePeak", Input(ids.VOLCANO, "clickData"), prevent_initial_call=True
)
browser_callback("markers", "showRow", Input(ids.CHOSEN_ROW, "data"), prevent_initial_call=True)


@callback(Output(ids.FINDING, "children"), Output(ids.COUNTING, "children"), Input(VIEW, "data"))
def headline(query: Query) -> tuple[str, str]:
    pipeline = View.of(query).pipeline()
    show_readings(pipeline)
    if not len(pipeline.fit.model.sites):
        remedy = "Widen the m/z range, or lower the signal to noise or the least prevalence."
        return finding(pipeline), remedy
    counting = counting_sentence(pipeline)
    if pipeline.settings.shuffle_labels:
        counting = f"The classes are shuffled: nothing should differ. {counting}"
    elif not differences(pipeline).differs.any():
        counting += " Real markers can be missed, the more so the fewer the subjects."
    said = discovery_sentence(pipeline), *design_sentences(pipeline), counting
    return finding(pipeline), " ".join(filter(None, said))


@callback(
    Output(ids.TABLE, "columnDefs"),
    Output(ids.TABLE, "rowData"),
    Output(ids.CHOSEN_ROW, "data"),
    Output(ids.VOLCANO, "figure"),
    Output(ids.FDR, "figure"),
    Output(ids.DRAWN, "data"),
    Input(VIEW, "data"),
    State(ids.DRAWN, "data"),
)
def all_peaks(query: Query, digests: dict[str, str] | None) -> tuple[Any, ...]:
    view = View.of(query)
    pipeline, shown = view.pipeline(), options.choice(view, options.COLUMNS, options.COLUMN_SETS)
    drawn, site = Drawn(digests), options.chosen_site(view)
    folded = options.choice(view, options.ROWS, options.ROW_KINDS) == options.ROW_KINDS[1]
    listed, row = _listed(pipeline, folded, site)
    every = [each.take(listed) for each in marker_columns(pipeline)]
    wanted = options.COLUMN_SETS[shown]
    if folded:
        wanted = (*(key for key in wanted if key != "ion"), "others")
    columns = [each for each in every if each.key in ("rank", "mz") or each.key.startswith(wanted)]
    # The widest column goes last, where it pushes no number out of view.
    columns.sort(key=lambda each: each.key == "apart")
    # Whichever columns are shown, the test is what marks a row.
    cells = [each for each in every if each in columns or each.key == "differs"]
    colours = class_colours(view.study, pipeline.samples.classes)
    model, score = fit_sources(pipeline), pipeline.fit.model.splits.score

    def sent(name: str, make: Callable[[], Any], *sources: Any) -> Any:
        return drawn.if_changed(name, make, model, *sources)

    return (
        sent("columns", lambda: column_definitions(columns, pinned=2), shown, folded),
        sent("rows", lambda: grid_rows(cells), shown, folded, pipeline.delta),
        sent("row", lambda: row, site, folded),
        sent("volcano", lambda: volcano_figure(contrasts(pipeline), colours, site), site),
        sent("fdr", lambda: fdr_figure(score, pipeline.discoveries.fdr)),
        drawn.digests,
    )


@callback(
    Output(ids.DOWNLOAD, "data"),
    Input(ids.SAVE, "n_clicks"),
    State(VIEW, "data"),
    prevent_initial_call=True,
)
def download(clicks: int, query: Query) -> dict[str, Any]:
    view = View.of(query)
    table = marker_table(view.pipeline())
    name = download_name(f"{view.study.name} markers", ".csv")
    return dcc.send_bytes(table.csv(), name)


def _listed(pipeline: Pipeline, folded: bool, chosen: int | None) -> tuple[Ints, str | None]:
    """The sites that have a row, those that differ first, and the row of the chosen one.

    A molecule's row is that of one of its ions, among those that differ if any does.
    """
    ranking, differs = pipeline.fit.ranking, differences(pipeline).differs
    sites, rest = ranking[differs[ranking]], ranking[~differs[ranking]]
    owner = molecule_numbers(pipeline) if folded else np.arange(ranking.size)
    if folded:
        rest = one_ion_each(pipeline, rest[~np.isin(owner[rest], owner[sites])])
        sites = one_ion_each(pipeline, sites)
    sites = np.concatenate([sites, rest])
    return sites, None if chosen is None else str(np.argmax(owner[sites] == owner[chosen]))
