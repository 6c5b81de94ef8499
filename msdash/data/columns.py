"""The type of a sample sheet's column (categories, numbers or times), and its values."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC
from typing import Literal

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.data.dates import DateOrder, names_date, read_time
from msdash.data.missing import is_placeholder, known_cells
from msdash.data.numerals import Notation, bare, is_missing, is_number, rough
from msdash.data.sheet import Sheet, one_spelling
from msdash.data.words import natural

ColumnKind = Literal["categories", "numbers", "times"]

MAX_GROUPS = 100
# A few remarks ("haemolysed") do not make a column of results a column of text.
_MIN_READABLE = 0.8
# Up to eight distinct numbers may be codes for groups; under a batch's heading, MAX_GROUPS.
_MAX_CODES = 8
_BATCH_HEADING = re.compile(
    r"batch|chip|operator|series|cent(re|er)(?!d)|plate(?!let|au)|(?<![a-z])(site|lot)", re.I
)


@dataclass(frozen=True, eq=False)
class SheetColumn:
    """A typed column. `level` is each cell's index in the sorted `levels`, or -1 if unknown.

    `value` is the number, or the time in seconds, or NaN. A time's level is its day. Numbers are
    `continuous` if they have too many values to be codes for groups.
    """

    name: str
    kind: ColumnKind
    levels: tuple[str, ...]
    level: Ints
    value: Floats
    continuous: bool = False


def sheet_column(sheet: Sheet, name: str, rows: Iterable[int]) -> SheetColumn:
    """The typed column of the spectra at `rows`."""
    cells = sheet.columns[name]
    return read_column(name, [cells[row] for row in rows], is_batch=name == sheet.roles.batch)


def read_column(name: str, cells: Sequence[str], is_batch: bool = False) -> SheetColumn:
    """The typed column. Among times and continuous numbers, any other text counts as unknown."""
    texts = one_spelling(known_cells(tuple(cells)))
    numeric = is_numeric(texts)
    # 43914 and 20200324 are dates only under a heading that says so.
    if names_date(name) or not numeric:
        min_count = max(_MIN_READABLE * sum(not is_missing(text) for text in texts), 1)
        times = _times(texts, min_count)
        if np.isfinite(times).sum() >= min_count:
            return _column(name, "times", times)
    if not numeric:
        return _column(name, "categories", np.full(len(texts), np.nan), texts)
    numbers = _numbers(texts)
    max_codes = MAX_GROUPS if is_batch or _BATCH_HEADING.search(name) else _MAX_CODES
    if np.unique(numbers[np.isfinite(numbers)]).size > max_codes:
        return _column(name, "numbers", numbers)
    # Beside batches 1 to 8, one called "extra" is a batch too.
    return _column(name, "numbers", numbers, ["" if is_missing(text) else text for text in texts])


def is_numeric(cells: Iterable[str]) -> bool:
    """Whether at least four in five of the cells that hold anything are numbers."""
    filled = [cell for cell in cells if not (is_missing(cell) or is_placeholder(cell))]
    numbers = sum(is_number(bare(cell)) for cell in filled)
    return numbers >= max(_MIN_READABLE * len(filled), 1)


def to_numbers(cells: Sequence[str], parse: Callable[[str], float]) -> Floats:
    """Each cell's number by `parse`; NaN where it holds no finite number."""
    known = {cell: parse(bare(cell)) for cell in sorted(set(cells)) if is_number(bare(cell))}
    value = np.array([known.get(cell, np.nan) for cell in cells], dtype=np.float64)
    return np.where(np.isfinite(value), value, np.nan)


def day(seconds: float) -> str:
    return str(np.datetime64(int(seconds), "s").astype("datetime64[D]"))


def _column(name: str, kind: ColumnKind, value: Floats, words: Sequence[str] = ()) -> SheetColumn:
    """The column whose levels are its rising values, then the `words` of cells that have none."""
    spell = day if kind == "times" else "{:.15g}".format
    spelled = {each: spell(each) for each in np.unique(value[np.isfinite(value)]).tolist()}
    cells = zip(value.tolist(), words or [""] * value.size, strict=True)
    texts = [spelled.get(each, word) for each, word in cells]
    levels = [*dict.fromkeys(spelled.values())]
    levels += sorted(set(texts) - {"", *levels}, key=natural)
    index = {text: k for k, text in enumerate(levels)}
    level = np.array([index.get(text, -1) for text in texts], dtype=np.int64)
    return SheetColumn(name, kind, tuple(levels), level, value, kind == "numbers" and not words)


def _numbers(texts: Sequence[str]) -> Floats:
    """Each cell's number or NaN. The other cells settle what 1,234 means; else it is a decimal."""
    notation = Notation.of(map(bare, set(texts)), ",")

    def parse(text: str) -> float:
        try:
            return notation.value(text)
        except ValueError:
            return rough(text)

    return to_numbers(texts, parse)


def _times(texts: Sequence[str], min_count: float) -> Floats:
    """Each cell's time, read day or month first. Year first fits nearly any, so it comes last."""
    either = _seconds(texts, "dmy", min_count), _seconds(texts, "mdy", min_count)
    usual = max(either, key=lambda seconds: np.isfinite(seconds).sum())
    return usual if np.isfinite(usual).sum() >= min_count else _seconds(texts, "ymd", min_count)


def _seconds(texts: Sequence[str], order: DateOrder, min_count: float) -> Floats:
    """Each cell's local time in seconds: the laboratory's day is the batch, whatever the zone.

    It gives up once fewer than `min_count` can be times, since most columns hold none.
    """
    seconds, possible = np.full(len(texts), np.nan), len(texts)
    for at, text in enumerate(texts):
        if time := read_time(text, order):
            seconds[at] = time.replace(tzinfo=UTC).timestamp()
        elif (possible := possible - 1) < min_count:
            break
    return seconds
