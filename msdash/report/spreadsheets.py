"""Tables as CSV and Excel files in which a user's text stays text, and names to save them under."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from msdash.data.errors import InputError
from msdash.report.formats import Cell
from msdash.workspace.files import windows_name

CellRows = Iterable[Sequence[Any]]

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.I)
_EXCEL_ROWS, _EXCEL_COLUMNS, _EXCEL_TITLE = 1_048_576, 16_384, 31
# At four bytes a character this still fits the 255 bytes of a file name.
_LONGEST_NAME = 56


def csv_bytes(header: Sequence[str], rows: CellRows) -> bytes:
    """CSV in UTF-8, with a byte order mark for Excel. Text like a formula gets a leading `'`."""
    text = io.StringIO()
    csv.writer(text).writerows([_inert(_plain(cell)) for cell in row] for row in (header, *rows))
    return text.getvalue().encode("utf-8-sig", errors="replace")


def excel_bytes(sheets: Mapping[str, tuple[Sequence[str], CellRows]]) -> bytes:
    """A workbook with a sheet for each title. Text cells are typed as text, so `007` stays."""
    import xlsxwriter

    file, titles = io.BytesIO(), set[str]()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        for title, (header, rows) in sheets.items():
            sheet = workbook.add_worksheet(_sheet_title(title, titles))
            titles.add(sheet.name.casefold())
            _fill(sheet, header, list(rows), bold)
    return file.getvalue()


def download_name(text: str, suffix: str) -> str:
    """A file name that every system takes, from any text. `suffix` is such as `.csv` or `csv`."""
    words = re.findall(r"[\w.]+", unicodedata.normalize("NFC", text))
    stem = re.sub(r"\.{2,}", "", "-".join(words))[:_LONGEST_NAME].strip(".-") or "msdash"
    return windows_name(stem + ("." if "." not in suffix else "") + suffix)


def _plain(cell: Any) -> Cell:
    value = cell.item() if isinstance(cell, np.generic) else cell
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def _inert(cell: Cell) -> Cell:
    if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell


def _sheet_title(title: str, taken: Collection[str]) -> str:
    name = plain = (
        re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", title)[:_EXCEL_TITLE].strip("' ") or "Table"
    )
    number = 1
    while name.casefold() in taken:
        number += 1
        name = f"{plain[: _EXCEL_TITLE - 5]} {number}"
    return name


def _fill(sheet: Any, header: Sequence[str], rows: Sequence[Sequence[Any]], bold: Any) -> None:
    # The library would drop the cells past Excel's edge without a word.
    if len(rows) >= _EXCEL_ROWS or len(header) > _EXCEL_COLUMNS:
        cause = f"{len(rows):,} rows by {len(header):,} columns do not fit an Excel sheet"
        raise InputError(sheet.name, cause, "Download it as CSV")
    for column, name in enumerate(header):
        sheet.write_string(0, column, str(name), bold)
        texts = [name, *(row[column] for row in rows[:50] if column < len(row))]
        longest = max(len(text) if isinstance(text, str) else 0 for text in texts)
        sheet.set_column(column, column, min(max(longest + 2, 11), 60))
    sheet.freeze_panes(1, 0)
    for number, row in enumerate(rows, 1):
        for column, cell in enumerate(map(_plain, row)):
            if isinstance(cell, int | float):
                sheet.write(number, column, cell)
            elif cell:
                sheet.write_string(number, column, str(cell))
