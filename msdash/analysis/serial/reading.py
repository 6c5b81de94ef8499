"""From rows of text to visits, with an account of every row that is left out."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from msdash.analysis.serial.columns import (
    choose_classes,
    guess_columns,
    marker_columns,
    time_columns,
)
from msdash.analysis.serial.records import Records, read_numbers
from msdash.analysis.serial.times import Times, read_times
from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.errors import InputError
from msdash.data.groups import group_sums
from msdash.data.numerals import bare
from msdash.data.sheet import one_spelling
from msdash.data.words import counted, listed, natural
from msdash.serial.options import Columns, MissingColumn
from msdash.serial.visits import SAME_TIME, Visits

_NO_CLASS, _OTHER, _CONTROL, _CASE = range(4)


@dataclass(frozen=True, eq=False)
class VisitReading:
    """The visits, with the sheet's markers only. `visit_of` is each record's visit, or -1.

    `unquoted` has, for each of the `notes` that quotes a cell's free text, one that only counts.
    """

    columns: Columns
    classes: tuple[str, str]
    visits: Visits
    visit_of: Ints
    left_out: dict[str, int]
    notes: tuple[str, ...]
    unquoted: dict[str, str]


def read_visits(records: Records, chosen: Columns) -> VisitReading:
    columns = _require(records, guess_columns(records, chosen))
    names, subject = _subjects(records, columns)
    notes: list[str] = []
    classes, status = _status(records, columns, subject, notes)
    times = read_times(records, columns, status == _CASE)
    years = _from_diagnosis(records, times, subject, status == _CASE, notes)
    markers, values = _markers(records, columns, subject, status, notes)
    unquoted: dict[str, str] = {}
    for name, own in zip(markers, values.T, strict=True):
        unquoted |= _oddities(name, records.columns[name], own)
    reasons = {
        "no_subject": names[subject] == "",
        "no_class": status == _NO_CLASS,
        "other_class": status == _OTHER,
        "no_time": np.isnan(years) & np.isnan(times.visit),
        "no_diagnosis": np.isnan(years),
        "after_diagnosis": (status == _CASE) & (years > SAME_TIME),
        "no_values": np.isnan(values).all(axis=1) & bool(markers and not records.spectra),
    }
    left_out, kept = dict(records.hidden), np.ones(len(records), dtype=bool)
    for reason, applies in reasons.items():
        left_out[reason], kept = int((kept & applies).sum()), kept & ~applies
    visits, visit = _merged(
        names[subject][kept], subject[kept], status[kept], years[kept], markers, values[kept]
    )
    visit_of = np.full(len(records), -1)
    visit_of[kept] = visit
    left_out["repeated"] = visit.size - visits.subject.size
    read = times.columns.replace(control=classes[0], case=classes[1])
    return VisitReading(read, classes, visits, visit_of, left_out, (*notes, *unquoted), unquoted)


def _require(records: Records, columns: Columns) -> Columns:
    if not columns.time and (fixed := time_columns(records, None)):
        cause = (
            f"no column says when each sample was taken, since {fixed[0]!r} is the same in all the "
            "rows of most subjects: a marker can only be followed in subjects sampled repeatedly"
        )
        raise MissingColumn(records.source, cause, "time")
    for option, found, what in (
        ("time", columns.time, "when each sample was taken"),
        ("subject", columns.subject, "whose each sample is"),
        ("label", columns.label or columns.diagnosis, "who is a case"),
    ):
        if not found:
            raise MissingColumn(records.source, f"no column says {what}", option)
    if columns.subject == columns.time:
        cause = f"{columns.time!r} is chosen as both the subject and the time"
        raise InputError(records.source, cause, "Choose two different columns")
    return columns


def _subjects(records: Records, columns: Columns) -> tuple[np.ndarray, Ints]:
    """The subjects' names, sorted so that row order changes nothing, and each row's subject."""
    cells = one_spelling(records.columns[columns.subject or ""])
    names = sorted(set(cells), key=natural)
    number = {name: at for at, name in enumerate(names)}
    return np.array(names, dtype=object), np.array([number[c] for c in cells], dtype=np.int64)


def _per_subject(reduce: np.ufunc, values: Floats, subject: Ints) -> Floats:
    """For each row, the maximum or minimum of its subject's values."""
    reduced = np.full(subject.max(initial=0) + 1, np.nan)
    reduce.at(reduced, subject, values)
    return reduced[subject]


def _status(
    records: Records, columns: Columns, subject: Ints, notes: list[str]
) -> tuple[tuple[str, str], Floats]:
    """The two classes and each row's status. A subject is a case if any of their rows says so."""
    if columns.label:
        classes = choose_classes(records, columns)
        codes = {"": _NO_CLASS, classes[0]: _CONTROL, classes[1]: _CASE}
        own = [codes.get(cell, _OTHER) for cell in one_spelling(records.columns[columns.label])]
    else:
        classes = "control", "case"
        own = [_CASE if cell else _CONTROL for cell in records.columns[columns.diagnosis or ""]]
        notes.append(f"The cases are the subjects who have a {columns.diagnosis}.")
    status = _per_subject(np.fmax, np.array(own, dtype=np.float64), subject)
    changed = np.unique(subject[(status != own) & (np.array(own) != _NO_CLASS)]).size
    if changed and columns.label:
        notes.append(
            f"Subjects with rows of more than one class ({changed:,}) count as {classes[1]} "
            f"if any row says so, and otherwise as {classes[0]}."
        )
    return classes, status


def _from_diagnosis(
    records: Records, times: Times, subject: Ints, of_case: Bools, notes: list[str]
) -> Floats:
    """Each row's years from diagnosis; for a control with no such date, from their last visit."""
    years = times.visit - _per_subject(np.fmax, times.visit, subject)
    if times.diagnosis is None:
        notes.append(f"{times.account}. Each case's last visit is taken for the diagnosis.")
        return years
    columns = times.columns
    told = f", and {columns.diagnosis} gives the diagnosis" if columns.diagnosis else ""
    notes.append(f"{times.account}{told}.")
    diagnosis = _per_subject(np.fmax, times.diagnosis, subject)
    for row in np.flatnonzero(of_case & (diagnosis - times.diagnosis > SAME_TIME))[:1]:
        name = records.columns[columns.subject or ""][row]
        cause = f"subject {name!r} has more than one {columns.diagnosis}"
        raise InputError(records.source, cause, "Give each case one time of diagnosis")
    years = np.where(of_case | (not columns.diagnosis), times.visit - diagnosis, years)
    undated = ~of_case & np.isnan(_per_subject(np.fmax, times.visit, subject))
    if undated.any():
        years = np.where(undated, _by_other_clock(records, columns, subject, notes), years)
    return years


def _by_other_clock(records: Records, columns: Columns, subject: Ints, notes: list[str]) -> Floats:
    """Years from the last visit by another time column, for controls with no time to diagnosis."""
    for name in time_columns(records, columns.subject):
        if name != columns.time:
            with suppress(InputError):
                clock = columns.replace(time=name, diagnosis=None, direction="elapsed", unit=None)
                visit = read_times(records, clock, np.zeros(subject.size, dtype=bool)).visit
                notes.append(f"Controls with no {columns.time} are put in order by {name}.")
                return visit - _per_subject(np.fmax, visit, subject)
    return np.full(subject.size, np.nan)


def _markers(
    records: Records, columns: Columns, subject: Ints, status: Floats, notes: list[str]
) -> tuple[tuple[str, ...], Floats]:
    markers: dict[str, Floats] = {}
    unfit = []
    for name in marker_columns(records, columns):
        if name in columns.ignore:
            continue
        cells = records.columns[name]
        values = read_numbers(records, name, cells, columns.decimal)
        in_both = all((~np.isnan(values[status == side])).any() for side in (_CONTROL, _CASE))
        if not in_both or not (_per_subject(np.fmax, values, subject) > values).any():
            unfit.append(name)
            continue
        markers[name] = values
    if unfit:
        why = "they never change within a subject, or one class lacks them"
        notes.append(f"Not used as markers, since {why}: {listed(unfit, 8)}.")
    return tuple(markers), np.reshape([*markers.values()], (len(markers), len(records))).T


def _oddities(name: str, cells: tuple[str, ...], values: Floats) -> dict[str, str]:
    """Notes on the cells that are no plain numbers, each with its form that quotes none."""
    read = dict(zip(cells, (~np.isnan(values)).tolist(), strict=True))
    text = {cell: repr(cell[:20]) for cell, is_read in read.items() if cell and not is_read}
    limits = {c: c for c, is_read in read.items() if is_read and not c.startswith(bare(c))}
    return {
        f"{name}: {listed(own.values(), 3)} counted as {what}.": (
            f"{name}: {counted(sum(cell in own for cell in cells), 'cell')} counted as {what}."
        )
        for own, what in ((text, "not measured"), (limits, "the limit itself"))
        if own
    }


def _merged(
    names: np.ndarray,
    subject: Ints,
    status: Floats,
    years: Floats,
    markers: tuple[str, ...],
    values: Floats,
) -> tuple[Visits, Ints]:
    """The visits, with rows of one subject and time averaged; and each row's visit."""
    _, first, subject = np.unique(subject, return_index=True, return_inverse=True)
    keys, visit = np.unique(np.column_stack([subject, years]), axis=0, return_inverse=True)
    visit = visit.reshape(-1)
    sums, counts = group_sums(np.nan_to_num(values), visit), group_sums(~np.isnan(values), visit)
    means = np.divide(sums, counts, out=np.full_like(sums, np.nan), where=counts > 0)
    is_case, owner = status[first] == _CASE, keys[:, 0].astype(np.int64)
    return Visits(tuple(names[first]), is_case, is_case, owner, keys[:, 1], markers, means), visit
