"""The Data page's controls. A cell's edit renews the summary; any other draws the page afresh."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from dash import ALL, Input, Output, State, ctx, no_update, set_props
from dash.exceptions import PreventUpdate

from msdash.data.errors import InputError
from msdash.data.samples import choose_classes, subjects_by_class
from msdash.data.study import Study
from msdash.readers.sheets.naming import NameCut
from msdash.web.callbacks import browser_callback, callback
from msdash.web.notices import notify
from msdash.web.pages.data import edits, ids, summary
from msdash.web.pages.data.checks import check_list
from msdash.web.pages.data.classes import class_names, count_table, cut_options
from msdash.web.pages.data.layout import mended
from msdash.web.view import CHANGE, VIEW, Query, View, control_id

_PICKER = control_id("classes")

browser_callback("data", "search", Input(ids.SEARCH, "value"), prevent_initial_call=True)


@callback(
    Output(ids.HEADLINE, "children"),
    Input(VIEW, "data"),
    Input(ids.SAVED, "data"),
)
def follow_view(query: Query, saved: Any) -> list[Any]:
    given = View.of(query)
    view = mended(given)
    if view.settings.classes != given.settings.classes:
        set_props(CHANGE, {"data": {"classes": view.settings.classes}})
    return summary.headline(view)


@callback(
    Output(ids.COUNTS, "children"),
    Output(ids.CHECKS, "children"),
    Output(ids.MERGED, "options"),
    Output(_PICKER, "options"),
    Output(_PICKER, "value"),
    Input(ids.SAVED, "data"),
    State(_PICKER, "value"),
    State(VIEW, "data"),
    prevent_initial_call=True,
)
def follow_edits(saved: Any, picked: list[str], query: Query) -> tuple[Any, ...]:
    view = mended(View.of(query))
    study, compared = view.study, list(view.settings.classes or ())
    with suppress(InputError):
        compared = list(choose_classes(study, compared))
    return (
        count_table(study),
        check_list(view.study_id, study),
        class_names(study),
        list(subjects_by_class(study)),
        compared if compared != picked else no_update,
    )


@callback(
    Output(ids.SEEN, "data"),
    Input(_PICKER, "value"),
    State(VIEW, "data"),
    prevent_initial_call=True,
)
def store_classes(classes: list[str], query: Query) -> Any:
    """Store the chosen classes with the study, so that it opens with them next time."""
    if len(classes) != 1:
        View.of(query).update_study(lambda study: edits.with_classes(study, tuple(classes)))
    return no_update


def _edit(*dependencies: Any) -> Callable[[Callable[..., Study]], object]:
    """Declare `change(study, *values)`. Even a refused change redraws: the page may be stale."""

    def declare(change: Callable[..., Study]) -> object:
        def apply(*values: Any) -> dict[str, Any]:
            view = View.of(values[-1])
            try:
                view = replace(view, study=view.update_study(lambda now: change(now, *values[:-1])))
            except InputError as error:
                notify(str(error), "error")
            return {"query": mended(view).query}

        outcome = Output(ids.OUTCOME, "data", allow_duplicate=True)
        return callback(outcome, *dependencies, State(VIEW, "data"), prevent_initial_call=True)(
            apply
        )

    return declare


@_edit(Input(ids.NAME, "value"), State(ids.SEEN, "data"))
def rename(study: Study, name: str | None, seen: dict[str, Any]) -> Study:
    return edits.rename(study, name, seen["name"])


@_edit(Input({ids.ROLE: ALL}, "value"), State(ids.SEEN, "data"))
def set_role(study: Study, columns: list[str | None], seen: dict[str, Any]) -> Study:
    if not ctx.triggered_id:
        raise PreventUpdate
    role = ctx.triggered_id[ids.ROLE]
    return edits.set_role(study, role, ctx.triggered[0]["value"], seen[role])


@_edit(Input(ids.MERGE, "n_clicks"), State(ids.MERGED, "value"), State(ids.MERGED_NAME, "value"))
def merge(study: Study, clicks: int, classes: list[str] | None, name: str | None) -> Study:
    return edits.merge_classes(study, classes or (), name or " + ".join(classes or ()))


@_edit(Input(ids.UNMERGE, "n_clicks"))
def unmerge(study: Study, clicks: int) -> Study:
    return edits.unmerge_classes(study)


@_edit(Input(ids.ADD_COLUMN, "n_clicks"), State(ids.NEW_COLUMN, "value"))
def add_column(study: Study, clicks: int, name: str | None) -> Study:
    return edits.add_column(study, name)


@_edit(Input(ids.USE_CUT, "n_clicks"), State(ids.CUT, "value"), State(ids.CUT_ROLE, "value"))
def use_cut(study: Study, clicks: int, cut: str | None, role: str) -> Study:
    if not cut:
        raise InputError(
            "File names", "no part of them sorts the spectra into groups", "Use a sheet"
        )
    part, _, way = cut.partition(":")
    return edits.add_name_part(study, NameCut(way, int(part)), role)


@_edit(Input({ids.REMOVE_TABLE: ALL}, "n_clicks"), State({ids.REMOVE_TABLE: ALL}, "value"))
def remove_table(study: Study, clicks: list[int | None], sources: list[str]) -> Study:
    # The buttons also call when they are drawn anew.
    if not any(clicks):
        raise PreventUpdate
    position = ctx.triggered_id[ids.REMOVE_TABLE]
    return edits.remove_table(study, position, sources[position])


@callback(
    Output(ids.CUT, "options"),
    Output(ids.CUT, "value"),
    Output(ids.CUT, "placeholder"),
    Input(ids.CUTTING, "n_clicks"),
    State(ids.CUT, "options"),
    State(VIEW, "data"),
    prevent_initial_call=True,
)
def offer_cuts(clicks: int, offered: list[Any], query: Query) -> tuple[Any, ...]:
    if offered:
        raise PreventUpdate
    options = cut_options(View.of(query).study)
    return options, options[0]["value"] if options else None, "No part of the names forms groups"
