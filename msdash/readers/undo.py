"""The one path by which a stored study's sheet is changed, and the way back."""

import secrets
from collections.abc import Callable

from msdash.data.errors import InputError
from msdash.data.sheet import Sheet
from msdash.data.study import SheetChange, Study
from msdash.readers.assemble import with_spectra

MAX_CHANGES = 100
_ABOUT_SAMPLES = {"classes", "where"}


def undoable(label: str, change: Callable[[Study], Study]) -> Callable[[Study], Study]:
    """`change`, with what it replaces in the sheet put on record. `label` follows "Undo"."""

    def apply(before: Study) -> Study:
        after = change(before)
        if (after.sheet, after.tables) == (before.sheet, before.tables):
            return after
        history = (*before.history, _replaced(label, before, after))
        return after.replace(history=history[-MAX_CHANGES:])

    return apply


def undo(study: Study, seen: str | None) -> Study:
    """The study before its last change, whose id the user has `seen`. Added spectra stay."""
    if not study.history:
        raise InputError("Not undone", "the sheet has no change to undo", "Reload the page")
    *earlier, last = study.history
    if last.id != seen:
        cause = f"the sheet was changed meanwhile, last by {last.label}"
        raise InputError("Not undone", cause, "Press Undo again to take that back")
    size, columns = last.sheet["size"], {}
    for name, replaced in last.cells.items():
        cells = study.sheet.columns.get(name, ("",) * size)
        columns[name] = [replaced.get(row, cell) for row, cell in enumerate(cells[:size])]
    before = study.replace(
        spectra=study.spectra[:size],
        sheet=Sheet(**last.sheet, columns=columns),
        tables=study.tables if last.tables is None else last.tables,
        report=last.report or study.report,
        settings=study.settings.replace(**last.settings),
        history=earlier,
    )
    return before if size == len(study.spectra) else with_spectra(before, study.spectra)


def _replaced(label: str, before: Study, after: Study) -> SheetChange:
    cells = {}
    for name, old in before.sheet.columns.items():
        new = after.sheet.columns.get(name, ("",) * len(old))
        cells[name] = {row: cell for row, cell in enumerate(old) if cell != new[row]}
    was, now = (
        each.settings.model_dump(mode="json", include=_ABOUT_SAMPLES) for each in (before, after)
    )
    return SheetChange(
        id=secrets.token_hex(4),
        label=label,
        cells=cells,
        sheet=before.sheet.model_dump(mode="json", exclude={"columns"}),
        tables=None if before.tables == after.tables else before.tables,
        report=None if before.report == after.report else before.report,
        settings={name: value for name, value in was.items() if value != now[name]},
    )
