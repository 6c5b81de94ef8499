"""What the user should be told about a study's import."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import median

from msdash.data.sheet import Sheet
from msdash.data.spectra import Spectrum
from msdash.data.study import ImportReport, Skipped
from msdash.data.words import listed
from msdash.readers.discovery.paths import is_bruker, user_folders
from msdash.readers.sheets.cell_notes import cell_notes
from msdash.readers.sheets.draft import Draft
from msdash.readers.sheets.folders import is_folder_column
from msdash.readers.sheets.matching import title
from msdash.readers.sheets.unmatched import matches_nothing, spoilt_names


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
    named = draft.named
    spare = [one for position, one in enumerate(spectra) if position not in named]
    yield from draft.notes
    for table, match in draft.matches:
        yield from match.notes
        rows = match.unmatched_rows
        why = spoilt_names(rows, spare) if match.cells else matches_nothing(table, rows, spectra)
        if why:
            yield f"{table.source}: {why.cause}. {why.remedy}."
    if draft.misfits:
        examples = listed([title(spectra[position]) for position in draft.misfits], 3)
        yield f"{examples}: The name pattern does not fit, so its columns are blank."
    if is_folder_column(sheet.roles.label):
        yield "The classes are the names of the folders."
    if draft.replicates and draft.replicates == sheet.roles.subject:
        yield f"Spectra with the same {draft.replicates!r} are taken as one subject's."
    yield from cell_notes(sheet, named)
    yield from _short_spectra(spectra)
    yield from _suspect_spectra(spectra)
    if not (sheet.roles.sample or sheet.roles.subject) and _has_repeated_runs(spectra):
        yield (
            "Some Bruker samples have several spectra. If they are replicates, choose the sample "
            "or subject column: otherwise the error will look smaller than it is."
        )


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
