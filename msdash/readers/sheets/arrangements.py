"""Sample sheets that do not have a row for each spectrum, rearranged so that they do."""

import re
from collections.abc import Callable, Sequence

from msdash.data.sheet import Table, folded
from msdash.readers.formats.tabular.sheets import header_cells, unique_names
from msdash.readers.sheets.index import Index
from msdash.readers.sheets.merged_cells import filled_down
from msdash.readers.sheets.plates import from_bare_map, from_plate_map, from_row_and_column
from msdash.readers.sheets.repositories import without_bookkeeping
from msdash.readers.vocabulary import has_class_word, names_file, names_spectra, role_of, unnumbered

_Arrangement = Callable[[Table, Index], Table | None]
_PAIRED = ("before", "after", "pre", "post")


def in_rows(table: Table, index: Index) -> tuple[Table, list[str]]:
    """The table with a header and a spectrum a row, and what to tell the user if it was not."""
    width = len(table.header)
    table = table.replace(rows=[(*row, *[""] * width)[:width] for row in table.rows])
    table, notes = without_bookkeeping(table), []
    arrangements: dict[_Arrangement, str] = {
        from_plate_map: "It was read as a map of the plate.",
        from_row_and_column: "Its row and column were joined as the spot on the plate.",
        from_bare_map: "It was read as a map of the plate, since its cells lie as the spots do.",
        _from_columns: "It was read with a spectrum in each column.",
        _without_header: "It has no header, so its columns are numbered.",
        _from_classes: "Its headings were taken as the classes of the spectra below them.",
        _from_lists: "Cells that list several files give each of them the row.",
    }
    for arrange, note in arrangements.items():
        if arranged := arrange(table, index):
            table, notes = arranged, [note]
            break
    columns = dict(zip(table.header, zip(*table.rows, strict=True), strict=False))
    filled, note = filled_down(columns)
    if not filled:
        return table, notes
    return table.replace(rows=list(zip(*(columns | filled).values(), strict=True))), [*notes, note]


def _naming(cells: Sequence[str], index: Index) -> int:
    return sum(map(bool, index.find_all(set(cells) - {""}).values()))


def _from_columns(table: Table, index: Index) -> Table | None:
    across = _naming(table.header[1:], index)
    header, *rows = zip(table.header, *table.rows, strict=True)
    if across < 2 or any(_naming(column, index) >= across for column in (header, *rows)):
        return None
    return table.replace(header=unique_names(header), rows=rows)


def _without_header(table: Table, index: Index) -> Table | None:
    if any(map(names_spectra, table.header)) or not _naming(table.header, index):
        return None
    names = [f"column {number}" for number in range(1, len(table.header) + 1)]
    return table.replace(header=names, rows=[header_cells(table.header), *table.rows])


def _from_classes(table: Table, index: Index) -> Table | None:
    """A (file, class) table from columns of files headed by classes, not replicates; or None."""
    columns = dict(zip(table.header, zip(*table.rows, strict=True), strict=False))
    lists = [
        name
        for name, cells in columns.items()
        if _naming(cells, index) > len(set(cells) - {""}) / 2 and not names_spectra(name)
    ]
    rest = [name for name in columns if name not in lists]
    cells = [folded(cell) for name in lists for cell in columns[name] if cell]
    if len(lists) < 2 or len(set(cells)) < 0.8 * len(cells) or "label" in map(role_of, rest):
        return None
    stems = {unnumbered(name) for name in lists}
    worded = any(has_class_word(name) or folded(name) in _PAIRED for name in lists)
    if not (worded or role_of(min(stems)) == "label" or (len(stems) > 1 and not rest)):
        return None
    rows = [
        (cell, name, *(columns[other][at] for other in rest))
        for name in lists
        for at, cell in enumerate(columns[name])
        if cell
    ]
    return table.replace(header=unique_names(["file", "class", *rest]), rows=rows)


def _from_lists(table: Table, index: Index) -> Table | None:
    for at in (at for at, name in enumerate(table.header) if names_file(name)):
        cells = [row[at] for row in table.rows]
        lists = [re.split(r" ?[,;|] ?", cell) for cell in cells]
        parts = [part for names in lists for part in names]
        if len(parts) > len(cells) and _naming(parts, index) > _naming(cells, index):
            rows = [
                (*row[:at], name, *row[at + 1 :])
                for row, names in zip(table.rows, lists, strict=True)
                for name in names
            ]
            return table.replace(rows=rows)
    return None
