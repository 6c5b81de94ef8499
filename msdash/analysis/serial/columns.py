"""Guessing which columns of a table of visits say who, when, and with what outcome."""

import re
from collections.abc import Iterable

from msdash.analysis.serial.records import Cells, Records
from msdash.data.columns import is_numeric
from msdash.data.dates import is_date, names_date
from msdash.data.errors import InputError
from msdash.data.limits import Limits
from msdash.data.samples import control_first
from msdash.data.sheet import folded, one_spelling
from msdash.data.words import listed
from msdash.readers.sheets.roles import guess_roles
from msdash.readers.vocabulary import names_file, role_of, words
from msdash.serial.options import NONE, Columns, Question, Unit

_DIAGNOSIS = re.compile(r"diag|\b(dx|onset|event)\b")
_NOT_A_VISIT = re.compile(r"birth|born|\bdob\b|death|acqui|\brun\b|measurement|analys|assay")
_COUNTER = re.compile(r"\b(id|no|nr|number|index|row|code|visit|round|rep|replicate|fraction)\b")
_UNITS: dict[Unit, re.Pattern[str]] = {
    "years": re.compile(r"\b(y|yrs?|years?|jahre?|ans|años)\b"),
    "months": re.compile(r"\b(mo|mos|mths?|months?|monate?|mois|meses)\b"),
    "weeks": re.compile(r"\b(wks?|weeks?|wochen?|semaines|semanas)\b"),
    "days": re.compile(r"\b(d|days?|tage?|jours|d[ií]as)\b"),
    "hours": re.compile(r"\b(h|hrs?|hours?)\b"),
}
_CLINICAL = re.compile(r"(?<![a-z])(ca ?(125|19 ?9|15 ?3)|t?psa|cea|afp|he ?4)(?![a-z])")
_WELL = re.compile(r"false|falsch|n|nein|non.*|none|benign|-")
_ILL = re.compile(r"\b(cases?|cancer|tumou?r|diseased?|malignant|ill|positive|yes)\b")
_PROBED = 200
# "D2", "week 4" and "24h". A lone letter is a unit only before its number: "6m" may be minutes.
_TIME_POINT = re.compile(r"([^\W\d]*)[ _]*[-+−]?\d+(?:[.,]\d+)? *([^\W\d]*)")
_INITIALS: dict[str, Unit] = {"w": "weeks", "m": "months"}
_PLACE = re.compile(r"\b(spot|well|position|plate|batch|cage|sample|subject)\b")


def spelled(name: str) -> str:
    """A column's name in lower-case words, with what it has in brackets."""
    return words(re.sub(r"[()\[\]]", " ", name))


def unit_in(text: str) -> Unit | None:
    return next((unit for unit, rule in _UNITS.items() if rule.search(spelled(text))), None)


def unit_around(before: str, after: str) -> Unit | None:
    """The unit that the words before and after a cell's number name, as in "W2" or "6 months"."""
    return unit_in(f"{before} {after}") or _INITIALS.get(before.casefold())


def _holds_time_points(name: str, cells: Cells) -> bool:
    """Whether every cell is a number in one unit of time. D2 and D4 are also a plate's wells."""
    found = [_TIME_POINT.fullmatch(cell) for cell in set(cells) if cell]
    units = {each and unit_around(each[1], each[2]) for each in found}
    is_other = role_of(name) not in (None, "time") or _PLACE.search(spelled(name))
    return len(units) == 1 and None not in units and not is_other


def is_relative(name: str) -> bool:
    """Whether the name says that the column counts from or to diagnosis."""
    text = spelled(name)
    return bool(re.search(r"\b(lead|lag)\b", text) or _DIAGNOSIS.search(text))


def holds_dates(name: str, cells: Cells) -> bool:
    """Whether to read a column of times as dates; the reader then refuses cells that are none.

    Numbers are a spreadsheet's dates only under a name that says so: CA125 may reach five digits.
    """
    filled = [cell for cell in cells if cell][:_PROBED]
    text = spelled(name)
    named = names_date(name) or (
        (role_of(name) == "time" or re.search(r"diag|\bdx\b|sampled|collected|drawn", text))
        and not (unit_in(name) or "age" in text.split())
    )
    if not filled or (is_numeric(cells) and not named):
        return False
    return sum(map(is_date, filled)) > len(filled) / 2


def varies(cells: Iterable[object], subjects: Iterable[object]) -> bool:
    """Whether it changes between the rows of most subjects who have several; blanks aside."""
    seen: dict[object, list[object]] = {}
    for cell, subject in zip(cells, subjects, strict=True):
        if cell != "":
            seen.setdefault(subject, []).append(cell)
    several = [len(set(own)) > 1 for own in seen.values() if len(own) > 1]
    return sum(several) > len(several) / 2


def guess_columns(records: Records, chosen: Columns) -> Columns:
    """The user's choices as the table spells them, and a guess for the rest; None if none fits."""

    def given(name: str | None, guess: str | None) -> str | None:
        if name is None:
            return guess
        return None if name in ("", NONE) and name not in records.columns else records.find(name)

    subject = given(chosen.subject, records.roles.subject or _subject(records))
    time = given(chosen.time, next(iter(time_columns(records, subject)), None))
    diagnosis = given(chosen.diagnosis, _diagnosis(records, subject, time))
    label = given(chosen.label, records.roles.label or _label(records, {subject, time, diagnosis}))
    return chosen.replace(
        subject=subject,
        time=time,
        diagnosis=diagnosis,
        label=label,
        ignore=tuple(map(records.find, chosen.ignore)),
    )


def _subject(records: Records) -> str | None:
    repeated = {
        name: cells for name, cells in records.columns.items() if 2 < len(set(cells)) < len(cells)
    }
    named = (
        name
        for name in repeated
        if re.search(r"\b(id|wom[ae]n|m[ae]n|name)\b", spelled(name))
        and role_of(name) not in ("batch", "time", "label")
        and name not in records.technical
    )
    return guess_roles(repeated, (), 0).subject or next(named, None)


def time_columns(records: Records, subject: str | None) -> list[str]:
    """The columns that could date the visits, the most telling first."""
    subjects = [folded(cell) for cell in records.columns[subject]] if subject else None
    ranks = {}
    for name, cells in records.columns.items():
        text = spelled(name)
        if name == subject or name in records.technical or _NOT_A_VISIT.search(text):
            continue
        dates, timely = holds_dates(name, cells), unit_in(name) or "time" in text.split()
        tests = (
            name == records.roles.time and not _COUNTER.search(text),
            is_relative(name) and timely and not dates and is_numeric(cells),
            dates and not is_relative(name),
            timely and role_of(name) == "time",
            "age" in text.split() and is_numeric(cells),
            role_of(name) == "time" or text == "t",
            _holds_time_points(name, cells),
        )
        if any(tests) and (varies(cells, subjects) if subjects else any(tests[:4])):
            ranks[name] = [bool(test) for test in tests].index(True)
    return sorted(ranks, key=ranks.__getitem__)


def _diagnosis(records: Records, subject: str | None, time: str | None) -> str | None:
    """The column with the time of diagnosis, of the same kind as `time`: date, age or days."""
    if subject is None or time is None:
        return None

    def kind(name: str) -> str | None:
        if holds_dates(name, records.columns[name]):
            return "date"
        scale = "age" if "age" in spelled(name).split() else unit_in(name)
        return scale or next(iter(re.findall("time|visit", spelled(name))), None)

    if kind(time) is None or (is_relative(time) and kind(time) != "date"):
        return None
    for name, cells in records.columns.items():
        named = name != time and _DIAGNOSIS.search(spelled(name))
        if named and kind(name) == kind(time) and not varies(cells, records.columns[subject]):
            return name
    return None


def _label(records: Records, taken: set[str | None]) -> str | None:
    free = {name: cells for name, cells in records.columns.items() if name not in taken}
    return guess_roles(free, (), Limits.from_environment().classes).label


def class_names(records: Records, label: str | None) -> list[str]:
    """The classes in that column, a likely control first."""
    names = control_first(set(one_spelling(records.columns[label] if label else ())) - {""})
    return sorted(names, key=lambda name: not _names_control(name))


def _names_control(name: str) -> bool:
    # A blank sorts before every name but a control's.
    return control_first(["", name])[0] == name or bool(_WELL.fullmatch(folded(name)))


def choose_classes(records: Records, columns: Columns) -> tuple[str, str]:
    """The control and the case. Unasked, the case is the other class that has most rows."""
    names = class_names(records, columns.label)
    if len(names) < 2:
        cause = f"the column {columns.label!r} has fewer than two classes"
        raise InputError(records.source, cause, "Choose the column that tells cases from controls")

    def find(wanted: str | None) -> str | None:
        found = next((name for name in names if wanted and folded(name) == folded(wanted)), None)
        if wanted and not found:
            cause = f"the column {columns.label!r} has no class {wanted!r}"
            raise InputError(records.source, cause, f"Choose among: {listed(names, 12)}")
        return found

    case, control = find(columns.case), find(columns.control)
    if case and case == control:
        cause = f"{case!r} is chosen as both the cases and the controls"
        raise InputError(records.source, cause, "Choose two different classes")
    cells = one_spelling(records.columns[columns.label or ""])
    if not (case or control or _names_control(names[0])):
        case = _evident_case(records, columns, names, cells)
    control = control or next(name for name in names if name != case)
    return control, case or max((name for name in names if name != control), key=cells.count)


def _evident_case(records: Records, columns: Columns, names: list[str], cells: Cells) -> str:
    """The one class that has diagnoses, or whose name says illness; else the user must tell."""
    dates = records.columns[columns.diagnosis] if columns.diagnosis else ()
    diagnosed = {name for name, date in zip(cells, dates, strict=False) if name and date}
    for evident in (diagnosed, {name for name in names if _ILL.search(folded(name))}):
        if len(evident) == 1:
            return evident.pop()
    cause = f"nothing shows which class in the column {columns.label!r} is the one diagnosed"
    raise Question(
        records.source, cause, "case", {one: f"The cases are {one}" for one in names[:12]}
    )


def marker_columns(records: Records, columns: Columns) -> list[str]:
    """The numeric columns that are no identifier, no time and none of the instrument's."""
    taken = {columns.subject, columns.time, columns.label, columns.diagnosis, records.roles.sample}

    def is_result(name: str) -> bool:
        text = spelled(name)
        counts = _COUNTER.search(text) and all(map(str.isdecimal, filter(None, cells[name])))
        other = role_of(name) in ("time", "batch", "sample", "subject") or names_file(name)
        return not (counts or other or is_relative(name) or re.fullmatch(r"column \d+", text))

    cells = records.columns
    return [
        name
        for name in cells
        if name not in taken | records.technical
        if is_result(name) and is_numeric(cells[name]) and not holds_dates(name, cells[name])
    ]


def clinical_marker(names: Iterable[str]) -> str | None:
    """The marker that the clinic uses today, by its name; total PSA before free PSA."""
    known = [name for name in names if _CLINICAL.search(spelled(name))]
    return min(known, key=lambda name: bool(re.search("free|ratio", spelled(name))), default=None)
