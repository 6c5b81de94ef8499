"""Columns of numbers as an AG Grid. assets/markers.js formats them and takes the clicks."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from dash import Output
from dash.development.base_component import Component

from msdash.report.marker_columns import Column
from msdash.web.grid_columns import grid_height
from msdash.web.parts import grid

Rows = list[dict[str, Any]]

_WIDEST_TEXT = 144
_MIN_WIDTH = {"count": 56, "share": 60, "fixed": 56, "p": 70, "mass": 88}
_MAX_ROWS_IN_VIEW = 15
# JSON has no infinity. This sorts like it, and is shown as it.
_INFINITE = 1e300


def site_grid(grid_id: str, row_classes: Mapping[str, str] | None = None) -> Component:
    """It needs the column `mz`: that is the peak that a click on a row chooses."""
    options = {
        "headerHeight": 40,
        "tooltipShowDelay": 300,
        "suppressNoRowsOverlay": True,
        "suppressScrollOnNewData": True,
        "suppressMovableColumns": True,
    }
    rules = {"rowClassRules": row_classes} if row_classes else {}
    return grid(
        grid_id, [], 0, rowData=[], getRowId="params.data.id", dashGridOptions=options, **rules
    )


def answer_outputs(grid_id: str) -> list[Output]:
    """Those of a grid that is filled by `answer`."""
    return [Output(grid_id, name) for name in ("columnDefs", "rowData", "style")]


def answer(columns: Mapping[str, Column] | None = None) -> tuple[Rows, Rows, dict[str, Any]]:
    """A grid as high as its rows, up to a screenful; with no columns, none."""
    if not columns:
        return [], [], {"height": 0}
    shown = rows(columns)
    # The room of a second header holds the headings' second line and a scroll bar.
    height = grid_height(len(shown), _MAX_ROWS_IN_VIEW, headers=2)
    return definitions(columns, pinned=1), shown, {"height": height}


def definitions(columns: Mapping[str, Column], pinned: int = 0) -> Rows:
    return [_definition(key, each, at < pinned) for at, (key, each) in enumerate(columns.items())]


def rows(columns: Mapping[str, Column]) -> Rows:
    cells = zip(*map(_short, columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True), id=str(at)) for at, row in enumerate(cells)]


def _short(column: Column) -> list[Any]:
    """Thousands of rows go out at each move of a slider, so no digit is sent that is not needed."""
    digits = 10 if column.form in ("mz", "mass") else 5
    return [
        float(f"{max(min(cell, _INFINITE), -_INFINITE):.{digits}g}")
        if type(cell) is float
        else cell
        for cell in column.cells()
    ]


def _definition(key: str, column: Column, pinned: bool) -> dict[str, Any]:
    longest_word = max(map(len, column.title.replace("-", "- ").split()))
    width = max(_MIN_WIDTH.get(column.form, 68), 7 * longest_word + 22, 4 * len(column.title) + 22)
    shown: dict[str, Any] = {"type": "rightAligned"}
    shown["valueFormatter"] = {"function": f"markerValue(params.value, '{column.form}')"}
    longest = 0
    if column.form == "text":
        longest = max((len(cell or "") for cell in np.asarray(column.values).tolist()), default=0)
        width, shown = max(width, min(7 * longest + 12, _WIDEST_TEXT)), {"tooltipField": key}
    size = {"minWidth": width, "flex": max(width, 7 * min(longest, 80))}
    return {
        "field": key,
        "headerName": column.title,
        "headerTooltip": column.text,
        "wrapHeaderText": True,
        "cellDataType": False,
        **({"pinned": "left", "width": width} if pinned else size),
        **shown,
    }
