"""The part of a study that the setting `where` keeps, such as days 2 and 4."""

from collections.abc import Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from msdash.data.errors import InputError
from msdash.data.sheet import JOIN, Sheet, folded, one_spelling
from msdash.data.words import listed, natural

if TYPE_CHECKING:
    from msdash.data.study import Study

Subset = tuple[tuple[str, tuple[str, ...]], ...]
"""Columns, each with the values that are kept. A spectrum must pass in every column."""

_SOURCE = "The subset"


def as_subset(given: Any) -> Subset:
    """One form for `"day=2,4"`, `{"day": [2, 4]}` and lists of either or of (column, values)."""
    if isinstance(given, Mapping):
        given = list(given.items())
    if not isinstance(given, list | tuple):
        given = [] if given is None else [given]
    kept: dict[str, dict[str, None]] = {}
    for condition in given:
        if isinstance(condition, str):
            column, _, text = condition.partition("=")
            condition = column, text.split(",")
        column, values = (
            condition if isinstance(condition, list | tuple) and len(condition) == 2 else ("", [])
        )
        several = values if isinstance(values, list | tuple | set) else [values]
        texts = sorted(filter(None, (str(value).strip() for value in several)), key=natural)
        if not (isinstance(column, str) and column.strip() and texts):
            raise ValueError("Give a column and its values, as in day=2,4")
        column = next((name for name in kept if folded(name) == folded(column)), column.strip())
        kept.setdefault(column, {}).update(dict.fromkeys(texts))
    return tuple((column, tuple(values)) for column, values in kept.items())


def within(study: "Study", where: Subset) -> "Study":
    """The study with all that lies outside the subset excluded, for one analysis."""
    if not where:
        return study
    sheet = study.sheet
    return study.replace(sheet=sheet.replace(excluded=sheet.excluded | rows_outside(sheet, where)))


def rows_outside(sheet: Sheet, where: Subset) -> frozenset[int]:
    """The spectra that the subset leaves out. A value that no spectrum has is refused."""
    inside = set(range(sheet.size))
    for wanted, values in where:
        joined, column = sheet.with_column(wanted)
        cells = joined.columns[column]
        merged = sheet.labels() if column == sheet.roles.label else cells
        inside &= _rows_with(column, cells, merged, values)
    if where and not inside:
        raise InputError(_SOURCE, f"no spectrum has {described(where)}", "Keep more values")
    return frozenset(range(sheet.size)) - inside


def naming_somebody(sheet: Sheet, where: Subset) -> Subset:
    """The conditions whose values are the names of subjects or samples, not to be shared."""
    roles = filter(None, (sheet.roles.subject, sheet.roles.sample, sheet.roles.pair))
    own = {folded(sheet.parts(column)[-1]) for column in roles}
    return tuple(each for each in where if own & set(map(folded, (each[0], *each[0].split(JOIN)))))


def described(where: Subset) -> str:
    """The subset in words: `day 2 or 4 and sex f`."""
    return listed(f"{column} {' or '.join(values)}" for column, values in where)


# Every move of a slider asks again.
@lru_cache(maxsize=32)
def _rows_with(
    column: str, cells: tuple[str, ...], merged: tuple[str, ...], values: tuple[str, ...]
) -> frozenset[int]:
    keys = [found_by(cell) | found_by(other) for cell, other in zip(cells, merged, strict=True)]
    rows: set[int] = set()
    for value in values:
        if not (own := [row for row, known in enumerate(keys) if _plain(value) in known]):
            there = listed(sorted(set(one_spelling(cells)) - {""}, key=natural), 12) or "nothing"
            raise InputError(
                _SOURCE, f"no spectrum has {column} {value!r}", f"Choose among {there}"
            )
        rows.update(own)
    return frozenset(rows)


def found_by(cell: str) -> set[str]:
    """What finds a cell: its text, and for an instrument's time stamp its day."""
    is_stamp = cell[4:5] == cell[7:8] == "-" and cell[10:11] in ("T", " ")
    return {_plain(cell), cell[:10]} if is_stamp else {_plain(cell)}


def _plain(text: str) -> str:
    """Spreadsheets write 2 as 2.0."""
    whole = folded(text).removesuffix(".0")
    return whole if whole.isdecimal() else folded(text)
