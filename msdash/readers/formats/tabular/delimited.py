"""Cutting a text file into rows and cells, whichever separator it uses."""

import csv
import io
import re
from collections import Counter, deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import chain, islice
from typing import IO

from msdash.data.errors import InputError
from msdash.data.limits import Limits
from msdash.data.numerals import is_missing, is_number
from msdash.readers.discovery.encoding import LENIENT, guess_encoding
from msdash.readers.discovery.entries import Entry
from msdash.readers.discovery.paths import stem
from msdash.readers.formats.tabular.grid import CellGrid, Row, take_head
from msdash.readers.vocabulary import names_mass, names_sheet_column

Line = tuple[int, str]

_SEPARATORS = "\t;,|"
_WORD = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^)\]]*[)\]])?)')
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\x1a"))
_PIECE = 1 << 20
_CELLS_TO_JUDGE = 40
_LINES_IN_A_CELL = 20
_CHARACTERS_IN_A_CELL = 25


@contextmanager
def text_grid(entry: Entry, head: bytes, limits: Limits) -> Iterator[CellGrid]:
    """The rows of a text file, of which `head` is the start."""
    encoding = guess_encoding(head)
    with entry.open() as stream, io.TextIOWrapper(stream, encoding, LENIENT) as text:
        lines = _lines(text, entry.source, limits)
        first = take_head((line, len(line[1]) > 20_000) for line in lines)
        declared = re.fullmatch(r'"?sep=(.)"?\W*', first[0][1], re.I) if first else None
        if declared:
            del first[0]
        separator = declared[1] if declared else _separator([line for _, line in first])
        rows = _rows(chain(first, lines), separator, entry.source, limits)
        start = take_head((row, len(row.cells) > 2000) for row in rows)
        again = partial(_text_from, entry, encoding)
        yield cut_again(CellGrid(entry.source, stem(entry.name), separator, start, rows, again))


def text_lines(entry: Entry, head: bytes, limits: Limits) -> Iterator[Line]:
    """The lines that are not blank, with their numbers."""
    with entry.open() as stream, io.TextIOWrapper(stream, guess_encoding(head), LENIENT) as text:
        yield from _lines(text, entry.source, limits)


def cut_again(grid: CellGrid) -> CellGrid:
    """The grid split anew if Excel, expecting another separator, left each line in column A."""
    if any(row.width > 1 for row in grid.head):
        return grid
    lines = [row.cell(0) for row in grid.head]
    separator = _separator(lines)
    if separator == " " or not _known_headings(lines, separator):
        return grid

    def cut(row: Row) -> Row:
        return Row(row.line, _split(separator.join(row.cells[: row.width]), separator))

    head = [row for row in map(cut, grid.head) if row.width]
    rest = (row for row in map(cut, grid.rest) if row.width)
    return CellGrid(grid.source, grid.name, separator, head, rest)


def _text_from(entry: Entry, encoding: str, line: int) -> Iterator[str]:
    with entry.open() as stream, io.TextIOWrapper(stream, encoding, LENIENT) as text:
        deque(islice(text, line - 1), maxlen=0)
        while piece := text.read(_PIECE):
            yield piece + text.readline(_PIECE)


def _lines(text: IO[str], source: str, limits: Limits) -> Iterator[Line]:
    longest = max(_CHARACTERS_IN_A_CELL * limits.points, 1 << 20)
    number = blanks = 0
    while line := text.readline(longest):
        number += 1
        if len(line) == longest:
            limits.check("points", limits.points + 1, source, "points in one line")
        if "\0" in line:
            cause = f"Line {number:,} holds binary data, so the file is damaged or not text"
            raise InputError(source, cause, "Copy or export it again")
        if not line.isascii() or "\x1a" in line:
            line = line.translate(_INVISIBLE)
        if line.strip(' \t\n,;"`'):
            yield number, line.rstrip("\n")
        else:
            blanks += 1
            limits.check("points", blanks - (1 << 20), source, "lines")


def _separator(lines: list[str]) -> str:
    sample = [line[:2000] for line in lines if not line.startswith("#")][-40:]
    cut = {mark: [_split(line, mark) for line in sample] for mark in f"{_SEPARATORS} "}
    numeric = {mark: sum(map(_all_numbers, rows)) for mark, rows in cut.items()}
    best = max(numeric, key=lambda mark: numeric[mark])
    even = {mark: _equally_wide(cut[mark]) for mark in _SEPARATORS}
    max_even = max(even.values())
    if numeric[best] >= max(1, min(2, len(sample) / 2)):
        # Spaces part the same cells as tabs do, but they lose the blank ones.
        return "\t" if best == " " and even["\t"] >= numeric[best] > numeric["\t"] * 10 else best
    if max_even < len(sample) / 3 or not max_even:
        return " "
    # Commas also turn up in titles and as decimal marks, so they must win by a margin.
    close = [mark for mark in _SEPARATORS if even[mark] >= max(max_even - 2, 0.6 * max_even)]
    return max(close, key=lambda mark: _known_headings(lines, mark))


def _known_headings(lines: list[str], separator: str) -> int:
    rows = (_split(line[:2000], separator)[:_CELLS_TO_JUDGE] for line in lines[:10])
    known = (sum(names_mass(c) or names_sheet_column(c) for c in row) for row in rows if row[1:])
    return max(known, default=0)


def _all_numbers(cells: list[str]) -> bool:
    filled = [cell.strip() for cell in cells[:20] if not is_missing(cell)]
    return len(filled) > 1 and all(is_number(cell) and " " not in cell for cell in filled)


def _equally_wide(rows: list[list[str]]) -> int:
    """The number of rows with the commonest width. Very wide rows come cut off and count alike."""
    widths = (min(len(cells), _CELLS_TO_JUDGE) for cells in rows if len(cells) > 1)
    return max(Counter(widths).values(), default=0)


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        if '"' in line or "(" in line or "[" in line:
            return [quoted or word for quoted, word in _WORD.findall(line)]
        return line.split()
    if '"' in line:
        with suppress(csv.Error):
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return line.split(separator)


def _rows(lines: Iterator[Line], separator: str, source: str, limits: Limits) -> Iterator[Row]:
    ahead: deque[Line] = deque()
    while line := ahead.popleft() if ahead else next(lines, None):
        number, text = line
        if len(text) > limits.points:
            cells = sum(map(text.count, " \t" if separator == " " else separator))
            limits.check("points", cells - 1000, source, "points in one line")
        if '"' in text and text.count('"') % 2 and separator != " ":
            ahead.extend(islice(lines, _LINES_IN_A_CELL - len(ahead)))
            text = _with_continuation(text, ahead, separator)
        row = Row(number, _split(text, separator))
        if row.cell(0) or row.width:
            yield row


def _with_continuation(text: str, ahead: deque[Line], separator: str) -> str:
    """The line joined with the rest of its quoted cell; unchanged if the quote never closes."""
    quotes = (at for at, (_, line) in enumerate(ahead) if '"' in line.replace('""', ""))
    closing = next(quotes, None)
    mark = re.escape(separator)
    if closing is None or not re.search(rf'(^|{mark}) *"([^"]|"")*$', text):
        return text
    if not re.match(rf'([^"]|"")*" *({mark}|$)', ahead[closing][1]):
        return text
    return " ".join([text, *(ahead.popleft()[1] for _ in range(closing + 1))])
