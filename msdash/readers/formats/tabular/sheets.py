"""A grid as a plain table: its header found, and every cell kept as text."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from msdash.data.errors import InputError
from msdash.data.limits import Limits
from msdash.data.sheet import Table, folded
from msdash.data.words import listed
from msdash.readers.formats.tabular.grid import CellGrid, Row
from msdash.readers.vocabulary import names_sheet_column


def unique_names(header: Sequence[str]) -> list[str]:
    """Headings that are neither blank nor repeated."""
    names, seen = [], Counter[str]()
    for number, cell in enumerate(header, 1):
        name = wanted = " ".join(cell.split()) or f"column {number}"
        while seen[folded(name)]:
            seen[folded(wanted)] += 1
            name = f"{wanted} {seen[folded(wanted)]}"
        seen[folded(name)] += 1
        names.append(name)
    return names


def header_cells(header: Sequence[str]) -> list[str]:
    """The cells that `unique_names` was given, for a first row that was no header after all."""
    cells: list[str] = []
    for number, name in enumerate(header, 1):
        repeated, _, count = name.rpartition(" ")
        is_repeat = count.isdecimal() and repeated and folded(repeated) in map(folded, cells)
        cells.append("" if name == f"column {number}" else repeated if is_repeat else name)
    return cells


def looks_like_table(grid: CellGrid) -> bool:
    """Whether this is a table and not prose: it has a known heading, or lines of equal width."""
    start = _header_row(grid.head)
    header, rows = grid.head[start], grid.head[start + 1 :]
    if len(header.filled) < 2 or not rows:
        return False
    even = sum(len(row.cells) == len(header.cells) for row in rows) >= 0.8 * len(rows)
    known = any(map(names_sheet_column, header.cells))
    if grid.separator == " ":
        return even and known
    wordy = sum(len(cell.split()) > 5 for cell in header.filled) > 0
    return known or (even and len(rows) > 1 and not wordy)


def as_table(grid: CellGrid, limits: Limits) -> Table:
    start = _header_row(grid.head)
    header = [plain_text(cell) for cell in grid.head[start].cells]
    header[0] = header[0].removeprefix("#").strip()
    width = len(header)
    rows, cells = [], 0
    for row in grid.rows_from(start + 1):
        cells += max(len(row.cells), width)
        limits.check("points", cells, grid.source, "cells in a table")
        if not (row.is_comment and row.width == 1 < width):
            rows.append(row)
    if not rows:
        raise InputError(grid.source, "It has a header but no rows", "Add a row for each spectrum")
    # R leaves out the heading of the row names.
    if all(row.width == width + 1 for row in rows) and len({r.cell(0) for r in rows}) == len(rows):
        shifted = all(row.cell(0).isdigit() for row in rows) or not names_sheet_column(header[0])
        header = ["", *header] if shifted or grid.separator == " " else [*header, ""]
    for row in rows:
        if row.width > len(header):
            cause = f"has {row.width} cells, but the header has {len(header)}"
            raise grid.fault(row, cause, "Put quotes round a cell that holds the separator")
    used = [c for c, name in enumerate(header) if name or any(row.cell(c) for row in rows)]
    return Table(
        source=grid.source,
        header=tuple(unique_names([header[column] for column in used])),
        rows=tuple(tuple(plain_text(row.cell(column)) for column in used) for row in rows),
    )


def stacked(worksheets: Mapping[str, Table], source: str) -> list[Table]:
    """The tables, with worksheets of the same header (one a class or plate) joined into one."""
    parts: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for title, table in worksheets.items():
        parts[tuple(map(folded, table.header))].append(title)
    tables = []
    for titles in parts.values():
        table = worksheets[titles[0]]
        if len(titles) > 1:
            rows = [(*row, title) for title in titles for row in worksheets[title].rows]
            table = table.replace(header=unique_names([*table.header, "worksheet"]), rows=rows)
        name = f"{source} ({listed(titles, 3)})" if titles[0] else source
        tables.append(table.replace(source=name, workbook=source if len(parts) > 1 else None))
    return tables


def _header_row(head: list[Row]) -> int:
    """The first row that is about as full as the rows below it; titles and remarks are not."""
    counts = [len(row.filled) for row in head]
    usual = sorted(counts[len(counts) // 2 :])[len(counts) // 4]
    full = [at for at, count in enumerate(counts) if count >= max(min(usual, 2), usual - 1)]
    wide = [at for at in full if head[at].width >= usual - 1]

    def known(at: int) -> int:
        return sum(names_sheet_column(cell) and ":" not in cell for cell in head[at].filled)

    # "Date, 1 May" above the header has one known word at most; a row of data has few as well.
    candidates = [at for at, count in enumerate(counts[:30]) if count >= min(usual, 2)]
    best = max(candidates, key=known, default=0)
    if known(best) >= 2 or (known(best) and best in wide[:3] and _is_unique(head, best)):
        return best
    return next((at for at in wide if not head[at].is_comment), full[0] if full else 0)


def _is_unique(head: list[Row], at: int) -> bool:
    """Whether the row's heading-like cells never recur below, as a class called "type 1" would."""
    words = {(c, cell) for c, cell in enumerate(head[at].cells) if names_sheet_column(cell)}
    return not any(words & set(enumerate(row.cells)) for row in head[at + 1 :])


def plain_text(cell: str) -> str:
    # ="007" is how a CSV file keeps Excel from dropping the zeros.
    text = unicodedata.normalize("NFC", " ".join(cell.split()))
    text = re.sub(r'^="(.*)"$', r"\1", text)
    # msdash's own CSV files, like others, put ' before text that would pass for a formula.
    return re.sub(r"^' ?(?=[-=+@＝＋－＠])", "", text)
