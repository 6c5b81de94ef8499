"""What the user should be told about a study's import."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import median

from msdash.data.numerals import is_missing
from msdash.data.sheet import Sheet, folded
from msdash.data.spectra import Spectrum
from msdash.data.study import ImportReport, Skipped
from msdash.data.words import listed
from msdash.readers.discovery.paths import is_bruker, stem, user_folders
from msdash.readers.sheets.draft import Draft
from msdash.readers.sheets.folders import is_folder_column
from msdash.readers.sheets.matching import title


def import_report(
    spectra: Sequence[Spectrum],
    sheet: Sheet,
    draft: Draft,
    skipped: Sequence[Skipped],
    notes: Sequence[str],
) -> ImportReport:
    matches = [match for _, match in draft.matches]
    named = draft.named
    unnamed = [title(one) for position, one in enumerate(spectra) if position not in named]
    return ImportReport(
        skipped=tuple(dict.fromkeys(skipped)),
        unmatched_rows=tuple(row for match in matches for row in match.unmatched_rows),
        unmatched_spectra=tuple(unnamed) if matches else (),
        collisions=tuple(dict.fromkeys(text for match in matches for text in match.collisions)),
        notes=tuple(dict.fromkeys([*notes, *study_notes(spectra, sheet, draft)])),
    )


def study_notes(spectra: Sequence[Spectrum], sheet: Sheet, draft: Draft) -> Iterator[str]:
    """The notes that follow from the study as a whole, and so change when files are added."""
    if not spectra:
        yield "No spectra were found."
        if draft.idle:
            yield (
                f"{listed(draft.idle, 3)}: Read as a table of samples. If it holds spectra, head "
                "its column of masses m/z, or each column of intensities with its m/z."
            )
        return
    for table, match in draft.matches:
        yield from match.notes
        if not match.cells:
            yield f"{table.source}: {matches_nothing(match.unmatched_rows, spectra)}. {NAME_FILES}."
    if draft.misfits:
        examples = listed([title(spectra[position]) for position in draft.misfits], 3)
        yield f"{examples}: The name pattern does not fit, so its columns are blank."
    if is_folder_column(sheet.roles.label):
        yield "The classes are the names of the folders."
    if draft.replicates and draft.replicates == sheet.roles.subject:
        yield f"Spectra with the same {draft.replicates!r} are taken as one subject's."
    yield from _near_misses(spectra, draft)
    yield from _spellings(sheet)
    yield from _doubtful_cells(sheet, draft)
    yield from _short_spectra(spectra)
    yield from _suspect_spectra(spectra)
    if not (sheet.roles.sample or sheet.roles.subject) and _has_repeated_runs(spectra):
        yield (
            "Some Bruker samples have several spectra. If they are replicates, choose the sample "
            "or subject column: otherwise the error will look smaller than it is."
        )


NAME_FILES = "Give the sheet a column with each spectrum's file name"


def matches_nothing(rows: Sequence[str], spectra: Sequence[Spectrum]) -> str:
    example = f"it has names such as {rows[0][:80]!r}" if rows else "it has no rows"
    return f"No row matches a spectrum: {example}, and the spectra such as {title(spectra[0])!r}"


def _spellings(sheet: Sheet) -> Iterator[str]:
    ways: dict[str, dict[str, None]] = defaultdict(dict)
    for cell in sheet.cells(sheet.roles.label):
        ways[folded(cell)][cell] = None
    for name, spellings in ways.items():
        if name and len(spellings) > 1:
            yield f"{', '.join(map(repr, spellings))} are taken as one class."


def _skeleton(text: str) -> str:
    """The name without what typists and spreadsheets change. HER2+ and HER2- stay distinct."""
    text = re.sub(r"(?<=\d)\.0$", "", unicodedata.normalize("NFKC", text).casefold())
    return re.sub(r"(?![+-]$)[\W_]", "", re.sub(r"(?<![\d.])0+(?=\d)", "", text))


def _near_misses(spectra: Sequence[Spectrum], draft: Draft) -> Iterator[str]:
    """Notes on unmatched names that differ only in zeros or punctuation, such as 7 and 007."""
    named = draft.named
    spare = {_skeleton(one.name): one.name for at, one in enumerate(spectra) if at not in named}
    for table, match in draft.matches:
        rows = ((row, spare.get(_skeleton(stem(row)))) for row in match.unmatched_rows)
        pairs = [f"{row!r} and {name!r}" for row, name in rows if name and name != stem(row)]
        if pairs:
            yield (
                f"{table.source}: Some names differ from a spectrum's only in zeros or punctuation "
                f"({listed(pairs, 3)}). To match them, write them alike, in a column of text."
            )


def _doubtful_cells(sheet: Sheet, draft: Draft) -> Iterator[str]:
    labels = sheet.labels()
    alike = defaultdict(list)
    for label in filter(None, dict.fromkeys(labels)):
        alike[_skeleton(label)].append(repr(label))
    for names in alike.values():
        if len(names) > 1:
            yield f"{', '.join(names)} are separate classes. If they are the same, merge them."
    if any(labels) and (blank := sum(not labels[position] for position in draft.named)):
        yield f"Spectra whose row gives no class, kept for prediction only: {blank:,}."
    for role, column in ("class", sheet.roles.label), ("subject", sheet.roles.subject):
        cells = [cell for cell in sheet.cells(column) if cell and is_missing(cell)]
        if len(cells) > (role == "subject"):
            yield f"{cells[0]!r} is taken as a {role}'s name. If it means unknown, leave it blank."


def _short_spectra(spectra: Sequence[Spectrum]) -> Iterator[str]:
    """A note on spectra far shorter in m/z than the rest, the only sign of a cut-off text file."""
    whole = [one for one in spectra if one.kind == "profile" and one.mz.size]
    spans = [float(one.mz[-1] - one.mz[0]) for one in whole]
    usual = median(spans or [0])
    if short := [title(one) for one, span in zip(whole, spans, strict=True) if span < 0.8 * usual]:
        yield f"{listed(short, 3)}: Far shorter in m/z than the others. It may have been cut off."


def _suspect_spectra(spectra: Sequence[Spectrum]) -> Iterator[str]:
    copies: dict[str, list[str]] = defaultdict(list)
    empty: list[str] = []
    for spectrum in spectra:
        (copies[spectrum.digest] if spectrum.intensity.any() else empty).append(title(spectrum))
    if empty:
        yield f"{listed(empty, 3)}: Empty: there is no peak, or every intensity is zero."
    twins = [" = ".join(titles[:3]) for titles in copies.values() if len(titles) > 1]
    if twins:
        yield f"Some spectra are exact copies of each other: {listed(twins, 3)}."
    if len({spectrum.kind for spectrum in spectra}) > 1:
        yield "The study has both whole spectra and peak lists."


def _has_repeated_runs(spectra: Sequence[Spectrum]) -> bool:
    samples = [tuple(user_folders(one.source)) for one in spectra if is_bruker(one.source)]
    return len(set(samples)) < len(samples)
