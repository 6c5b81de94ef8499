"""A file that the user says is a sample sheet, or a plain table of visits."""

import re
from pathlib import Path

from msdash.data.errors import InputError
from msdash.data.limits import Limits
from msdash.data.sheet import Table, folded
from msdash.readers.discovery.encoding import is_text
from msdash.readers.discovery.entries import Entry, on_disk
from msdash.readers.discovery.paths import printable
from msdash.readers.discovery.streams import decompressed
from msdash.readers.findings import explain
from msdash.readers.formats.detection import HEAD_BYTES, code_page_guess
from msdash.readers.formats.foreign import refuse_by_signature
from msdash.readers.formats.tabular.delimited import text_grid
from msdash.readers.formats.tabular.sheets import as_table, stacked
from msdash.readers.formats.tabular.workbook import is_workbook, worksheets
from msdash.readers.sheets.repositories import is_isa_study
from msdash.readers.vocabulary import names_sheet_column

_ISA_TAB = re.compile(r"[isa]_.*\.txt")
_REMEDY = "Give a CSV, TSV or Excel file with a header and a row for each spectrum or visit"


def read_table(path: Path) -> Table:
    """The table in a text file, or in the worksheet that looks most like a sample sheet."""
    return _read(path)[0]


def read_sheets(path: Path) -> list[Table]:
    """All the tables that a sheet stands for: its worksheets, or the files of an ISA-Tab study."""
    if _ISA_TAB.fullmatch(path.name):
        files = sorted(path.parent.glob("[sa]_*.txt"), key=lambda other: other != path)
        tables = [table for file in files for table in _if_readable(file)]
        parts = [table for table in tables if "sample name" in map(folded, table.header)]
        if any(map(is_isa_study, parts)):
            # Of several assays, the one that was named is meant.
            others = [one for one in parts[1:] if path.name[0] != "a" or is_isa_study(one)]
            return [parts[0], *others]
    return _read(path)


def _if_readable(path: Path) -> list[Table]:
    try:
        return _read(path)
    except InputError:
        return []


def _read(path: Path) -> list[Table]:
    """The file's tables, the likeliest sample sheet first."""
    source, limits = printable(path.name), Limits.from_environment()
    try:
        entry = on_disk(path, source)
        tables = _tables(decompressed(entry, limits), limits)
    except Exception as error:
        raise explain(error, source) from None
    if not tables:
        raise InputError(source, "It is empty", _REMEDY)
    return sorted(
        tables, key=lambda one: (-sum(map(names_sheet_column, one.header)), -len(one.rows))
    )


def code_page_note(path: Path) -> str | None:
    entry = on_disk(path, printable(path.name))
    guess = code_page_guess(decompressed(entry, Limits.from_environment()))
    return guess and f"{entry.source}: {guess}"


def _tables(entry: Entry, limits: Limits) -> list[Table]:
    head = entry.head(HEAD_BYTES)
    refuse_by_signature(entry, head)
    if is_workbook(head):
        grids = (pair for pair in worksheets(entry, limits) if len(pair[1].head) > 1)
        return stacked({title: as_table(grid, limits) for title, grid in grids}, entry.source)
    if not is_text(head):
        raise InputError(entry.source, "It is neither text nor a workbook", _REMEDY)
    with text_grid(entry, head, limits) as grid:
        return [as_table(grid, limits)] if grid.head else []
