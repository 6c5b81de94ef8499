"""The changes that a user makes to a study. Each is applied to its newest state, and says what
the user saw, so that someone else's change in between is told and not overwritten."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any

from pydantic import NonNegativeInt, StrictBool

from msdash.data.errors import InputError
from msdash.data.missing import is_quality_control
from msdash.data.record import Record
from msdash.data.samples import subjects_by_class
from msdash.data.settings import Settings
from msdash.data.sheet import JOIN, LIST_ROLES, ROLE_WORDS, Sheet, folded
from msdash.data.study import Study
from msdash.data.subset import Subset, rows_outside
from msdash.readers import assemble

_SHEET = "Sample sheet"
LONGEST_NAME = 120

Classes = tuple[str, ...] | None
Columns = str | Sequence[str] | None


class CellEdit(Record):
    """One cell, from `old` to `new`. With no `column`, it is whether the spectrum is used."""

    row: NonNegativeInt
    column: str | None
    old: StrictBool | str
    new: StrictBool | str


def cell_value(sheet: Sheet, row: int, column: str | None) -> bool | str:
    if row >= sheet.size or column in sheet.joined or column not in (None, *sheet.columns):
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
    """The study with this sheet, and with the notes and the stored choices that follow from it."""
    return study if sheet == study.sheet else with_usable_choices(assemble.with_sheet(study, sheet))


def usable_subset(study: Study, where: Subset) -> Subset:
    """The subset without the columns and values that have gone."""

    def exists(column: str, value: str) -> bool:
        with suppress(InputError):
            return len(rows_outside(study.sheet, ((column, (value,)),))) < study.sheet.size
        return False

    left = ((column, tuple(v for v in values if exists(column, v))) for column, values in where)
    return tuple((column, values) for column, values in left if values)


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


def usable_choices(study: Study, settings: Settings) -> Settings:
    classes, where = usable_classes(study, settings.classes), usable_subset(study, settings.where)
    return settings.replace(classes=classes, where=where)


def with_usable_choices(study: Study, **choices: Any) -> Study:
    """The study with these `classes` or this `where` stored, as far as its sheet has them."""
    settings = usable_choices(study, study.settings.replace(**choices))
    return study if settings == study.settings else study.replace(settings=settings)


def set_role(study: Study, role: str, column: Columns, seen: Columns) -> Study:
    """Several columns each take one of `LIST_ROLES`; in any other role they are joined."""
    now = role_columns(study.sheet, role)
    if JOIN.join(now) not in (JOIN.join(_several(seen)), JOIN.join(_several(column))):
        raise _changed_meanwhile(f"the {role_title(role)}", JOIN.join(now))
    chosen = _several(column) if role in LIST_ROLES else JOIN.join(_several(column))
    return with_sheet(study, _with_role(study.sheet, role, chosen))


def role_columns(sheet: Sheet, role: str) -> list[str]:
    given = getattr(sheet.roles, role)
    return list(given if role in LIST_ROLES else sheet.parts(given))


def role_title(role: str) -> str:
    return f"{ROLE_WORDS[role]} column" if role in ROLE_WORDS else role


def _several(columns: Columns) -> list[str]:
    return [columns] if isinstance(columns, str) else list(columns or ())


def _with_role(sheet: Sheet, role: str, column: Columns) -> Sheet:
    # A merge of "1" and "2" means something else in another column.
    if role == "label" and column != sheet.roles.label:
        sheet = sheet.replace(merged={})
    return sheet.with_roles(**{role: column})


def rename(study: Study, name: str | None, seen: str) -> Study:
    name = checked_name(name, "study")
    if study.name not in (seen, name):
        raise _changed_meanwhile("the study's name", study.name)
    return study.replace(name=name)


def merge_classes(study: Study, classes: Collection[str], name: str | None) -> Study:
    """Analyse these classes, as they are now called, under one name. The cells stay as they are."""
    if not classes:
        raise InputError("Not merged", "no class is chosen", "Choose the classes to merge first")
    sheet, name = study.sheet, checked_name(name, "merged class")
    chosen = set(map(folded, classes))
    if not chosen <= set(map(folded, sheet.labels())):
        raise InputError("Not merged", "one of those classes has gone meanwhile", "Choose again")
    merged = {old: name if folded(new) in chosen else new for old, new in sheet.merged.items()}
    taken = set(map(folded, merged))
    merged |= {old: name for old in classes if folded(old) not in taken}
    merged = {old: new for old, new in merged.items() if old != new}
    return with_sheet(study, sheet.replace(merged=merged))


def set_real_classes(study: Study, names: Collection[str]) -> Study:
    """Of the classes that look like missing values, these count, and no others."""
    kept = tuple(filter(is_quality_control, study.sheet.real_classes))
    return with_sheet(study, study.sheet.replace(real_classes=kept).with_real_classes(names))


def unmerge_classes(study: Study) -> Study:
    return with_sheet(study, study.sheet.replace(merged={}))


def add_column(study: Study, name: str | None) -> Study:
    sheet, name = study.sheet, checked_name(name, "column")
    if folded(name) in map(folded, sheet.columns):
        raise InputError(_SHEET, f"there is a column {name!r} already", "Choose another name")
    sheet = sheet.replace(columns={**sheet.columns, name: ("",) * sheet.size})
    roles = {word: role for role, word in ROLE_WORDS.items() if not getattr(sheet.roles, role)}
    if folded(name) in roles:
        sheet = _with_role(sheet, roles[folded(name)], name)
    return with_sheet(study, sheet)


def remove_table(study: Study, position: int, source: str) -> Study:
    """The study as it would be without an uploaded sheet; the user's own edits stay."""
    if source not in [table.source for table in study.tables[position : position + 1]]:
        raise InputError(source, "someone else has changed the sheets meanwhile", "Try again")
    tables = (*study.tables[:position], *study.tables[position + 1 :])
    return with_usable_choices(assemble.with_sources(study, tables, study.sheet.name_pattern))


def checked_name(text: str | None, what: str) -> str:
    name = " ".join((text or "").split())
    if not 0 < len(name) <= LONGEST_NAME:
        remedy = f"Type one of up to {LONGEST_NAME} characters"
        raise InputError(f"The {what}", "it needs a name", remedy)
    return name


def _changed_meanwhile(what: str, now: str | None) -> InputError:
    cause = f"someone else has meanwhile set {what} to {repr(now) if now else 'none'}"
    return InputError("Not saved", cause, "Change it again if yours should stand")
