"""The rows that a serial analysis starts from: a study's sheet, or its plain table of visits."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from msdash.data.arrays import Floats
from msdash.data.columns import to_numbers
from msdash.data.missing import placeholders
from msdash.data.numerals import Notation, bare, is_number
from msdash.data.samples import training_rows
from msdash.data.sheet import JOIN, Roles, Table, column_named, column_parts, folded, joined_cells
from msdash.data.study import Study
from msdash.readers.discovery.paths import is_bruker
from msdash.readers.sheets.folders import is_folder_column
from msdash.readers.vocabulary import names_spectra
from msdash.serial.options import Question
from msdash.workspace.memory import RECENT

Cells = tuple[str, ...]

_MARKS = {"comma": ",", "point": "."}


@dataclass(frozen=True, eq=False)
class Records:
    """Columns of text, in which NA and its like are blank.

    `spectra` gives each row's position in the study, and is empty for a plain table. `technical`
    columns come from the instrument or the folders. `hidden` counts the rows withheld, by reason.
    """

    source: str
    columns: dict[str, Cells]
    roles: Roles = field(default_factory=Roles)
    spectra: tuple[int, ...] = ()
    technical: frozenset[str] = frozenset()
    hidden: dict[str, int] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def find(self, wanted: str) -> str:
        return column_named(wanted, self.columns, self.source)

    def with_joined(self, *names: str | None) -> "Records":
        """The records with a column for each of these names that is two or more, as `A+B`."""
        columns = dict(self.columns)
        for name in (name for name in names if name and JOIN in name):
            parts = column_parts(name, self.columns, self.source)
            if len(parts) > 1:
                columns[JOIN.join(parts)] = joined_cells(tuple(columns[part] for part in parts))
        return replace(self, columns=columns)


def records_of(study: Study) -> Records:
    if not study.spectra and not study.tables:
        return Records(study.name, {})
    if not study.spectra:
        return RECENT.get(("serial records", study.tables), lambda: _of_tables(study.tables))
    sheet, rows = study.sheet, training_rows(study)
    columns = {
        name: _blanked(name, [cells[row] for row in rows], sheet.roles.label)
        for name, cells in sheet.columns.items()
    }
    if sheet.roles.label:
        labels = sheet.labels()
        columns[sheet.roles.label] = tuple(labels[row] for row in rows)
    instrument = {name for one in study.spectra if is_bruker(one.source) for name in one.metadata}
    technical = frozenset(name for name in columns if name in instrument or is_folder_column(name))
    hidden = {"excluded": len(sheet.excluded), "locked": len(study.locked_rows - sheet.excluded)}
    return Records(study.name, columns, sheet.roles, tuple(rows), technical, hidden)


def _blanked(name: str, cells: Sequence[str], label: str | None = None) -> Cells:
    """The cells with NA and its like blanked, except in classes, which may be "none" or "-"."""
    distinct = set(cells) - {""}
    words = len(distinct) == 2 and not any(re.search(r"\d", cell) for cell in distinct)
    missing = set() if name == label or words else placeholders(distinct, are_ids=True)
    return tuple("" if cell in missing else cell for cell in cells)


def _of_tables(tables: Sequence[Table]) -> Records:
    """The longest table, with those of the same header below it, and those of subjects beside."""
    longest = max(tables, key=lambda table: len(table.rows))
    rows = [row for table in tables if table.header == longest.header for row in table.rows]
    columns = dict(zip(longest.header, zip(*rows, strict=True), strict=False))
    for table in tables:
        columns = columns | _joined(columns, table)
    return Records(longest.source, {name: _blanked(name, own) for name, own in columns.items()})


def _joined(columns: dict[str, Cells], table: Table) -> dict[str, Cells]:
    known = {folded(name): name for name in columns}
    for at, key in enumerate(table.header):
        if folded(key) not in known or not names_spectra(key):
            continue
        row_of = {folded(row[at]): row for row in table.rows}
        if len(row_of) == len(table.rows):
            rows = [row_of.get(folded(cell)) for cell in columns[known[folded(key)]]]
            return {
                name: tuple(row[other] if row else "" for row in rows)
                for other, name in enumerate(table.header)
                if folded(name) not in known
            }
    return {}


def read_numbers(records: Records, name: str, cells: Cells, decimal: str | None) -> Floats:
    """Each cell's number or NaN. Other cells settle what 1,234 means, or else the user does."""
    numbers = set(filter(is_number, map(bare, cells)))
    notation = Notation(_MARKS[decimal]) if decimal else Notation.of(numbers, ",")
    if not decimal and all(
        re.fullmatch(r"[-+−]?[1-9]\d{0,2}([.,]\d{3})?|0", text) for text in numbers
    ):
        every = {cell for column in records.columns.values() for cell in column}
        notation = Notation.of(every, ",")
    try:
        return to_numbers(cells, notation.value)
    except ValueError as error:
        cause = f"the column {name!r} {error}"
        answers = {"comma": "A comma marks decimals", "point": "A point marks decimals"}
        raise Question(records.source, cause, "decimal", answers) from None
