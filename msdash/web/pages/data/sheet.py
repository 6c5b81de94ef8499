"""The editable sheet. assets/data.js sends its edits, and knows a column by its field's prefix."""

from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from msdash.data.sheet import Table, folded, role_word
from msdash.data.spectra import Spectrum
from msdash.data.study import Study
from msdash.data.words import counted
from msdash.readers.discovery.paths import is_bruker, user_folders
from msdash.readers.sheets.folders import is_folder_column
from msdash.readers.sheets.patterns import parse_pattern
from msdash.readers.sheets.unique_names import spectrum_names
from msdash.web.pages.data import ids
from msdash.web.pages.data.routes import download_link
from msdash.web.parts import card, field, grid

_CELL = "cell:"
_TEXT = {"cellDataType": "text", "filter": True, "comparator": {"function": "sheetOrder"}}


def sheet_card(study_id: str, study: Study) -> Component:
    templates = [
        html.Span("Template to fill in:", className="help"),
        download_link("Excel", study_id, "template.xlsx"),
        download_link("CSV", study_id, "template.csv"),
    ]
    search = dcc.Input(id=ids.SEARCH, type="search", placeholder="Search the sheet")
    hidden = _hidden(study)
    more = dcc.Checklist(
        {"on": f"Show {counted(len(hidden), 'more column')}"}, [], id=ids.ALL_COLUMNS
    )
    bar = [
        html.Label([html.Span("Search the sheet", className="unseen"), search]),
        html.Div(more, hidden=not hidden),
        html.Span(id=ids.SHOWN, className="help", role="status"),
    ]
    names = spectrum_names(study)
    sheet = grid(
        ids.GRID,
        _columns(study, names, hidden),
        height=300,
        rowData=_rows(study, names),
        getRowId="params.data.id",
        rowClassRules={"data-excluded": "!params.data.use"},
        eventListeners={
            "cellValueChanged": ["sheetEdited(params)"],
            "cellFocused": ["sheetFocused(params)"],
            "filterChanged": ["sheetFiltered(params)"],
        },
        dashGridOptions={
            "context": {"hidden": [_CELL + name for name in hidden]},
            "rowSelection": {"mode": "singleRow", "checkboxes": False},
            "stopEditingWhenCellsLoseFocus": True,
            "enterNavigatesVerticallyAfterEdit": True,
            "tooltipShowMode": "whenTruncated",
        },
    )
    return card(
        "Sample sheet",
        "Double-click a cell to correct it; untick a spectrum to exclude it.",
        html.Div(bar, className="row data-bar"),
        sheet,
        html.Div([_filling(study), _adding(study)], className="data-tools"),
        tools=templates,
        name="data-sheet",
    )


def table_card(number: int, table: Table) -> Component:
    """A table as it was read, for a study with no spectra."""
    columns = [
        {"field": f"{_CELL}{at}", "headerName": name, "flex": 1, "minWidth": _width(name), **_TEXT}
        for at, name in enumerate(table.header)
    ]
    rows = [{f"{_CELL}{at}": cell for at, cell in enumerate(row)} for row in table.rows]
    shown = grid({"data-table": str(number)}, columns, height=460, rowData=rows)
    return card(
        table.source,
        f"{counted(len(rows), 'row')}, as read.",
        shown,
        name="data-table",
        topic="Table of visits",
    )


def _hidden(study: Study) -> list[str]:
    """The columns that nobody chose: the instrument's, and folders that a name pattern has read.

    The search passes over them, or `D7` would find a spot, and a piece of a plate's id.
    """
    sheet = study.sheet
    own = {name for each in study.spectra if is_bruker(each.source) for name in each.metadata}
    own -= {name for table in study.tables for name in table.header}
    own -= set(parse_pattern(sheet.name_pattern).columns if sheet.name_pattern else ())
    used = {column for _, column in sheet.roles.given()}
    return [
        name
        for name in sheet.columns
        if name not in used
        if name in own
        or name.endswith("(instrument)")
        or (sheet.name_pattern and is_folder_column(name))
    ]


def _columns(study: Study, names: list[str], hidden: list[str]) -> list[dict[str, Any]]:
    """The columns that have a role come first."""
    sheet = study.sheet
    roles = {column: role_word(role) for role, column in sheet.roles.given()}
    titles = {
        name: f"{name} ({roles[name]})" if roles.get(name, folded(name)) != folded(name) else name
        for name in {**roles, **sheet.columns}
    }
    cells = [
        {"field": _CELL + name, "headerName": title, "editable": True, **_TEXT}
        | {"width": _width(title, *sheet.columns[name][:200]), "headerTooltip": title}
        | {"hide": name in hidden}
        | (_joined(sheet.joined[name]) if name in sheet.joined else {})
        for name, title in titles.items()
    ]
    use = {"field": "use", "headerName": "Use", "editable": True, "cellDataType": "boolean"}
    use |= {"getQuickFilterText": {"function": "''"}}
    sources = _width("Read from", *map(_place, study.spectra[:200]))
    fixed = {"cellClass": "data-fixed", **_TEXT}
    path = {**_TEXT, "cellClass": "data-fixed data-path"}
    locked = {"field": "locked", "headerName": "Test set", "width": 100, **fixed}
    return [
        {**use, "width": 56, "pinned": "left"},
        {"field": "name", "headerName": "Spectrum", "pinned": "left", **path}
        | {"width": _width("Spectrum", *names[:200]), "tooltipField": "name"},
        *[locked] * bool(study.locked_rows),
        *cells,
        {"field": "place", "headerName": "Read from", "minWidth": sources, "flex": 1, **path}
        | {"tooltipField": "source"},
        {"field": "points", "headerName": "Points", "width": 80, "cellClass": "data-fixed"}
        | {"getQuickFilterText": {"function": "''"}},
    ]


def _joined(parts: tuple[str, ...]) -> dict[str, Any]:
    """A joined column follows its parts as they are edited."""
    getter = {"function": "sheetJoined(params)"}
    context = {"parts": [_CELL + part for part in parts]}
    return {"editable": False, "cellClass": "data-fixed", "valueGetter": getter, "context": context}


def _place(spectrum: Spectrum) -> str:
    """The path without Bruker's inner folders, whose spots a search would find."""
    return (
        "/".join(user_folders(spectrum.source)) if is_bruker(spectrum.source) else spectrum.source
    )


def _width(title: str, *cells: str) -> int:
    return min(max(7 * len(title) + 50, *(15 * len(cell) // 2 + 20 for cell in cells), 90), 220)


def _rows(study: Study, names: list[str]) -> list[dict[str, Any]]:
    sheet = study.sheet
    return [
        {
            "id": str(row),
            "use": row not in sheet.excluded,
            "name": names[row],
            "place": _place(spectrum),
            "source": spectrum.source,
            "points": spectrum.mz.size,
            "locked": "locked" * (row in study.locked_rows),
            **{_CELL + name: cells[row] for name, cells in sheet.columns.items()},
        }
        for row, spectrum in enumerate(study.spectra)
    ]


def _does(action: str) -> dict[str, Any]:
    return {"data-sheet-action": action}


def _filling(study: Study) -> Component:
    sheet = study.sheet
    plain = [name for name in sheet.columns if name not in sheet.joined]
    first = sheet.roles.label if sheet.roles.label in plain else None
    column = dcc.Dropdown(plain, first, id=ids.FILL_COLUMN, clearable=False)
    controls = [
        field("Column", column),
        field("Value", dcc.Input(id=ids.FILL_VALUE, value="")),
        html.Button("Fill in", **_does("fill")),
        html.Button("Exclude", **_does("exclude")),
        html.Button("Include", **_does("include")),
    ]
    text = html.P("Search or filter first: this changes every row that is shown.", className="help")
    return tool("Change many rows", text, html.Div(controls, className="row"))


def _adding(study: Study) -> Component:
    """With no column for the classes there is nowhere to type them, so that one is offered."""
    classless = "class" not in map(folded, study.sheet.columns) and not study.sheet.roles.label
    controls = [
        field("Name of the column", dcc.Input(id=ids.NEW_COLUMN, value="class" * classless)),
        html.Button("Add it", id=ids.ADD_COLUMN),
    ]
    title = "Add a column" + ", to type the classes in" * classless
    return tool(title, html.Div(controls, className="row"), opened=classless)


def tool(title: str, *content: Any, opened: bool = False) -> Component:
    """Something that few need, folded away."""
    return html.Details([html.Summary(title), *content], open=opened, className="data-tool")
