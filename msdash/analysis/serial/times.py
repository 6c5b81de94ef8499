"""When each row was sampled and diagnosed, in years, from dates or from numbers."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np

from msdash.analysis.serial.columns import holds_dates, is_relative, spelled, unit_around, unit_in
from msdash.analysis.serial.records import Cells, Records, read_numbers
from msdash.data.arrays import Bools, Floats
from msdash.data.dates import DateOrder, is_date, possible_orders, read_date
from msdash.data.errors import InputError
from msdash.serial.options import Columns, Direction, Question, Unit

_PER_YEAR: dict[Unit, float] = {
    "years": 1,
    "months": 12,
    "weeks": 365.25 / 7,
    "days": 365.25,
    "hours": 365.25 * 24,
}
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
# "Visit 3" and "6 months".
_WORDED = re.compile(r"([^\W\d]*)[ _]*(.*?) *([^\W\d]*)")


@dataclass(frozen=True, eq=False)
class Times:
    """Each row's time, and its time of diagnosis; NaN where blank.

    `diagnosis` is None if the table does not tell it. `columns` says how the times were read.
    """

    visit: Floats
    diagnosis: Floats | None
    columns: Columns
    account: str


def read_times(records: Records, columns: Columns, of_case: Bools) -> Times:
    name, other = columns.time or "", columns.diagnosis
    if holds_dates(name, records.columns[name]):
        names = [name, *filter(None, [other])]
        (visit, order), *rest = (_dates(records, one, names, columns.date_order) for one in names)
        used = order or (rest[0][1] if rest else None)
        account = f"{name} holds dates{f', {_ORDER_WORDS[used]}' if used else ''}"
        read = columns.replace(date_order=used, unit=None, direction=None)
        return Times(visit, rest[0][0] if rest else None, read, account)
    visit, unit = _numbers(records, name, columns, "years")
    read, account = columns.replace(unit=unit, date_order=None), f"{name} counts {unit}"
    if other:
        if holds_dates(other, records.columns[other]):
            cause = f"{other!r} holds dates, but {name!r} holds numbers"
            raise InputError(records.source, cause, "Choose two columns of the same kind")
        diagnosis = _numbers(records, other, columns, unit)[0]
        return Times(visit, diagnosis, read.replace(direction="elapsed"), account)
    direction = columns.direction or _direction(name, visit[of_case])
    read = read.replace(direction=direction)
    if direction == "elapsed":
        return Times(visit, None, read, account)
    account += " until diagnosis" if direction == "until" else " from diagnosis, negative before it"
    return Times(-visit if direction == "until" else visit, np.zeros(visit.size), read, account)


def _direction(name: str, of_cases: Floats) -> Direction:
    """Which way the numbers count, given that most of the cases' visits precede diagnosis."""
    if (of_cases < 0).sum() > (of_cases > 0).sum():
        return "since"
    if not is_relative(name):
        return "elapsed"
    return "since" if re.search(r"\b(since|after|post)\b", spelled(name)) else "until"


def _numbers(records: Records, name: str, columns: Columns, unit: Unit) -> tuple[Floats, Unit]:
    """The times in years, and their unit: as chosen, from the cells or the name, or `unit`."""
    cells = records.columns[name]
    parts = {cell: match for cell in set(cells) if cell and (match := _WORDED.fullmatch(cell))}
    units = {unit_around(match[1], match[3]) for match in parts.values()} - {None}
    if len(units) > 1:
        cause = f"the column {name!r} mixes {' and '.join(sorted(map(str, units)))}"
        raise InputError(records.source, cause, "Give all the times in one unit")
    numbers = tuple(parts[cell][2] if cell in parts else "" for cell in cells)
    values = read_numbers(records, name, numbers, columns.decimal)
    _refuse_unread(records, name, values, "a number", "Give a number, a date or nothing there")
    unit = columns.unit or next(iter(units), None) or unit_in(name) or unit
    return values / _PER_YEAR[unit], unit


def _dates(
    records: Records, name: str, beside: list[str], chosen: DateOrder | None
) -> tuple[Floats, DateOrder | None]:
    """The dates in years, and the order of day and month if that made a difference."""
    cells = records.columns[name]
    order = chosen or _order(records, name, beside)
    days = [read_date(cell, order) for cell in cells]
    years = np.array([in_years(day) if day else np.nan for day in days])
    matters = any(read_date(cell, "dmy") != read_date(cell, "mdy") for cell in cells)
    kind = f"a date with the {_ORDER_WORDS[order]}" if matters else "a date"
    _refuse_unread(records, name, years, kind, "Write it like 2020-04-23, or leave it blank")
    return years, order if matters else None


def _order(records: Records, name: str, beside: list[str]) -> DateOrder:
    def dates(*names: str) -> Cells:
        return tuple(cell for one in names for cell in records.columns[one] if is_date(cell))

    own = dates(name)
    orders = possible_orders(own)
    if not orders:
        one, other = (next(c for c in own if not read_date(c, o)) for o in ("mdy", "dmy"))
        cause = f"the column {name!r} has {one!r} and {other!r}, which no one order fits"
        raise InputError(records.source, cause, "Write all its dates like 2020-04-23")
    orders = [order for order in possible_orders(dates(*beside)) if order in orders] or orders
    for cell in own:
        days = {order: day for order in orders if (day := read_date(cell, order))}
        if len(set(days.values())) > 1:
            answers = {
                str(order): f"{day.day} {day:%B %Y} ({_ORDER_WORDS[order]})"
                for order, day in days.items()
            }
            cause = f"{cell!r} in the column {name!r} can be more than one date"
            raise Question(records.source, cause, "date_order", answers)
    return orders[0]


def _refuse_unread(records: Records, name: str, values: Floats, kind: str, remedy: str) -> None:
    for row, cell in enumerate(records.columns[name]):
        if cell and np.isnan(values[row]):
            where = "" if records.spectra else f" in row {row + 1} below the header"
            cause = f"the column {name!r} has {cell[:40]!r}{where}, which is not {kind}"
            raise InputError(records.source, cause, remedy)


def in_years(day: date) -> float:
    """The date in years, without leap days, so that anniversaries are whole years apart."""
    if (day.month, day.day) == (2, 29):
        return day.year + 58.5 / 365
    return day.year + (day.replace(year=2001) - date(2001, 1, 1)).days / 365
