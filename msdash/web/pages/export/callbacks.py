"""What the Export page offers follows the view; a dropped settings file changes the view."""

from typing import Any

from dash import Input, Output, State
from dash.exceptions import PreventUpdate

from msdash.data.errors import InputError
from msdash.data.settings_file import SettingsFile
from msdash.readers.naming import with_settings_file
from msdash.web.callbacks import browser_callback, callback
from msdash.web.notices import notify
from msdash.web.pages.export import layout as page
from msdash.web.pages.export.downloads import contents_of
from msdash.web.uploads import discard_upload, uploaded_folder
from msdash.web.view import GO, VIEW, Query, View, go_to

_LARGEST_SETTINGS = 50 * 10**6

browser_callback(
    "exporting",
    "showFigure",
    Output(page.PREVIEW, "figure"),
    Output(page.CAPTION, "children"),
    Input(page.CHOICE, "value"),
    Input(page.FIGURES, "data"),
)


@callback(
    Output(page.REPORT_PART, "children"),
    Output(page.TABLES, "children"),
    Output(page.REPEAT, "children"),
    Output(page.FIGURES, "data"),
    Output(page.CHOICE, "options"),
    Output(page.CHOICE, "value"),
    Input(VIEW, "data"),
    State(page.CHOICE, "value"),
)
def offer_files(query: Query, chosen: str | None) -> tuple[Any, ...]:
    view = View.of(query)
    contents = contents_of(view)
    figures = {each.name: vars(each) for each in contents.figures}
    return (
        page.report_part(contents, view),
        page.tables_part(contents, view),
        page.repeat_part(contents, view),
        figures,
        [{"label": each.title, "value": each.name} for each in contents.figures],
        chosen if chosen in figures else next(iter(figures), None),
    )


@callback(
    Output(GO, "data", allow_duplicate=True),
    Input(page.SETTINGS_UPLOAD, "data"),
    State(VIEW, "data"),
    prevent_initial_call=True,
)
def use_settings(arrived: dict[str, str] | None, query: Query) -> dict[str, Any]:
    if not arrived:
        raise PreventUpdate
    try:
        paths = [path for path in uploaded_folder(arrived["upload"]).rglob("*") if path.is_file()]
        if len(paths) != 1 or paths[0].stat().st_size > _LARGEST_SETTINGS:
            raise InputError("Settings", "that is not one settings file", "Drop its .json alone")
        saved = SettingsFile.parse(paths[0].read_bytes(), paths[0].name)
    finally:
        discard_upload(arrived["upload"])
    view = View.of(query)
    view.change_sheet("the settings file", lambda study: with_settings_file(study, saved))
    notify(f"The settings in {paths[0].name} are now in use.")
    return go_to("explore", {"study": view.study_id})
