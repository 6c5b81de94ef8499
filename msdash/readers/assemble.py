"""From what was read to a study: the sheet, its roles and the report."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from msdash.data.errors import InputError
from msdash.data.limits import Limits
from msdash.data.progress import Progress, silent
from msdash.data.sheet import Roles, Sheet, Table, folded
from msdash.data.spectra import Spectrum
from msdash.data.study import Skipped, Study
from msdash.data.words import listed
from msdash.readers.discovery.entries import existing_paths
from msdash.readers.discovery.paths import printable, stem, user_folders, without_archive_suffix
from msdash.readers.findings import Findings
from msdash.readers.reading import Reading, read_paths
from msdash.readers.report import import_report, study_notes
from msdash.readers.sheets.draft import Draft, draft_of, draft_sheet
from msdash.readers.sheets.folders import is_folder_column
from msdash.readers.sheets.matching import title
from msdash.readers.sheets.tables import code_page_note, read_sheets
from msdash.readers.sheets.unmatched import matches_nothing


def build_study(reading: Reading, name: str) -> Study:
    """A study of what was read. Problems are listed in its report; nothing is raised."""
    return extend_study(Study(name=name, spectra=(), sheet=Sheet(size=0)), reading)


def extend_study(study: Study, reading: Reading) -> Study:
    """The study with more spectra and tables; positions, edits, roles and exclusions are kept."""
    added, refused = _newcomers(study, reading.spectra)
    tables = (*(old for old in study.tables if old not in reading.tables), *reading.tables)
    spectra = (*study.spectra, *added)
    pattern = study.sheet.name_pattern
    after = draft_sheet(spectra, tables, pattern)
    if strays := _stray_mass_lists(spectra, after, len(study.spectra)):
        refused += [Skipped(source=stray.source, reason=_STRAY) for stray in strays]
        spectra = tuple(spectrum for spectrum in spectra if spectrum not in strays)
        after = draft_sheet(spectra, tables, pattern)
    # A file that is read now, after a repair, is no longer a skipped one.
    mended = {one.source for one in added} | {table.source for table in reading.tables}
    skipped = [entry for entry in study.report.skipped if entry.source not in mended]
    unused = tuple(f"{stray.source}: " for stray in strays)
    notes = [note for note in reading.notes if not note.startswith(unused)]
    before = draft_of(study)
    report = study.report.replace(
        skipped=[*skipped, *reading.skipped, *refused], notes=[*_own_notes(study, before), *notes]
    )
    sheet = _edited(study.sheet, before, after, spectra)
    return _reported(
        study.replace(spectra=spectra, sheet=sheet, tables=tables, report=report), after
    )


def with_spectra(study: Study, spectra: Sequence[Spectrum]) -> Study:
    """The study with these spectra, of which its own are the first; none is refused."""
    before, after = draft_of(study), draft_sheet(spectra, study.tables, study.sheet.name_pattern)
    report = study.report.replace(notes=_own_notes(study, before))
    sheet = _edited(study.sheet, before, after, spectra)
    return _reported(study.replace(spectra=spectra, sheet=sheet, report=report), after)


def with_sheet(study: Study, sheet: Sheet) -> Study:
    """The study with an edited sheet, and the notes that follow from it."""
    if _noted(sheet) == _noted(study.sheet):
        return study.replace(sheet=sheet)
    draft = draft_of(study)
    report = study.report.replace(notes=_own_notes(study, draft))
    return _reported(study.replace(sheet=sheet, report=report), draft)


def with_sources(study: Study, tables: Sequence[Table], name_pattern: str | None) -> Study:
    """The study as it would be with these tables and this pattern; the user's edits are kept."""
    before, after = draft_of(study), draft_sheet(study.spectra, tables, name_pattern)
    sheet, blank = study.sheet, [""] * study.sheet.size
    columns, gone = {}, []
    for name in {**sheet.columns, **after.columns}:
        old, new = before.columns.get(name, blank), after.columns.get(name, blank)
        own = sheet.columns.get(name, old)
        columns[name] = [cell if cell != old[at] else new[at] for at, cell in enumerate(own)]
        if name in before.columns and name not in after.columns and not any(columns[name]):
            gone.append(name)
    sheet = sheet.replace(columns=columns, name_pattern=name_pattern).without_columns(gone)
    guessed = {
        role: guess
        for role, guess in after.roles
        if getattr(study.sheet.roles, role) in (getattr(before.roles, role), *gone)
    }
    sheet = sheet.replace(roles=sheet.roles.replace(**guessed))
    if sheet.cells(sheet.roles.label) != study.sheet.cells(study.sheet.roles.label):
        present = set(map(folded, sheet.cells(sheet.roles.label)))
        sheet = sheet.replace(
            merged={a: b for a, b in sheet.merged.items() if folded(a) in present}
        )
    report = study.report.replace(notes=_own_notes(study, before))
    return _reported(study.replace(sheet=sheet, tables=tables, report=report), after)


def without_table(study: Study, position: int) -> Study:
    """The study with a table forgotten, and the cells that it has filled in left as they are."""
    tables = (*study.tables[:position], *study.tables[position + 1 :])
    report = study.report.replace(notes=_own_notes(study, draft_of(study)))
    return extend_study(study.replace(tables=tables, report=report), Reading())


def _noted(sheet: Sheet) -> tuple[object, ...]:
    """All of a sheet that the notes depend on."""
    parts = (part for _, column in sheet.roles.given() for part in sheet.parts(column))
    return sheet.roles, sheet.merged, sheet.real_classes, *(sheet.columns[part] for part in parts)


def _own_notes(study: Study, draft: Draft) -> list[str]:
    """The notes on the files, without those that follow from the study as a whole."""
    outdated = {
        note
        for earlier in (study.sheet, _edited(Sheet(size=0), Draft(0), draft, study.spectra))
        for note in study_notes(study.spectra, earlier, draft)
    }
    return [note for note in study.report.notes if note not in outdated]


def _reported(study: Study, draft: Draft) -> Study:
    own = study.report
    return study.replace(
        report=import_report(study.spectra, study.sheet, draft, own.skipped, own.notes)
    )


def load_study(
    paths: Sequence[Path], samples: Path | None = None, *, progress: Progress = silent
) -> Study:
    """The study in these files, folders and archives; `samples` replaces any sheet among them."""
    paths = existing_paths(paths)
    samples = samples and _one_sheet(samples)
    tables = read_sheets(samples) if samples else []
    table = next(iter(tables), None)
    reading = read_paths(paths, progress=progress)
    if not reading.spectra and (table or not reading.tables):
        raise nothing_read(paths, reading)
    if samples and table:
        reading = _with_sheets(reading, tables, code_page_note(samples))
    study = build_study(reading, _study_name(paths))
    report = study.report
    if table and len(report.unmatched_spectra) == len(study.spectra):
        if report.collisions:
            raise InputError(table.source, "No row matches just one spectrum", report.collisions[0])
        why = matches_nothing(table, report.unmatched_rows, study.spectra)
        raise InputError(table.source, *why)
    return study


def _one_sheet(path: Path) -> Path:
    first, *others = existing_paths([path])
    if others:
        raise InputError(printable(str(path)), "Several files fit this pattern", "Name one sheet")
    return first


def _with_sheets(reading: Reading, tables: list[Table], note: str | None) -> Reading:
    """The reading with those of the given tables that name a spectrum, or else the first."""
    if len(tables) > 1:
        matches = draft_sheet(reading.spectra, tables).matches
        tables = [table for table, match in matches if match.cells] or tables[:1]
    given = [table.rows for table in tables]
    notes = [*reading.notes, *filter(None, [note])]
    if unused := [old.source for old in reading.tables if old.rows not in given]:
        notes.append(f"{listed(unused, 3)}: Not used, since another sheet was given.")
    return replace(reading, tables=tuple(tables), notes=tuple(notes))


def nothing_read(paths: Sequence[Path], reading: Reading) -> InputError:
    """The error for paths that gave no spectrum: the first skipped file's, if there is one."""
    if not reading.skipped:
        cause = "It holds tables but no spectra" if reading.tables else "No spectra were found"
        return InputError(printable(str(paths[0])), cause, "Give the spectra's files or folder")
    first, others = reading.skipped[0], len(reading.skipped) - 1
    more = f" ({others:,} more skipped)" if others else ""
    return InputError(first.source, f"No spectrum could be read{more}", first.reason)


def _study_name(paths: Sequence[Path]) -> str:
    first = paths[0].resolve()
    place = first if len(paths) == 1 else first.parent
    return stem(without_archive_suffix(printable(place.name))) or "Study"


def _newcomers(study: Study, spectra: Sequence[Spectrum]) -> tuple[list[Spectrum], list[Skipped]]:
    """The spectra that are not yet in the study and for which it has room, as float32."""
    present = Counter((one.source, one.digest) for one in study.spectra)
    values = sum(one.mz.size for one in study.spectra)
    room = Findings(Limits.from_environment(), spectra=list(study.spectra), values=values)
    for spectrum in spectra:
        if present[spectrum.source, spectrum.digest]:
            present[spectrum.source, spectrum.digest] -= 1
            room.skip(title(spectrum), "It is already in the study.")
            continue
        with room.attempt(spectrum.source):
            room.check_room(spectrum.source, 1, spectrum.mz.size)
            single = spectrum.intensity.astype(np.float32, copy=False)
            room.spectra.append(replace(spectrum, intensity=single))
            room.values += spectrum.mz.size
    return room.spectra[len(study.spectra) :], room.skipped


_STRAY = (
    "It is a bare list of masses among whole spectra, and no sheet names it. "
    "To analyse it, load it with other peak lists."
)


def _stray_mass_lists(spectra: Sequence[Spectrum], draft: Draft, start: int) -> list[Spectrum]:
    """The unmatched lists of bare masses, such as calibrants, that lie among profile spectra."""
    if sum(spectrum.kind == "profile" for spectrum in spectra) <= len(spectra) / 2:
        return []
    named = draft.named
    return [
        spectrum
        for position, spectrum in enumerate(spectra[start:], start)
        if position not in named and spectrum.kind == "peaks" and (spectrum.intensity == 1).all()
    ]


def _edited(sheet: Sheet, before: Draft, after: Draft, spectra: Sequence[Spectrum]) -> Sheet:
    """The new draft, with whatever the user changed in the old one."""
    blank = [""] * len(spectra)
    columns = {}
    for name in {**sheet.columns, **after.columns}:
        old, new = before.columns.get(name, blank), after.columns.get(name, blank)
        # Another upload may shift the levels of the folders, which must not move a class.
        fixed = is_folder_column(name)
        kept = [
            cell if cell != old[at] or (cell and (fixed or not new[at])) else new[at]
            for at, cell in enumerate(sheet.columns.get(name, ()))
        ]
        added = new[len(kept) :]
        if fixed and kept:
            added = _in_known_folders(kept, added, spectra[len(kept) :])
        columns[name] = (*kept, *added)
    roles = _kept_roles(sheet.roles, before.roles, after.roles)
    return sheet.replace(size=len(spectra), columns=columns, roles=roles)


def _in_known_folders(known: list[str], cells: list[str], spectra: Sequence[Spectrum]) -> list[str]:
    """Each spectrum's folder that names a known class, at any depth; else its cell."""
    classes = {folded(cell) for cell in known}
    return [
        next((name for name in user_folders(spectrum.source) if folded(name) in classes), cell)
        for cell, spectrum in zip(cells, spectra, strict=True)
    ]


def _kept_roles(roles: Roles, before: Roles, after: Roles) -> Roles:
    """The roles, with new guesses only for those unedited that were unset or came from folders."""
    taken = {column for _, column in roles.given()}
    changes = {
        role: guess
        for role, guess in after
        if guess and guess not in taken
        if (own := getattr(roles, role)) == getattr(before, role)
        if own is None or is_folder_column(own)
    }
    return roles.replace(**changes)
