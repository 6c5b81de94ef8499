"""Sheets that go by the position on a plate, rearranged to have a row for each spot."""

import re
from collections.abc import Sequence

from msdash.data.sheet import Table
from msdash.readers.formats.tabular.sheets import header_cells, unique_names
from msdash.readers.sheets.index import Index, spot_of
from msdash.readers.vocabulary import names_sheet_column, words

_ROW = re.compile(r"((plate|well|spot|target) )?(row|zeile|reihe|ligne|fila|y)( letter| id)?")
_COLUMN = re.compile(r"((plate|well|spot|target) )?(col|column|spalte|colonne|columna|x)( no| id)?")
_LETTER, _NUMBER = re.compile("[A-Za-z]"), re.compile("[0-9]{1,2}")
_SPOT = re.compile("([A-Z])0?([0-9]+)")

_Grid = Sequence[Sequence[str]]


def from_plate_map(table: Table, index: Index) -> Table | None:
    """A map with numbers above and letters beside it, or the other way round."""
    grid = [table.header, *table.rows]
    for numbers, *rows in grid, list(zip(*grid, strict=True)):
        numbered = len(numbers) > 2 and all(map(_NUMBER.fullmatch, numbers[1:]))
        if numbered and rows and all(_LETTER.fullmatch(row[0]) for row in rows):
            places = [(row[0], *own) for row in rows for own in zip(numbers, row, strict=True)]
            spots = _spots([place for at, place in enumerate(places) if at % len(numbers)], index)
            if spots:
                return table.replace(header=("spot", "content"), rows=spots)
    return None


def from_bare_map(table: Table, index: Index) -> Table | None:
    """A map that lacks its letters or numbers, if its cells lie exactly as the spectra's spots do.

    Empty rows and columns are gone by now, so nothing less shows where the map begins.
    """
    found = (_SPOT.fullmatch(spot_of(one).upper()) for one in index.spectra)
    used = {(spot[1], int(spot[2])) for spot in found if spot}
    letters, numbers = sorted({row for row, _ in used}), sorted({column for _, column in used})
    if len(letters) < 2 or len(numbers) < 2 or len(table.rows) > 26:
        return None
    grid: _Grid = [header_cells(table.header), *table.rows]
    if all(map(_NUMBER.fullmatch, grid[0])) and len(grid) > len(letters):
        grid = [(*row,) for row in grid[1:] if any(row)]
    if [row[0].upper() for row in grid if any(row[1:])] == letters:
        grid = [row[1:] for row in grid if any(row[1:])]
    columns = [column for column in zip(*grid, strict=True) if any(column)]
    if (len(grid), len(columns)) != (len(letters), len(numbers)):
        return None
    cells = {
        (letter, number): cell
        for number, column in zip(numbers, columns, strict=True)
        for letter, cell in zip(letters, column, strict=True)
        if cell
    }
    # A sheet with a header may happen to have the plate's shape.
    below = {cell for row in grid[1:] for cell in row}
    is_headed = any(names_sheet_column(cell) and cell not in below for cell in grid[0])
    if cells.keys() != used or is_headed or any(index.find_all(below - {""}).values()):
        return None
    rows = [(f"{letter}{number}", cell) for (letter, number), cell in sorted(cells.items())]
    return table.replace(header=("spot", "content"), rows=rows)


def from_row_and_column(table: Table, index: Index) -> Table | None:
    """The sheet with the plate's row and column joined as the spot."""
    names = [words(name) for name in table.header]
    row, column = (
        next((at for at, name in enumerate(names) if rule.fullmatch(name)), None)
        for rule in (_ROW, _COLUMN)
    )
    if row is None or column is None:
        return None
    rest = [at for at in range(len(names)) if at not in (row, column)]
    if any(any(index.find_all({own[at] for own in table.rows} - {""}).values()) for at in rest):
        return None
    spots = [_spot(own[row], own[column], index) for own in table.rows]
    if not any(index.find_all(set(spots) - {""}).values()):
        return None
    rows = [(spot, *(own[at] for at in rest)) for spot, own in zip(spots, table.rows, strict=True)]
    header = unique_names(["spot", *(table.header[at] for at in rest)])
    return table.replace(header=header, rows=rows)


def _spot(row: str, column: str, index: Index) -> str:
    """`B7` from B and 7, 7 and B, or 2 and 7; `B07` if a spectrum goes by that name alone."""
    if _LETTER.fullmatch(column):
        row, column = column, row
    if _NUMBER.fullmatch(row) and 1 <= int(row) <= 26:
        row = chr(ord("A") + int(row) - 1)
    if not (_LETTER.fullmatch(row) and _NUMBER.fullmatch(column)):
        return row + column
    ways = [f"{row.upper()}{int(column)}", f"{row.upper()}{int(column):02}"]
    return next((way for way, found in index.find_all(ways).items() if found), ways[0])


def _spots(places: Sequence[tuple[str, str, str]], index: Index) -> list[tuple[str, str]]:
    """The filled places as (spot, content); none unless one of them is a spectrum's."""
    rows = [(_spot(row, column, index), cell) for row, column, cell in places if cell]
    return rows if any(index.find_all([spot for spot, _ in rows]).values()) else []
