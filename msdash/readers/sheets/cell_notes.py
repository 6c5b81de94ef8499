"""What the user should be told about the cells of the columns that have a role."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator

from msdash.data.missing import is_placeholder
from msdash.data.sheet import ROLE_WORDS, Sheet, folded
from msdash.data.words import counted, listed

_EFFECTS = {
    "sample": "each is a sample of its own",
    "subject": "they count as subjects of their own, so replicates among them can straddle folds",
    "pair": "they count as unpaired",
    "batch": "they count as one more batch",
    "time": "they are left out of a serial analysis",
    "covariates": "they are left out of the test of which peaks differ",
}


def cell_notes(sheet: Sheet, named: Collection[int]) -> Iterator[str]:
    """Notes on spellings and missing values. `named` are the spectra that have a row."""
    yield from _spellings(sheet)
    labels = sheet.labels()
    for role, column in sheet.roles.given():
        if role == "label":
            yield from _missing_classes(sheet, column)
        elif role in _EFFECTS:
            yield from _missing_values(sheet, role, column)
    written = sheet.columns.get(sheet.roles.label or "", labels)
    if any(labels) and (blank := sum(not written[position] for position in named)):
        yield f"Spectra whose row gives no class, kept for prediction only: {blank:,}."


def skeleton(text: str) -> str:
    """The name without what typists and spreadsheets change. HER2+ and HER2- stay distinct."""
    text = re.sub(r"(?<=\d)\.0$", "", unicodedata.normalize("NFKC", text).casefold())
    return re.sub(r"(?![+-]$|^[+-])[\W_]", "", re.sub(r"(?<![\d.])0+(?=\d)", "", text))


def _spellings(sheet: Sheet) -> Iterator[str]:
    ways: dict[str, dict[str, None]] = defaultdict(dict)
    for cell in sheet.cells(sheet.roles.label):
        ways[folded(cell)][cell] = None
    for name, spellings in ways.items():
        if name and len(spellings) > 1:
            yield f"{', '.join(map(repr, spellings))} are taken as one class."
    alike = defaultdict(list)
    for label in filter(None, dict.fromkeys(sheet.labels())):
        alike[skeleton(label)].append(repr(label))
    for names in alike.values():
        if len(names) > 1:
            yield f"{', '.join(names)} are separate classes. If they are the same, merge them."


def _missing_classes(sheet: Sheet, column: str) -> Iterator[str]:
    if words := sheet.missing_words(column):
        yield (
            f"{_taken_as_missing(words, column)}: with no class, they are kept for prediction "
            "only. If one is a real class, say so under Classes on the Data page, or with "
            "--real-class."
        )
    if kept := [repr(name) for name in dict.fromkeys(sheet.labels()) if is_placeholder(name)]:
        yield f"{listed(kept, 5)}: Taken as a class's name, and not as a missing value."


def _missing_values(sheet: Sheet, role: str, column: str) -> Iterator[str]:
    words, cells, labels = sheet.missing_words(column), sheet.cells(column), sheet.labels()
    # One spectrum of a sample may speak for its replicates.
    samples = [folded(cell) for cell in sheet.cells(sheet.roles.sample)]
    told = {sample for sample, cell in zip(samples, cells, strict=True) if sample and cell}
    blank = sum(
        bool(label) and not cell and not (role in ("subject", "covariates") and sample in told)
        for label, cell, sample in zip(labels, cells, samples, strict=True)
    )
    said = [f"{_taken_as_missing(words, column)}."] if words else []
    if blank:
        what, have = ROLE_WORDS.get(role, repr(column)), "has" if blank == 1 else "have"
        said.append(f"{counted(blank, 'spectrum', 'spectra')} {have} no {what}: {_EFFECTS[role]}.")
    if said:
        yield " ".join(said)


def _taken_as_missing(words: Counter[str], column: str) -> str:
    spectra = counted(words.total(), "spectrum", "spectra")
    verb = "is" if len(words) == 1 else "are"
    return f"In {column!r}, {listed(map(repr, words), 5)} {verb} taken as missing ({spectra})"
