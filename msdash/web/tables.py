"""`TableColumn`s on a page: as a short HTML table, or as a sortable AG Grid."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import Output
from dash.development.base_component import Component

from msdash.report.formats import INFINITE, MISSING, SPECIFIERS, Format
from msdash.report.table import TableColumn, text_rows
from msdash.web.parts import ROW_HEIGHT, grid, table

Json = dict[str, Any]
GridContents = tuple[list[Json], list[Json], Json]
"""A grid's `columnDefs`, `rowData` and `style`."""

ROW_ID = "params.data.id"
ONE_ROW = {"mode": "singleRow", "checkboxes": False, "enableClickSelection": True}
# Hidden, or a screen reader would announce a row of no headings.
EMPTY_GRID: GridContents = [], [], {"height": 0, "visibility": "hidden"}

_PROPERTIES = ("columnDefs", "rowData", "style")
_HEADER_HEIGHT, _BORDERS, _SCROLL_BAR = 40, 3, 24
_OPTIONS = {
    "headerHeight": _HEADER_HEIGHT,
    "groupHeaderHeight": ROW_HEIGHT,
    "tooltipShowDelay": 300,
    "suppressNoRowsOverlay": True,
    "suppressScrollOnNewData": True,
    "suppressMovableColumns": True,
}
_MIN_WIDTH = {"count": 56, "share": 60, "fixed": 56, "p": 70, "mass": 88}
_WIDEST_TEXT = 144
# JSON has no infinity. This sorts like it, and is shown as it.
_LARGEST = 1e300


def html_table(columns: Sequence[TableColumn]) -> Component:
    return table([each.title for each in columns], text_rows(columns))


def result_grid(
    grid_id: str, contents: GridContents = EMPTY_GRID, selectable: bool = False, **props: Any
) -> Component:
    """A read-only grid. A callback fills it by returning `grid_contents` to `grid_outputs`."""
    definitions, rows, style = contents
    options = _OPTIONS | ({"rowSelection": ONE_ROW} if selectable else {})
    return grid(grid_id, definitions, rowData=rows, style=style, dashGridOptions=options, **props)


def grid_outputs(grid_id: str) -> list[Output]:
    return [Output(grid_id, name) for name in _PROPERTIES]


def grid_contents(
    columns: Sequence[TableColumn],
    max_rows: int = 8,
    pinned: int = 0,
    overrides: Mapping[str, Json] | None = None,
    **hidden: Sequence[Any],
) -> GridContents:
    """A grid as tall as its rows. Past `max_rows`, half of the next shows that there are more.

    The other arguments are those of `column_definitions` and `grid_rows`.
    """
    rows = grid_rows(columns, **hidden)
    in_view = min(max(len(rows), 1), max_rows + 0.5)
    height = _HEADER_HEIGHT + round(ROW_HEIGHT * in_view) + _BORDERS + _SCROLL_BAR * bool(pinned)
    return column_definitions(columns, pinned, overrides), rows, {"height": height}


def column_definitions(
    columns: Sequence[TableColumn], pinned: int = 0, overrides: Mapping[str, Json] | None = None
) -> list[Json]:
    """AG Grid's `columnDefs`. The first `pinned` stay in view when the rest scroll sideways;
    `overrides` has further AG Grid properties, by key."""
    return [
        _definition(each, at < pinned) | (overrides or {}).get(_field(each), {})
        for at, each in enumerate(columns)
    ]


def grid_rows(columns: Sequence[TableColumn], **hidden: Sequence[Any]) -> list[Json]:
    """AG Grid's `rowData`. `hidden` are values for style rules and scripts, one a row; the `id`
    is the row's number unless it is among them."""
    fields = {_field(each): _rounded(each) for each in columns} | hidden
    rows = enumerate(zip(*fields.values(), strict=True))
    return [{"id": str(at), **dict(zip(fields, row, strict=True))} for at, row in rows]


def _field(column: TableColumn) -> str:
    return column.key or column.title


def _rounded(column: TableColumn) -> list[Any]:
    """The cells to a few digits, since thousands of rows go out at each move of a slider."""
    digits = 10 if column.format in ("mz", "mass") else 6
    return [
        float(f"{max(min(cell, _LARGEST), -_LARGEST):.{digits}g}") if type(cell) is float else cell
        for cell in column.cells
    ]


def _definition(column: TableColumn, pinned: bool) -> Json:
    title, longest = column.title, 0
    longest_word = max(map(len, title.replace("-", "- ").split()))
    width = max(_MIN_WIDTH.get(column.format, 68), 7 * longest_word + 22, 4 * len(title) + 22)
    if column.format == "text":
        longest = max(map(len, column.texts), default=0)
        width = max(width, min(7 * longest + 18, _WIDEST_TEXT))
        look: Json = {"tooltipField": _field(column)}
    else:
        look = {"type": "rightAligned", "valueFormatter": {"function": _formatter(column.format)}}
    size = {"minWidth": width, "flex": max(width, 7 * min(longest, 80))}
    return {
        "field": _field(column),
        "headerName": title,
        "headerTooltip": column.help,
        "wrapHeaderText": True,
        "cellDataType": False,
        **({"pinned": "left", "width": width} if pinned else size),
        **look,
    }


def _formatter(format: Format) -> str:
    """A JavaScript expression that writes a cell as `formatted` does."""
    *bounded, (_, last) = SPECIFIERS[format].items()
    choice = "".join(f"Math.abs(params.value) < {bound} ? '{each}' : " for bound, each in bounded)
    return (
        f"params.value == null ? '{MISSING}' : params.value >= {_LARGEST} ? '{INFINITE}' : "
        f"d3.format({choice}'{last}')(params.value)"
    )
