"""Columns and heights for the grids of results. assets/results.css styles their cells."""

from typing import Any

Column = dict[str, Any]

ONE_ROW = {"mode": "singleRow", "checkboxes": False, "enableClickSelection": True}
ROW_HEIGHT, HEADER_HEIGHT, _BORDERS = 28, 32, 3


def grid_height(rows: int, most: int, headers: int = 1) -> int:
    """As tall as its rows. Past `most`, half of the next shows that there are more."""
    return headers * HEADER_HEIGHT + round(ROW_HEIGHT * min(max(rows, 1), most + 0.5)) + _BORDERS


def text_column(field: str, title: str, min_width: int, flex: int = 1, **more: Any) -> Column:
    sizes = {"flex": flex, "minWidth": min_width}
    return {"field": field, "headerName": title, "tooltipField": field, **sizes, **more}


def number_column(field: str, title: str, pattern: str, min_width: int = 66) -> Column:
    """`pattern` is JavaScript that gives a d3 format."""
    shown = f"params.value == null ? '' : d3.format({pattern})(params.value)"
    return {
        "field": field,
        "headerName": title,
        "type": "rightAligned",
        "cellDataType": "number",
        "flex": 1,
        "minWidth": max(min_width, 22 + 7 * len(title)),
        "valueFormatter": {"function": shown},
    }


def call_columns(known: bool) -> list[Column]:
    """For rows with a `name`, the class `called`, its `colour` (None if there is no call) and its
    `probability`; and, if the classes are `known`, the `label` and whether the call is `wrong`."""
    called: Column = {
        "cellClass": "called",
        "cellClassRules": {"not-called": "!params.data.colour"},
        "cellStyle": {"function": "({'--class': params.data.colour || 'transparent'})"},
    }
    wrong: Column = {"cellClassRules": {"miscalled": "params.data.wrong"}}
    return [
        text_column("name", "Sample", 120, flex=3, cellClass="sample-name"),
        text_column("called", "Called", 104, **called),
        number_column("probability", "Probability", "'.1%'"),
        *[text_column("label", "Known class", 104, **wrong)] * known,
    ]
