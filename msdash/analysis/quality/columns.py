"""A sheet column read as what it holds: categories, numbers or times."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC
from typing import Literal

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.data.sheet import one_spelling
from msdash.readers.discovery.paths import natural
from msdash.readers.formats.tabular.grid import EXCEL_ERROR
from msdash.readers.formats.tabular.numerals import Notation, bare, is_missing, is_number, rough
from msdash.readers.sheets.dates import read_time
from msdash.readers.vocabulary import names_date
from msdash.serial.options import DateOrder

Kind = Literal["categories", "numbers", "times"]

_MIN_READABLE = 0.9


@dataclass(frozen=True, eq=False)
class Column:
    """`level` numbers each cell among `levels`, which are in order; -1 is an unknown cell.

    Times have their day as the level. `value` is the number, or the time in seconds, or NaN.
    """

    name: str
    kind: Kind
    levels: tuple[str, ...]
    level: Ints
    value: Floats


def read_column(name: str, cells: Sequence[str]) -> Column:
    """Among numbers or times, the few cells that are something else count as unknown."""
    texts = _known(cells)
    least = max(_MIN_READABLE * sum(not is_missing(text) for text in texts), 1)
    numbers = _numbers(texts)
    is_numeric = np.isfinite(numbers).sum() >= least
    # 43914 and 20200324 are dates only under a heading that says so.
    if names_date(name) or not is_numeric:
        times = _times(texts, least)
        if np.isfinite(times).sum() >= least:
            return _ordered(name, "times", times, day)
    if is_numeric:
        return _ordered(name, "numbers", numbers, "{:.15g}".format)
    return as_categories(name, cells)


def as_categories(name: str, cells: Sequence[str]) -> Column:
    texts = _known(cells)
    levels = sorted(set(texts) - {""}, key=natural)
    return _column(name, "categories", levels, texts, np.full(len(texts), np.nan))


def day(seconds: float) -> str:
    return str(np.datetime64(int(seconds), "s").astype("datetime64[D]"))


def _known(cells: Sequence[str]) -> list[str]:
    """Blank where a cell says that nothing is known. "None" is an answer, as to a treatment."""

    def is_unknown(text: str) -> bool:
        blank = text != "none" and is_missing(text)
        return blank or text in ("unknown", "missing") or bool(EXCEL_ERROR.fullmatch(text.upper()))

    return ["" if is_unknown(cell.casefold()) else cell for cell in one_spelling(cells)]


def _ordered(name: str, kind: Kind, value: Floats, word: Callable[[float], str]) -> Column:
    words = {each: word(each) for each in np.unique(value[np.isfinite(value)]).tolist()}
    texts = [words.get(each, "") for each in value.tolist()]
    return _column(name, kind, list(dict.fromkeys(words.values())), texts, value)


def _column(name: str, kind: Kind, levels: list[str], texts: list[str], value: Floats) -> Column:
    number = {text: k for k, text in enumerate(levels)}
    level = np.array([number.get(text, -1) for text in texts], dtype=np.int64)
    return Column(name, kind, tuple(levels), level, value)


def _numbers(texts: Sequence[str]) -> Floats:
    """The other cells settle what 1,234 means; if they do not, the comma marks decimals."""
    numbers = {text: bare(text) for text in set(texts) if is_number(bare(text))}
    notation, known = Notation.of(numbers.values(), ","), {}
    for text, number in numbers.items():
        try:
            known[text] = notation.value(number)
        except ValueError:
            known[text] = rough(number)
    value = np.array([known.get(text, np.nan) for text in texts], dtype=np.float64)
    return np.where(np.isfinite(value), value, np.nan)


def _times(texts: Sequence[str], least: float) -> Floats:
    """Day first, unless month first fits more cells. Nearly any date would fit year first."""
    either = _seconds(texts, "dmy", least), _seconds(texts, "mdy", least)
    usual = max(either, key=lambda seconds: np.isfinite(seconds).sum())
    return usual if np.isfinite(usual).sum() >= least else _seconds(texts, "ymd", least)


def _seconds(texts: Sequence[str], order: DateOrder, least: float) -> Floats:
    """On the laboratory's own clock: its working day is the batch, whatever the zone.

    It gives up once fewer than `least` can be times, since most columns hold none.
    """
    seconds, possible = np.full(len(texts), np.nan), len(texts)
    for at, text in enumerate(texts):
        if time := read_time(text, order):
            seconds[at] = time.replace(tzinfo=UTC).timestamp()
        elif (possible := possible - 1) < least:
            break
    return seconds
