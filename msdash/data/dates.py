"""Dates as people type them. Which of day and month comes first is shown by the data, or asked."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Literal

DateOrder = Literal["dmy", "mdy", "ymd"]
ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")

# English, German, French, Spanish, Italian and Dutch, without accents.
_MONTHS = (
    "january januar janvier enero gennaio januari janner",
    "february februar fevrier febrero febbraio februari",
    "march marz maerz mrz mars marzo maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august aout agosto augustus",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember decembre diciembre dicembre",
)
_CLOCK = re.compile(
    r"(?:t|[\s,]+(?:at )?)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\b)?.*"
)
_FILLER = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de)\b"
)
_SERIAL = re.compile(r"(\d{5})(?:[.,](\d+))?")
_EXCEL_ZERO = date(1899, 12, 30)
# 1954 to 2064: few counts of days or years of age fall there.
_SERIALS = range(20_000, 60_000)
_YEARS = range(1900, 2200)
_MID_MONTH = "15"


@lru_cache(maxsize=2**16)
def read_date(cell: str, order: DateOrder) -> date | None:
    """The cell's date, or None. `order` matters only where the cell is ambiguous.

    A month without a day stands for its middle.
    """
    return _day(_CLOCK.sub("", _plain(cell)), order, _MID_MONTH)


@lru_cache(maxsize=2**16)
def read_time(cell: str, order: DateOrder) -> datetime | None:
    """The cell's full date and local time of day, ignoring any time zone; or None."""
    text = _plain(cell)
    day, clock = _day(_CLOCK.sub("", text), order, unnamed_day=""), _CLOCK.search(text)
    if day and (serial := _SERIAL.fullmatch(text)):
        return datetime.combine(day, time()) + timedelta(days=float(f"0.{serial[2] or 0}"))
    hour, minute, second, half = clock.groups("0") if clock else "0000"
    hours = int(hour) if half == "0" else int(hour) % 12 + 12 * (half == "p")
    with suppress(ValueError):
        return datetime.combine(day, time(hours, int(minute), int(second))) if day else None
    return None


def _plain(cell: str) -> str:
    text = unicodedata.normalize("NFKD", cell[:60].strip().lstrip("'").casefold())
    return "".join(letter for letter in text if not unicodedata.combining(letter))


def _day(text: str, order: DateOrder, unnamed_day: str) -> date | None:
    if serial := _SERIAL.fullmatch(text):
        days = int(serial[1])
        return _EXCEL_ZERO + timedelta(days) if days in _SERIALS else None
    if re.fullmatch(r"\d{8}", text):
        return _date(text[:4], text[4:6], text[6:])
    if re.fullmatch(r"[-+−]?\d*[.,]?\d*", text):
        return None
    text = _FILLER.sub(" ", text)
    numbers, names = re.findall(r"[0-9]+", text), re.findall(r"[a-z]+", text)
    return _named(names, numbers, unnamed_day) if names else _numbered(numbers, order, unnamed_day)


def _named(names: list[str], numbers: list[str], unnamed_day: str) -> date | None:
    months = [
        str(number)
        for number, spellings in enumerate(_MONTHS, 1)
        if len(names[0]) >= 3 and f" {names[0]}" in f" {spellings}"
    ]
    if len(names) != 1 or len(months) != 1:
        return None
    if len(numbers) == 1 and len(numbers[0]) == 4:
        return _date(numbers[0], months[0], unnamed_day)
    if len(numbers) != 2:
        return None
    year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    return _date(year, months[0], day)


def _numbered(numbers: list[str], order: DateOrder, unnamed_day: str) -> date | None:
    if len(numbers) == 2 and 4 in map(len, numbers):
        month, year = sorted(numbers, key=len)
        return _date(year, month, unnamed_day)
    if len(numbers) != 3:
        return None
    parts = dict(zip("ymd" if len(numbers[0]) == 4 else order, numbers, strict=True))
    return _date(parts["y"], parts["m"], parts["d"])


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    # Two digits are 1969 to 2068, as in POSIX.
    full = int(year) if len(year) == 4 else 1969 + (int(year) - 69) % 100
    with suppress(ValueError):
        return date(full, int(month), int(day)) if full in _YEARS else None
    return None


def is_date(cell: str) -> bool:
    return any(read_date(cell, order) for order in ORDERS)


def possible_orders(cells: Iterable[str]) -> list[DateOrder]:
    """The orders in which every one of these cells is a date."""
    distinct = set(cells)
    spans = {}
    for order in ORDERS:
        dates = [day for cell in distinct if (day := read_date(cell, order))]
        if len(dates) == len(distinct):
            spans[order] = (max(dates) - min(dates)).days if dates else 0
    # Any 25/03/19 could be 19 March 2025, but days misread as years spread over three decades.
    if any(spans.get("ymd", 0) > span for span in spans.values()):
        del spans["ymd"]
    return list(spans)


def names_date(name: str) -> bool:
    return bool(re.search("date|datum|fecha", name.casefold()))
