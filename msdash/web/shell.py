"""The header, and the page that the address names."""

from collections import Counter
from typing import Any

from dash import Input, Output, State, dcc, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from msdash.analysis.learners.learner import method_of
from msdash.data.errors import InputError
from msdash.data.settings import Settings, fields_of
from msdash.web import saved
from msdash.web.callbacks import browser_callback, callback
from msdash.web.notices import NOTICE, notify, problem
from msdash.web.opening import first_study
from msdash.web.pages import Page, all_pages
from msdash.web.parts import aria, frame
from msdash.web.view import CHANGE, CURE, GO, RESTED, VIEW, Query, View, workspace
from msdash.workspace.store import Listed

_ROUTE, _OPENED, _REST, _HEADER, _PAGE, _PICKER = (
    "route",
    "opened",
    "rest",
    "header",
    "page",
    "study-picker",
)
_OUTLASTING_PRESET = ("preset", "mz_min", "mz_max", "read_as", *fields_of("samples"))
_PRESET_SETTINGS = [name for name in Settings.model_fields if name not in _OUTLASTING_PRESET]


def shell() -> Component:
    stores = [dcc.Store(name) for name in (_ROUTE, _OPENED, VIEW, _REST, RESTED, GO, CHANGE, CURE)]
    return html.Div(
        [
            *stores,
            html.Header(html.H1("msdash"), id=_HEADER),
            html.Div(id=_PAGE),
            html.Div(id=NOTICE),
            *saved.shell_parts(),
        ],
        className="shell",
    )


browser_callback("view", "opened", Input(_OPENED, "data"))
browser_callback("view", "go", Input(GO, "data"), prevent_initial_call=True)
browser_callback("view", "change", Input(CHANGE, "data"), prevent_initial_call=True)
browser_callback("view", "pickStudy", Input(_PICKER, "value"))


@callback(
    Output(_HEADER, "children"),
    Output(_PAGE, "children"),
    Output(VIEW, "data"),
    Output(_OPENED, "data"),
    Input(_ROUTE, "data"),
    prevent_initial_call=True,
)
def open_page(route: dict[str, Any]) -> tuple[Any, ...]:
    page = all_pages().get(route["page"], all_pages()["explore"])
    query = {
        **route["query"],
        "study": str(route["query"].get("study") or first_study(workspace())),
    }
    try:
        view = page.upgraded(View.of(query))
        query = view.query
        layout = page.layout(view)
    except Exception as error:
        layout = _failed(page, query, error)
    opened = {"page": page.name, "title": page.title, "query": query, "turn": route["turn"]}
    opened["presetSettings"] = _PRESET_SETTINGS
    # A key of its own makes React build the page anew, and not reuse the last one's controls.
    return _header(page, query["study"]), html.Div(layout, key=str(route["turn"])), query, opened


@callback(
    Output(RESTED, "data"), Input(_REST, "data"), State(_OPENED, "data"), prevent_initial_call=True
)
def record_settings(query: Query, opened: dict[str, Any]) -> Query:
    try:
        view = View.of(query)
        tunes = all_pages()[opened["page"]].tunes and view.pipeline().curve is not None
        # An address may name any classifier, and one that does not exist must not be stored.
        method_of(view.settings)
    except InputError:
        raise PreventUpdate from None
    try:
        if tunes:
            view.update_study(lambda study: study.after_trying(view.settings))
    except InputError as error:
        notify(f"The settings were not saved. {error}", "error")
    return query


def _failed(page: Page, query: Query, error: Exception) -> Component:
    try:
        workspace().open(query["study"])
    except InputError:
        if page.unopened:
            return page.unopened(query, error)
    return frame(problem(error, query))


def _header(current: Page, study_id: str) -> list[Component | None]:
    studies = workspace().studies()
    links = {
        page.name: html.A(
            page.title,
            href=f"/{page.name}",
            className="button primary" if page.name == "export" else None,
            **(aria(current="page") if page is current else {}),
        )
        for page in all_pages().values()
    }
    export = links.pop("export", None)
    picker = dcc.Dropdown(
        _picker_options(studies),
        study_id,
        id=_PICKER,
        clearable=False,
        searchable=len(studies) > 8,
        placeholder="Choose a study",
        maxHeight=480,
    )
    simulated = any(each.simulated for each in studies if each.id == study_id)
    return [
        html.H1("msdash"),
        html.Label([html.Span("Study", className="unseen"), picker], className="picker"),
        html.Span("Simulated", className="badge") if simulated else None,
        saved.opener(),
        html.Nav(list(links.values()), **aria(label="Pages")),
        html.A("Help", href=f"/help/{current.name}", target="_blank", className="to-manual"),
        html.A("Load your spectra", href="/data?new=true", className="button"),
        export,
    ]


def _picker_options(studies: list[Listed]) -> list[Any]:
    uses = Counter(each.name for each in studies)
    return [
        {"label": each.name + f" ({each.id[-6:]})" * (uses[each.name] > 1), "value": each.id}
        for each in sorted(studies, key=lambda each: (each.name.casefold(), each.id))
    ]
