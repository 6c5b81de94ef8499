"""Matching the rows of a sample sheet to spectra."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from msdash.data.missing import is_placeholder, known_cells
from msdash.data.sheet import Table, folded
from msdash.data.spectra import Spectrum
from msdash.data.words import listed
from msdash.readers.discovery.paths import is_bruker, stem
from msdash.readers.sheets.arrangements import in_rows
from msdash.readers.sheets.index import Index
from msdash.readers.vocabulary import names_file, names_spectra, role_of, unnumbered, words

Hits = dict[str, list[int]]
"""The spectra that each cell of a column names."""


@dataclass
class SheetMatch:
    """A table's cells for each spectrum that it names. `keys` are the columns matched on."""

    cells: dict[int, dict[str, str]] = field(default_factory=dict)
    keys: list[str] = field(default_factory=list)
    unmatched_rows: list[str] = field(default_factory=list)
    collisions: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def match_table(
    table: Table, index: Index, known: Mapping[str, Sequence[str]], last_try: bool = False
) -> SheetMatch:
    """The rows matched to spectra: by their names, else by a `known` column or by folders.

    The `last_try` also looks for the rows' names within the spectra's.
    """
    table, notes = in_rows(table, index)
    header, rows, size = table.header, table.rows, len(index.spectra)
    columns = list(zip(*rows, strict=True))
    hits = [index.find_all(dict.fromkeys(column)) for column in columns]
    keys = _key_columns(header, hits, size)
    joined = not keys
    if joined:
        hits = [_joined(name, own, known, index) for name, own in zip(header, hits, strict=False)]
        keys = _key_columns(header, hits, size)[:1]
    parts: Hits = {}
    if not keys and last_try:
        keys, parts = _key_by_part(header, columns, index)
    elif len(keys) == 1 and not joined:
        parts = _further_by_part(header[keys[0]], hits[keys[0]], index)
    if example := next((cell for cell, found in parts.items() if found), None):
        name = index.spectra[parts[example][0]].name
        notes.append(f"Rows were matched by a part of the names, as {example!r} to {name!r}.")
    match = SheetMatch(keys=[header[column] for column in keys])
    rival = _rival_note(table, hits, keys[0]) if len(keys) == 1 else ""
    match.notes = [f"{table.source}: {note}" for note in (*notes, rival) if note]
    shown = keys or [next((c for c, name in enumerate(header) if names_spectra(name)), 0)]
    claims: dict[int, list[dict[str, str]]] = defaultdict(list)
    for row in rows:
        cells = _cells(header, row, keys)
        named = [column for column in shown if row[column]]
        if not named:
            match.unmatched_rows.append(f"(no name) {', '.join(filter(None, row))}")
        for column in named:
            cell = row[column]
            positions = hits[column][cell] if keys else []
            if not (joined or index.are_one_sample(positions)) and positions:
                positions = _settle(positions, cell, row, index, match)
            positions = [*positions, *parts.get(cell, ())]
            if not (positions or (len(named) > 1 and is_placeholder(cell))):
                match.unmatched_rows.append(cell)
            for position in positions:
                claims[position].append(cells)
    for position, claimed in claims.items():
        match.cells[position] = _agreed(claimed, index.spectra[position], table.source, match)
    return match


def _key_by_part(
    header: Sequence[str], columns: Sequence[Sequence[str]], index: Index
) -> tuple[list[int], Hits]:
    """The column of ids that most names hold, as in a sheet with a row for each subject."""
    options = []
    for at, (name, cells) in enumerate(zip(header, columns, strict=False)):
        ids = [cell for cell in cells if cell]
        unique = len(set(ids)) == len(ids) and not all(map(str.isdecimal, ids))
        if role_of(name) in ("sample", "subject") or (
            not role_of(name) and (unique or (names_file(name) and len(set(ids)) == len(ids)))
        ):
            hits = index.by_part(dict.fromkeys(cells), range(len(index.spectra)))
            if sum(map(bool, hits.values())) >= max(2, min(len(hits), len(index.spectra)) / 4):
                options.append(([at], hits))
    return max(options, key=lambda own: sum(map(len, own[1].values())), default=([], {}))


def _further_by_part(name: str, hits: Hits, index: Index) -> Hits:
    """The spectra that a column of subjects or samples names only in part: `P2_1` beside `P1`."""
    if (role := role_of(name)) not in ("sample", "subject"):
        return {}
    spare = set(range(len(index.spectra))).difference(*hits.values())
    parts = index.by_part(hits, sorted(spare))
    # Beside the sample 10, 10_old is no replicate to be merged with it.
    return {cell: found for cell, found in parts.items() if role == "subject" or not hits[cell]}


def _joined(
    name: str, cells: Iterable[str], known: Mapping[str, Sequence[str]], index: Index
) -> Hits:
    """The spectra for each cell, through a column that another table gave, or through folders."""
    positions: Hits = defaultdict(list)
    if role_of(name) in ("sample", "subject"):
        same = next((known[other] for other in known if folded(other) == folded(name)), ())
        for position, cell in enumerate(known_cells(tuple(same), are_ids=True)):
            if cell:
                positions[folded(cell)].append(position)
    if not positions and names_spectra(name):
        positions = index.in_folders()
    return {cell: positions.get(folded(cell), []) if cell else [] for cell in cells}


def _key_columns(header: Sequence[str], hits: list[Hits], size: int) -> list[int]:
    """The column that best names the spectra, and any that name further ones (replicates)."""
    counts = [sum(map(bool, column.values())) for column in hits]

    def rank(column: int) -> tuple[bool, int, bool, bool]:
        # Numbered files are also "named" by the numbers of rows and of patients.
        files = _says_file(header[column], hits[column]) and counts[column] >= max(counts) / 2
        return not files, -counts[column], not names_spectra(header[column]), _counts(hits[column])

    keys: list[int] = []
    covered: set[int] = set()
    for column in sorted(range(len(hits)), key=rank):
        own = {position for positions in hits[column].values() for position in positions}
        if not own or len(own & covered) > 0.2 * len(own):
            continue
        # Ages or visit numbers may equal a few numbered file names by chance.
        numbers = all(cell.isdecimal() for cell, found in hits[column].items() if found)
        majority = counts[column] > 0.8 * min(len(hits[column].keys() - {""}), size)
        sibling = bool(keys) and unnumbered(header[column]) == unnumbered(header[keys[0]])
        named = names_spectra(header[column])
        first = not keys and (named or majority or not numbers)
        if first or sibling or (not numbers and (named or majority)):
            keys.append(column)
            covered |= own
    # IMAC2 beside IMAC1 names files too, even if none of them has come.
    numbered = {unnumbered(header[key]) for key in keys if header[key][-1:].isdigit()} - {"column"}
    idle = [c for c, name in enumerate(header) if not counts[c] and unnumbered(name) in numbered]
    return sorted(keys + idle)


def _says_file(name: str, hits: Hits) -> bool:
    vague = words(name) in ("name", "id", "identifier", "code", "position", "well", "spot")
    suffixed = any(found and stem(cell) != cell for cell, found in hits.items())
    return suffixed or (names_file(name) and not vague)


def _counts(hits: Hits) -> bool:
    """Whether the column just numbers the rows."""
    return any(list(hits) == [str(n) for n in range(at, at + len(hits))] for at in (0, 1))


def _rival_note(table: Table, hits: list[Hits], key: int) -> str:
    """A note if another column would match rows and spectra differently; else blank."""
    if _says_file(table.header[key], hits[key]):
        return ""
    for column, name in enumerate(table.header):
        pairs = [(hits[key][row[key]], hits[column][row[column]]) for row in table.rows]
        if sum(bool(a and b and set(a).isdisjoint(b)) for a, b in pairs) > 0.8 * len(pairs):
            used = f"Rows were matched by {table.header[key]!r}, but {name!r} fits the files too"
            return f"{used}. If that is the right column, head it 'file'."
    return ""


def _cells(header: Sequence[str], row: Sequence[str], keys: list[int]) -> dict[str, str]:
    if len(keys) < 2:
        return dict(zip(header, row, strict=True))
    cells = {name: row[column] for column, name in enumerate(header) if column not in keys}
    # The files on one row are replicates, whether or not the row gives their sample a name.
    if not any(role_of(name) == "sample" for name in cells):
        files = known_cells(tuple(row[column] for column in keys), are_ids=True)
        cells["sample"] = next(filter(None, files), "")
    return cells


def _settle(
    positions: list[int], cell: str, row: Sequence[str], index: Index, match: SheetMatch
) -> list[int]:
    positions = index.narrowed(positions, cell, row)
    if index.are_one_sample(positions):
        return positions
    sources = listed([index.spectra[position].source for position in positions], 3)
    match.collisions.append(
        f"{cell!r} fits several files ({sources}): add its folder, or rename it."
    )
    return []


def _agreed(
    rows: list[dict[str, str]], spectrum: Spectrum, source: str, match: SheetMatch
) -> dict[str, str]:
    """The cells on which all the rows for one spectrum agree."""
    first = rows[0]
    if len(rows) == 1:
        return first
    differing = [
        name
        for name in first
        if name not in match.keys and len({folded(row[name]) for row in rows}) > 1
    ]
    outcome = f"they differ in {listed(differing, 3)}, left blank" if differing else "they agree"
    match.collisions.append(f"{len(rows)} rows of {source} name {title(spectrum)}: {outcome}.")
    return {name: "" if name in differing else cell for name, cell in first.items()}


def title(spectrum: Spectrum) -> str:
    """A spectrum in a message: its file, and its name if the file holds several."""
    alone = is_bruker(spectrum.source) or spectrum.name in spectrum.source.rpartition("/")[2]
    return spectrum.source if alone else f"{spectrum.source} ({spectrum.name})"
