"""The report's tables as sortable grids. A click on a row draws its marker."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash.development.base_component import Component

from msdash.analysis.serial.pipeline import Cohort
from msdash.data.words import counted
from msdash.report.section import ReportTable
from msdash.report.serial import TEST_COLUMNS, mann_whitney_table
from msdash.serial.ranksum import SUMMARIES
from msdash.web.grid_columns import Column, grid_height, number_column, text_column
from msdash.web.parts import grid

RANKING, AUCS, TESTS = "serial-ranking", "serial-aucs", "serial-tests"
_P_VALUE = "params.value < 0.001 ? '.1e' : '.2r'"
_TEST_FORMATS = {"Ratio": "'.3r'", "p": _P_VALUE, "q": _P_VALUE}
_ROWS_SHOWN = 8


def rows_of(table: ReportTable, markers: Sequence[str] = ()) -> list[dict[str, Any]]:
    """`markers` are what the rows choose, where that is not their first cell."""
    return [
        {"marker": marker, **{f"c{at}": cell for at, cell in enumerate(row)}}
        for marker, row in zip(
            markers or [str(row[0]) for row in table.rows], table.rows, strict=True
        )
    ]


def _grid(grid_id: str, columns: list[Column], rows: int, headers: int, **props: Any) -> Component:
    height = grid_height(rows, _ROWS_SHOWN, headers)
    options = {"suppressNoRowsOverlay": True, "suppressMovableColumns": True}
    return grid(
        grid_id, columns, height, dashGridOptions=options, getRowId="params.data.c0", **props
    )


def ranking_grid(markers: int) -> Component:
    shares = ("Error", "Missed", "False alarms")
    columns = [
        text_column("c0", "Marker (features)", 230, flex=3),
        *(number_column(f"c{at}", title, "'.1%'") for at, title in enumerate(shares, 1)),
        number_column("c4", "Moments", "','"),
    ]
    return _grid(RANKING, columns, markers * (markers + 1) // 2, 1, rowData=[])


def auc_grid(markers: int) -> Component:
    areas = ("Level (L)", "Change (M)", "Scaled (S)")
    columns = [
        text_column("c0", "Marker", 100, flex=3),
        *(number_column(f"c{at}", title, "'.4f'") for at, title in enumerate(areas, 1)),
        number_column("c4", "Moments", "','"),
    ]
    return _grid(AUCS, columns, markers, 1, rowData=[])


def mann_whitney_grid(cohort: Cohort) -> Component:
    tests = [_test_columns(cohort, number, name) for number, name in enumerate(SUMMARIES)]
    rows = rows_of(mann_whitney_table(cohort))
    columns = [text_column("c0", "Marker", 94), *tests]
    return _grid(TESTS, columns, len(rows), 3, rowData=rows)


def _test_columns(cohort: Cohort, number: int, name: str) -> Column:
    """The numbers of subjects are nearly always those of every marker, so they head the columns;
    a cell's tooltip has its own."""
    field = {
        title: f"c{at}" for at, title in enumerate(TEST_COLUMNS, 1 + number * len(TEST_COLUMNS))
    }
    own = (
        f"params.data.{field['Cases']} + ' cases, ' + params.data.{field['Controls']} + ' controls'"
    )
    columns = [
        number_column(field[title], title, pattern) | {"tooltipValueGetter": {"function": own}}
        for title, pattern in _TEST_FORMATS.items()
    ]
    test = cohort.tests[name]
    sizes = (
        f"{counted(int(test.cases.max()), 'case')}, {counted(int(test.controls.max()), 'control')}"
    )
    varies = np.ptp(test.cases) or np.ptp(test.controls)
    subjects = {"headerName": f"Up to {sizes}" if varies else sizes, "headerClass": "subjects"}
    return {"headerName": SUMMARIES[name][0], "children": [{**subjects, "children": columns}]}
