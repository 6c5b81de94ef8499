"""The report's tables as sortable grids. A click on a row draws its marker."""

from collections.abc import Sequence

import numpy as np

from msdash.analysis.serial.pipeline import SerialCohort
from msdash.data.words import counted
from msdash.report.serial import mann_whitney_table
from msdash.report.table import ResultTable
from msdash.serial.ranksum import SUMMARIES
from msdash.web.parts import ROW_HEIGHT
from msdash.web.tables import GridContents, Json, grid_contents

RANKING, AUCS, TESTS = "serial-ranking", "serial-aucs", "serial-tests"


def contents_of(table: ResultTable, markers: Sequence[str] = ()) -> GridContents:
    """The table, with the marker that each row chooses: by default, its first cell."""
    names = table.columns[0].texts
    return grid_contents(table.columns, id=names, marker=markers or names)


def mann_whitney_contents(cohort: SerialCohort) -> GridContents:
    """The three tests side by side, each under two more rows of headings."""
    (marker, *definitions), rows, style = contents_of(mann_whitney_table(cohort))
    tests = [_test_group(cohort, name, definitions) for name in SUMMARIES]
    return [marker, *tests], rows, {"height": style["height"] + 2 * ROW_HEIGHT}


def _test_group(cohort: SerialCohort, name: str, definitions: list[Json]) -> Json:
    """One test's columns under its numbers of subjects, which seldom differ between markers.

    A cell's tooltip has its own marker's numbers.
    """
    own = f"params.data.{name}_cases + ' cases, ' + params.data.{name}_controls + ' controls'"
    fields = (f"{name}_ratio", f"{name}_p", f"{name}_q")
    tooltip = {"tooltipValueGetter": {"function": own}}
    columns = [each | tooltip for each in definitions if each["field"] in fields]
    test = cohort.tests[name]
    sizes = (
        f"{counted(int(test.cases.max()), 'case')}, {counted(int(test.controls.max()), 'control')}"
    )
    varies = np.ptp(test.cases) or np.ptp(test.controls)
    subjects = {"headerName": f"Up to {sizes}" if varies else sizes, "headerClass": "subjects"}
    return {"headerName": SUMMARIES[name][0], "children": [{**subjects, "children": columns}]}
