"""The sheet that spectra, their folders and the user's tables give between them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from msdash.data.limits import Limits
from msdash.data.missing import placeholders
from msdash.data.sheet import Roles, Table, folded
from msdash.data.spectra import POLARITY, Spectrum
from msdash.data.study import Study
from msdash.data.words import listed
from msdash.readers.discovery.paths import is_bruker
from msdash.readers.formats.bruker import SAMPLE_NAME
from msdash.readers.sheets.folders import folder_columns
from msdash.readers.sheets.index import Index
from msdash.readers.sheets.matching import SheetMatch, match_table, title
from msdash.readers.sheets.merged_cells import filled_down
from msdash.readers.sheets.patterns import pattern_columns
from msdash.readers.sheets.roles import guess_roles, replicates_column


@dataclass
class Draft:
    """Columns and roles before the user's edits, with what each table matched.

    `replicates` is a column made the subject for its repeats alone. `idle` tables have no spectra.
    `misfits` are the spectra whose paths the name pattern does not fit.
    """

    size: int
    columns: dict[str, list[str]] = field(default_factory=dict)
    roles: Roles = field(default_factory=Roles)
    matches: list[tuple[Table, SheetMatch]] = field(default_factory=list)
    replicates: str | None = None
    idle: list[str] = field(default_factory=list)
    misfits: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def named(self) -> set[int]:
        """The positions of the spectra that some table names."""
        return {position for _, match in self.matches for position in match.cells}

    def column(self, name: str) -> list[str]:
        """The cells under this name in any letter case; new and blank if there are none."""
        known = next((other for other in self.columns if folded(other) == folded(name)), name)
        if known not in self.columns:
            self.columns[known] = [""] * self.size
        return self.columns[known]

    def beside(self, columns: dict[str, list[str]], origin: str) -> list[str]:
        """Add columns and return their names, with `origin` appended to any that was taken."""
        taken = {folded(name) for name in self.columns}
        names = [f"{name} ({origin})" if folded(name) in taken else name for name in columns]
        self.columns.update(zip(names, columns.values(), strict=True))
        return names


def draft_of(study: Study) -> Draft:
    return draft_sheet(study.spectra, study.tables, study.sheet.name_pattern)


def draft_sheet(
    spectra: Sequence[Spectrum], tables: Sequence[Table], name_pattern: str | None = None
) -> Draft:
    draft = Draft(len(spectra))
    if not spectra:
        draft.idle = [table.source for table in tables]
        return draft
    max_classes = Limits.from_environment().classes
    labels = _metadata(spectra, (p for p, one in enumerate(spectra) if not is_bruker(one.source)))
    # A table of spectra may have had merged cells too. Between files, no row is above another.
    if len({spectrum.source for spectrum in spectra}) == 1:
        filled, note = filled_down(labels)
        labels |= filled
        draft.notes += [f"{spectra[0].source}: {note}"] * bool(filled)
    if name_pattern:
        # First, so that a table can correct these columns, and a table of subjects join on them.
        draft.columns = pattern_columns(spectra, name_pattern)
        rows = zip(*draft.columns.values(), strict=True)
        draft.misfits = [position for position, row in enumerate(rows) if not any(row)]
    _apply_tables(draft, Index(spectra), tables, labels)
    draft.beside(labels, "file")
    keys = {key for _, match in draft.matches for key in match.keys}
    draft.roles = guess_roles(draft.columns, keys, max_classes)
    folders, are_classes = folder_columns(spectra, max_classes)
    names = draft.beside(folders, "path")
    if draft.roles.label is None and are_classes:
        draft.roles = draft.roles.replace(label=names[0])
    bruker = (position for position, one in enumerate(spectra) if is_bruker(one.source))
    own = _metadata(spectra, bruker)
    renamed = dict(zip(own, draft.beside(own, "instrument"), strict=True))
    polarities = [spectrum.metadata.get(POLARITY, "") for spectrum in spectra]
    if len(set(polarities) - {""}) > 1:
        draft.beside({POLARITY: polarities}, "instrument")
    if not (draft.roles.sample or draft.roles.subject):
        # Spectra that share a row of the sheet, or a Bruker sample's name, are replicates.
        names = [*sorted(keys & draft.columns.keys()), *filter(None, [renamed.get(SAMPLE_NAME)])]
        draft.replicates = replicates_column(draft.columns, names, draft.roles)
        draft.roles = draft.roles.replace(subject=draft.replicates)
    return draft


def _metadata(spectra: Sequence[Spectrum], positions: Iterable[int]) -> dict[str, list[str]]:
    own = Draft(len(spectra))
    for position in positions:
        for name, cell in spectra[position].metadata.items():
            if name != POLARITY:
                own.column(name)[position] = cell
    return own.columns


def _apply_tables(
    draft: Draft, index: Index, tables: Sequence[Table], labels: dict[str, list[str]]
) -> None:
    # A table of subjects can be joined only after the table that gives each spectrum its subject.
    waiting = []
    for table in tables:
        match = match_table(table, index, {**labels, **draft.columns})
        if match.cells:
            _apply(draft, table, match, index)
        else:
            waiting.append(table)
    for table in waiting:
        match = match_table(table, index, {**labels, **draft.columns}, last_try=True)
        _apply(draft, table, match, index)


def _apply(draft: Draft, table: Table, match: SheetMatch, index: Index) -> None:
    """Write a table's cells into the draft; where it differs from an earlier table, it wins.

    The worksheets of one workbook have no such order, so a cell on which they differ is blank.
    """
    peers = [own for other, own in draft.matches if other.workbook == (table.workbook or "")]
    draft.matches.append((table, match))
    for name in next(iter(match.cells.values()), {}):
        column, changed, disputed = draft.column(name), [], []
        missing = {"", *placeholders([*column, *(own[name] for own in match.cells.values())])}
        for position, cells in sorted(match.cells.items()):
            old, new = column[position], cells[name]
            said = {folded(own) for own in _cells_of(peers, position, name) if own not in missing}
            if said and new not in missing and said != {folded(new)} and name not in match.keys:
                column[position] = ""
                disputed.append(title(index.spectra[position]))
            elif new not in missing:
                column[position] = new
                if old not in missing and folded(old) != folded(new):
                    changed.append(title(index.spectra[position]))
            elif not said:
                column[position] = old or new
        if changed and name not in match.keys:
            match.collisions.append(
                f"{table.source} replaces the earlier {name} for {listed(changed, 3)}."
            )
        if disputed:
            match.collisions.append(
                f"{table.source} and another worksheet differ in {name} for {listed(disputed, 4)}: "
                "left blank. Delete the worksheet that is out of date."
            )


def _cells_of(matches: Sequence[SheetMatch], position: int, name: str) -> list[str]:
    rows = (match.cells.get(position, {}) for match in matches)
    return [cell for row in rows for own, cell in row.items() if folded(own) == folded(name)]
