"""A program of its own: a workbook on standard input, its cells as lines of JSON on the output.

The first line is the number of worksheets in use; each further one is [title, row number, cells].
"""

import datetime
import io
import json
import sys
from typing import Any


def _text(value: Any) -> str:
    """A cell as it would be typed: 7, not 7.0."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value).upper() if isinstance(value, bool) else str(value)


def _fill_merged(rows: list[list[Any]], ranges: list[Any]) -> None:
    """Copy a merged cell's value into the rows that it spans. A title stays one cell."""
    for (top, left), (bottom, _) in ranges:
        for row in rows[top + 1 : bottom + 1]:
            if left < len(row):
                row[left] = rows[top][left]


def main() -> None:
    from python_calamine import CalamineWorkbook

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = [workbook.get_sheet_by_name(title) for title in workbook.sheet_names]
    sheets = [sheet for sheet in sheets if sheet.height]
    print(len(sheets))
    for sheet in sheets:
        rows = sheet.to_python(skip_empty_area=False)
        _fill_merged(rows, sheet.merged_cell_ranges or [])
        margin = sheet.start[1] if sheet.start else 0
        for number, row in enumerate(rows, 1):
            cells = [_text(value) for value in row[margin:]]
            if any(map(str.strip, cells)):
                print(json.dumps([sheet.name, number, cells]))


if __name__ == "__main__":
    main()
