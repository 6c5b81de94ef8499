"""A grid writes numbers in the browser exactly as the report does in Python."""

import math

from playwright.sync_api import expect

from msdash.report.formats import SPECIFIERS
from msdash.report.table import TableColumn
from msdash.web.tables import grid_contents
from tests.browsing import visit

VALUES = [0.0, 3.1e-7, 0.00042, 0.0371, 0.9997, -2.718, 12345.6, math.inf, None]


def test_a_grid_and_the_report_write_every_format_alike(page, dashboard, small_study):
    visit(page, dashboard.address("markers", study=dashboard.workspace.create(small_study)))
    page.wait_for_selector("#marker-table .ag-row")
    columns = [TableColumn(format, VALUES, format) for format in SPECIFIERS]
    definitions, rows, _ = grid_contents(columns)
    page.evaluate(
        "props => window.dash_clientside.set_props('marker-table', props)",
        {"columnDefs": definitions, "rowData": rows},
    )
    for column in columns:
        for row, text in enumerate(column.texts):
            cell = page.locator(f'#marker-table [row-id="{row}"] [col-id="{column.title}"]')
            expect(cell).to_have_text(text)
