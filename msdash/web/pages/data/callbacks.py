"""The Data page's controls. A cell's edit renews the summary; any other draws the page afresh."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from dash import ALL, Input, Output, State, ctx, no_update, set_props
from dash.exceptions import PreventUpdate

from msdash.data.errors import InputError
from msdash.data.samples import choose_classes, subjects_by_class
from msdash.data.study import Study
from msdash.web.callbacks import browser_callback, callback
from msdash.web.notices import notify
from msdash.web.pages.data import edits, ids, summary
from msdash.web.pages.data.checks import check_list
from msdash.web.pages.data.classes import class_names, count_table, doubtful_classes
from msdash.web.pages.data.layout import mended
from msdash.web.view import CHANGE, VIEW, Query, View, control_id

_PICKER = control_id("classes")

browser_callback("data", "search", Input(ids.SEARCH, "value"), prevent_initial_call=True)
browser_callback("data", "unhide", Input(ids.ALL_COLUMNS, "value"), prevent_initial_call=True)


@callback(
    Output(ids.HEADLINE, "children"),
    Input(VIEW, "data"),
    Input(ids.SAVED, "data"),
)
def follow_view(query: Query, saved: Any) -> list[Any]:
    given = View.of(query)
    view = mended(given)
    if view.settings != given.settings:
        set_props(CHANGE, {"data": view.settings.model_dump(include={"classes", "where"})})
    _store_choices(view)
    return summary.headline(view)


def _store_choices(view: View) -> None:
    """Store the classes and the subset with the study, so that it opens with them next time.

    They are taken from the view, whose changes arrive one at a time; a picker's could overtake
    each other.
    """
    classes, where = view.settings.classes, view.settings.where
    stored = view.study.settings
    if len(classes or ()) == 1 or (classes, where) == (stored.classes, stored.where):
        return
    try:
        view.update_study(partial(edits.with_usable_choices, classes=classes, where=where))
    except InputError as error:
        notify(f"The choice was not saved. {error}", "error")


@callback(
    Output(ids.COUNTS, "children"),
    Output(ids.CHECKS, "children"),
    Output(ids.MERGED, "options"),
    Output(ids.REAL_CLASSES, "options"),
    Output(ids.REAL_CLASSES_BOX, "hidden"),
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
    doubtful, _ = doubtful_classes(study)
    return (
        count_table(study),
        check_list(view.study_id, study),
        class_names(study),
        doubtful,
        not doubtful,
        list(subjects_by_class(study)),
        compared if compared != picked else no_update,
    )


def sheet_edit(label: str, *dependencies: Any) -> Callable[[Callable[..., Study]], object]:
    """Declare `change(study, *values)`. Even a refused change redraws: the page may be stale."""

    def declare(change: Callable[..., Study]) -> object:
        def apply(*values: Any) -> dict[str, Any]:
            view = View.of(values[-1])
            try:
                study = view.change_sheet(label, lambda now: change(now, *values[:-1]))
                view = replace(view, study=study)
            except InputError as error:
                notify(str(error), "error")
            return {"query": mended(view).query}

        outcome = Output(ids.OUTCOME, "data", allow_duplicate=True)
        return callback(outcome, *dependencies, State(VIEW, "data"), prevent_initial_call=True)(
            apply
        )

    return declare


@sheet_edit("the name", Input(ids.NAME, "value"), State(ids.SEEN, "data"))
def rename(study: Study, name: str | None, seen: dict[str, Any]) -> Study:
    return edits.rename(study, name, seen["name"])


@sheet_edit("the choice of a column", Input({ids.ROLE: ALL}, "value"), State(ids.SEEN, "data"))
def set_role(study: Study, columns: list[list[str]], seen: dict[str, Any]) -> Study:
    if not ctx.triggered_id:
        raise PreventUpdate
    role = ctx.triggered_id[ids.ROLE]
    return edits.set_role(study, role, ctx.triggered[0]["value"], seen[role])


@sheet_edit(
    "the merge of classes",
    Input(ids.MERGE, "n_clicks"),
    State(ids.MERGED, "value"),
    State(ids.MERGED_NAME, "value"),
)
def merge(study: Study, clicks: int, classes: list[str] | None, name: str | None) -> Study:
    return edits.merge_classes(study, classes or (), name or " + ".join(classes or ()))


@sheet_edit("the choice of real classes", Input(ids.REAL_CLASSES, "value"))
def set_real_classes(study: Study, names: list[str]) -> Study:
    return edits.set_real_classes(study, names)


@sheet_edit("the end of the merges", Input(ids.UNMERGE, "n_clicks"))
def unmerge(study: Study, clicks: int) -> Study:
    return edits.unmerge_classes(study)


@sheet_edit("the new column", Input(ids.ADD_COLUMN, "n_clicks"), State(ids.NEW_COLUMN, "value"))
def add_column(study: Study, clicks: int, name: str | None) -> Study:
    return edits.add_column(study, name)


@sheet_edit(
    "the removal of a sheet",
    Input({ids.REMOVE_TABLE: ALL}, "n_clicks"),
    State({ids.REMOVE_TABLE: ALL}, "value"),
)
def remove_table(study: Study, clicks: list[int | None], sources: list[str]) -> Study:
    # The buttons also call when they are drawn anew.
    if not any(clicks):
        raise PreventUpdate
    position = ctx.triggered_id[ids.REMOVE_TABLE]
    return edits.remove_table(study, position, sources[position])
