"""The molecules that peaks are looked up among: a FASTA file, or a table of masses or sequences."""

import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import numpy as np

from msdash.data.errors import InputError
from msdash.data.limits import Limits
from msdash.data.progress import Progress, silent
from msdash.markers.masses import MassList, sequence_masses
from msdash.readers.discovery.encoding import LENIENT, guess_encoding, is_text
from msdash.readers.discovery.entries import Entry, on_disk
from msdash.readers.discovery.paths import printable
from msdash.readers.discovery.streams import decompressed, watched
from msdash.readers.findings import explain
from msdash.readers.formats.detection import HEAD_BYTES
from msdash.readers.formats.tabular.delimited import text_grid
from msdash.readers.formats.tabular.sheets import plain_text
from msdash.readers.formats.tabular.workbook import is_workbook, worksheets
from msdash.readers.masses.mass_tables import SEQUENCE, Molecule, table_molecules

_REMEDY = "Give a protein FASTA file, or a table with a name and a mass or a sequence in each row"
_LONGEST_NAME = 160
_BATCH = 2000
_LAYOUT = str.maketrans("", "", "0123456789 \t\n\r\x1a\ufeff\u00a0\u200b")
_FASTA = re.compile(r"(?:^|[\r\n])[ \t\ufeff]*>")
_NUCLEOTIDES = re.compile(r"[ACGTUN]{30,}", re.I)


def read_mass_file(path: Path, progress: Progress = silent) -> MassList:
    return _read(on_disk(path, printable(path.name)), progress)


def read_mass_text(text: str, progress: Progress = silent) -> MassList:
    data = text.encode("utf-8", "replace")
    return _read(Entry("Pasted list", len(data), lambda: io.BytesIO(data)), progress)


def _read(entry: Entry, progress: Progress) -> MassList:
    limits, gathered = Limits.from_environment(), _Gathered(entry.source)
    try:
        content = decompressed(watched(entry, progress), limits)
        molecules = _molecules(content, limits, gathered.notes)
        while batch := list(islice(molecules, _BATCH)):
            gathered.add(batch)
            limits.check("points", len(gathered.names), entry.source, "entries")
    except Exception as error:
        raise explain(error, entry.source) from None
    return gathered.mass_list()


def _molecules(entry: Entry, limits: Limits, notes: list[str]) -> Iterator[Molecule]:
    head = entry.head(HEAD_BYTES)
    if is_workbook(head):
        yield from _first_usable_worksheet(entry, limits, notes)
        return
    if not is_text(head):
        raise InputError(entry.source, "It is neither text nor a workbook", _REMEDY)
    encoding = guess_encoding(head)
    if not encoding.startswith("utf"):
        notes.append(f"Names were read as {encoding}; if they look wrong, save the file as UTF-8.")
    start = head.decode(encoding, "ignore")
    if _FASTA.search(start) or _is_bare_sequences(start):
        with entry.open() as stream, io.TextIOWrapper(stream, encoding, LENIENT) as text:
            yield from _fasta(text) if _FASTA.search(start) else _bare(text, notes)
        return
    with text_grid(entry, head, limits) as grid:
        if grid.head:
            yield from table_molecules(grid, notes)


def _first_usable_worksheet(entry: Entry, limits: Limits, notes: list[str]) -> Iterator[Molecule]:
    refusals = []
    for title, grid in worksheets(entry, limits):
        try:
            molecules = table_molecules(grid, notes)
        except InputError as refusal:
            refusals.append(refusal)
            continue
        notes.extend([f"Only the worksheet “{title}” was read."] if title else [])
        yield from molecules
        return
    if refusals:
        raise refusals[0]


def _is_bare_sequences(text: str) -> bool:
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    return bool(lines) and all(SEQUENCE.fullmatch(line) for line in lines[:50])


def _bare(lines: Iterable[str], notes: list[str]) -> Iterator[Molecule]:
    notes.append("With no “>” headers, each line was taken as one sequence.")
    for line in filter(None, map(str.strip, lines)):
        if line.upper() not in ("SEQUENCE", "SEQUENCES"):
            yield Molecule(line, line)


def _fasta(lines: Iterable[str]) -> Iterator[Molecule]:
    name: str | None = None
    parts: list[str] = []
    for line in lines:
        start = line.lstrip(" \t\ufeff")
        if start.startswith(">"):
            if name is not None:
                yield Molecule(name, "".join(parts))
            # UniProt's header goes on with the organism's number and the evidence level.
            name, parts = re.sub(r" (?:OX|PE|SV)=\d+", "", start[1:]), []
        elif not start.startswith((";", "#")):
            parts.append(line)
    if name is not None:
        yield Molecule(name, "".join(parts))


def _mostly_nucleotides(sequences: list[str]) -> bool:
    return 2 * sum(bool(_NUCLEOTIDES.fullmatch(each)) for each in sequences) > len(sequences)


@dataclass
class _Gathered:
    source: str
    names: list[str] = field(default_factory=list)
    masses: list[np.ndarray] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)

    def add(self, batch: list[Molecule]) -> None:
        sequences = [each.sequence.translate(_LAYOUT).rstrip("*") for each in batch]
        if not self.masses and _mostly_nucleotides(sequences):
            cause = "Its sequences are DNA or RNA"
            raise InputError(self.source, cause, "Download the protein sequences instead")
        listed = np.array([(each.monoisotopic, each.average) for each in batch])
        masses = np.where(np.isnan(listed), sequence_masses(sequences), listed)
        usable = np.isfinite(masses.sum(axis=1)) & (masses.min(axis=1) > 0)
        self.masses.append(masses[usable])
        for each, sequence, has_mass in zip(batch, sequences, usable.tolist(), strict=True):
            name = plain_text(each.name)[:_LONGEST_NAME] or sequence[:_LONGEST_NAME] or "unnamed"
            (self.names if has_mass else self.left_out).append(name)

    def mass_list(self) -> MassList:
        if self.left_out:
            count = len(self.left_out)
            why = "no mass, and no sequence in standard letters (X, B and Z have no definite mass)"
            if not self.names:
                raise InputError(self.source, f"Every entry has {why}", _REMEDY)
            which = "1 entry was" if count == 1 else f"{count:,} entries were"
            first = self.left_out[0][:40]
            self.notes.append(f"{which} left out, starting with “{first}”, for having {why}.")
        if not self.names:
            raise InputError(self.source, "It has no entries", _REMEDY)
        monoisotopic, average = np.vstack(self.masses).T
        return MassList(self.source, self.names, monoisotopic, average, tuple(self.notes))
