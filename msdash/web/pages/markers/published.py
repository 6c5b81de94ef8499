"""Pasted masses and the sites nearest to them."""

from typing import Any

from dash import Input, Output, html
from dash.development.base_component import Component

from msdash.analysis.markers.published import find_published
from msdash.data.errors import InputError
from msdash.data.words import listed
from msdash.readers.masses.typed_masses import Typed, read_masses
from msdash.report.mass_columns import published_columns, published_sentences
from msdash.web.callbacks import callback
from msdash.web.notices import message
from msdash.web.pages.markers import ids, options
from msdash.web.tables import EMPTY_GRID, grid_contents, grid_outputs
from msdash.web.view import VIEW, Query, View


@callback(
    Output(ids.PUBLISHED_ANSWER, "children"),
    *grid_outputs(ids.PUBLISHED_TABLE),
    Input(VIEW, "data"),
)
def published_peaks(query: Query) -> tuple[Any, ...]:
    view = View.of(query)
    # Raised, the error would replace the page, and with it the box in which to mend it.
    try:
        typed = read_masses(options.text_of(view, options.PUBLISHED))
    except InputError as error:
        return message(str(error), "error"), *EMPTY_GRID
    pipeline = view.pipeline()
    if not (found := find_published(pipeline, typed.masses)):
        hint = "There are no peaks to compare with." if typed.masses else "No masses yet."
        return [html.P(hint, className="help"), passed_over(typed)], *EMPTY_GRID
    count, caution = published_sentences(pipeline, found)
    answer = [html.Strong(count), html.P(caution, className="help"), passed_over(typed)]
    return answer, *grid_contents(published_columns(pipeline, found), max_rows=15, pinned=1)


def passed_over(typed: Typed) -> Component | None:
    if not typed.passed_over:
        return None
    return message(f"Not taken for masses: {listed(typed.passed_over, 3)}.")
