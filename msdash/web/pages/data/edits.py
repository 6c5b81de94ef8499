"""The changes that a user makes to a study. Each is applied to its newest state, and says what
the user saw, so that someone else's change in between is told and not overwritten."""

from collections.abc import Collection, Sequence
from itertools import count

from pydantic import NonNegativeInt, StrictBool

from msdash.data.errors import InputError
from msdash.data.record import Record
from msdash.data.samples import subjects_by_class
from msdash.data.sheet import Sheet, folded
from msdash.data.study import Study
from msdash.readers.assemble import extend_study
from msdash.readers.reading import Reading
from msdash.readers.report import study_notes
from msdash.readers.sheets.draft import draft_sheet
from msdash.readers.sheets.naming import NameCut, name_column

ROLE_WORDS = {
    "label": "class",
    "sample": "sample",
    "subject": "subject",
    "batch": "batch",
    "time": "time",
}
_SHEET = "Sample sheet"
LONGEST_NAME = 120

Classes = tuple[str, ...] | None


class CellEdit(Record):
    """One cell, from `old` to `new`. With no `column`, it is whether the spectrum is used."""

    row: NonNegativeInt
    column: str | None
    old: StrictBool | str
    new: StrictBool | str


def cell_value(sheet: Sheet, row: int, column: str | None) -> bool | str:
    if row >= sheet.size or (column is not None and column not in sheet.columns):
        raise InputError(_SHEET, "that cell is not in the sheet", "Reload the page")
    return row not in sheet.excluded if column is None else sheet.columns[column][row]


def edit_cells(study: Study, edits: Sequence[CellEdit]) -> tuple[Study, list[CellEdit]]:
    """The study with the edits, and those left out because the cell has changed meanwhile."""
    sheet, refused = study.sheet, []
    changed: dict[tuple[int, str | None], bool | str] = {}
    for edit in edits:
        now = changed.get((edit.row, edit.column), cell_value(sheet, edit.row, edit.column))
        if now in (edit.old, edit.new) and type(now) is type(edit.new):
            changed[edit.row, edit.column] = edit.new
        else:
            refused.append(edit)
    columns, excluded = {name: list(cells) for name, cells in sheet.columns.items()}, set()
    for (row, column), value in changed.items():
        if column is not None:
            columns[column][row] = str(value)
        elif not value:
            excluded.add(row)
    excluded |= {row for row in sheet.excluded if (row, None) not in changed}
    return with_sheet(study, sheet.replace(columns=columns, excluded=excluded)), refused


def with_sheet(study: Study, sheet: Sheet) -> Study:
    """The study with this sheet, and with the notes and the stored classes that follow from it."""
    before = study.sheet
    if sheet == before:
        return study
    report = study.report
    if _described(sheet) != _described(before):
        draft = draft_sheet(study.spectra, study.tables)
        outdated = set(study_notes(study.spectra, before, draft))
        notes = [note for note in report.notes if note not in outdated]
        notes += study_notes(study.spectra, sheet, draft)
        report = report.replace(notes=tuple(dict.fromkeys(notes)))
    return with_usable_classes(study.replace(sheet=sheet, report=report))


def _described(sheet: Sheet) -> tuple[object, ...]:
    return sheet.roles, sheet.merged, *map(sheet.cells, (sheet.roles.label, sheet.roles.subject))


def usable_classes(study: Study, classes: Classes) -> Classes:
    """A choice of classes, carried through merges and rid of those that have gone. Where that
    leaves nothing to compare, or just all there are, it is unset, and so takes in a new class."""
    if not classes:
        return None
    known = {folded(name): name for name, size in subjects_by_class(study).items() if size >= 2}
    merged = {folded(old): folded(new) for old, new in study.sheet.merged.items()}
    keys = (key if key in known else merged.get(key, key) for key in map(folded, classes))
    left = tuple(dict.fromkeys(known[key] for key in keys if key in known))
    # One class alone is a choice that the user is in the middle of making.
    enough = len(left) >= min(2, len(classes))
    return left if enough and left != tuple(known.values()) else None


def with_classes(study: Study, classes: Classes) -> Study:
    classes = usable_classes(study, classes)
    if classes == study.settings.classes:
        return study
    return study.replace(settings=study.settings.replace(classes=classes))


def with_usable_classes(study: Study) -> Study:
    return with_classes(study, study.settings.classes)


def set_role(study: Study, role: str, column: str | None, seen: str | None) -> Study:
    now = getattr(study.sheet.roles, role)
    if now not in (seen, column):
        raise _changed_meanwhile(f"the {ROLE_WORDS[role]} column", now)
    return with_sheet(study, _with_role(study.sheet, role, column))


def _with_role(sheet: Sheet, role: str, column: str | None) -> Sheet:
    # A merge of "1" and "2" means something else in another column.
    if role == "label" and column != sheet.roles.label:
        sheet = sheet.replace(merged={})
    return sheet.with_roles(**{role: column})


def rename(study: Study, name: str | None, seen: str) -> Study:
    name = _name(name, "study")
    if study.name not in (seen, name):
        raise _changed_meanwhile("the study's name", study.name)
    return study.replace(name=name)


def merge_classes(study: Study, classes: Collection[str], name: str | None) -> Study:
    """Analyse these classes, as they are now called, under one name. The cells stay as they are."""
    if not classes:
        raise InputError("Not merged", "no class is chosen", "Choose the classes to merge first")
    sheet, name = study.sheet, _name(name, "merged class")
    chosen = set(map(folded, classes))
    if not chosen <= set(map(folded, sheet.labels())):
        raise InputError("Not merged", "one of those classes has gone meanwhile", "Choose again")
    merged = {old: name if folded(new) in chosen else new for old, new in sheet.merged.items()}
    taken = set(map(folded, merged))
    merged |= {old: name for old in classes if folded(old) not in taken}
    merged = {old: new for old, new in merged.items() if old != new}
    return with_sheet(study, sheet.replace(merged=merged))


def unmerge_classes(study: Study) -> Study:
    return with_sheet(study, study.sheet.replace(merged={}))


def add_column(study: Study, name: str | None) -> Study:
    sheet, name = study.sheet, _name(name, "column")
    if folded(name) in map(folded, sheet.columns):
        raise InputError(_SHEET, f"there is a column {name!r} already", "Choose another name")
    sheet = sheet.replace(columns={**sheet.columns, name: ("",) * sheet.size})
    roles = {word: role for role, word in ROLE_WORDS.items() if not getattr(sheet.roles, role)}
    if folded(name) in roles:
        sheet = _with_role(sheet, roles[folded(name)], name)
    return with_sheet(study, sheet)


def add_name_part(study: Study, cut: NameCut, role: str) -> Study:
    """A column with that part of each spectrum's name, in that role."""
    sheet, cells = study.sheet, name_column(study.spectra, cut)
    names = ("name part" + f" {number}" * (number > 1) for number in count(1))
    name = next(name for name in names if sheet.columns.get(name, cells) == cells)
    sheet = sheet.replace(columns={**sheet.columns, name: cells})
    return with_sheet(study, _with_role(sheet, role, name))


def remove_table(study: Study, position: int, source: str) -> Study:
    """Stop matching spectra with an uploaded sheet. The cells that it has filled in stay."""
    if source not in [table.source for table in study.tables[position : position + 1]]:
        raise InputError(source, "someone else has changed the sheets meanwhile", "Try again")
    tables = (*study.tables[:position], *study.tables[position + 1 :])
    outdated = set(
        study_notes(study.spectra, study.sheet, draft_sheet(study.spectra, study.tables))
    )
    report = study.report.replace(notes=[n for n in study.report.notes if n not in outdated])
    return extend_study(study.replace(tables=tables, report=report), Reading())


def _name(text: str | None, what: str) -> str:
    name = " ".join((text or "").split())
    if not 0 < len(name) <= LONGEST_NAME:
        remedy = f"Type one of up to {LONGEST_NAME} characters"
        raise InputError(f"The {what}", "it needs a name", remedy)
    return name


def _changed_meanwhile(what: str, now: str | None) -> InputError:
    cause = f"someone else has meanwhile set {what} to {repr(now) if now else 'none'}"
    return InputError("Not saved", cause, "Change it again if yours should stand")
