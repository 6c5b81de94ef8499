"""What a study consists of: its classes in numbers, its sheet, and what the import left out."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from msdash.data.samples import control_first
from msdash.data.sheet import folded
from msdash.data.study import Skipped, Study
from msdash.data.words import counted
from msdash.readers.formats.bruker import EXPORT
from msdash.report.section import Section
from msdash.report.table import ResultTable, TableColumn

NO_CLASS = "(no class)"
REPORT_TITLES = ("What", "Name", "Detail")


@dataclass(frozen=True)
class ClassCount:
    """A class's usable spectra, samples and subjects, and its excluded and locked spectra.

    `replicates` are the fewest and the most spectra that one subject has.
    """

    name: str
    spectra: int
    samples: int
    subjects: int
    excluded: int
    locked: int
    replicates: tuple[int, int] = field(default=(0, 0), compare=False)


def class_counts(study: Study, rows: Iterable[int] | None = None) -> list[ClassCount]:
    """Each class's counts: a likely control first, and last the unlabelled, named ""."""
    sheet, rows_of = study.sheet, defaultdict(set)
    samples, subjects = sheet.cells(sheet.roles.sample), sheet.cells(sheet.roles.subject)
    labels = sheet.labels()
    for row in range(sheet.size) if rows is None else rows:
        rows_of[labels[row]].add(row)

    def count(name: str) -> ClassCount:
        excluded = rows_of[name] & sheet.excluded
        locked = (rows_of[name] - excluded) & study.locked_rows
        used = rows_of[name] - excluded - locked
        sample_of = {row: folded(samples[row]) or row for row in used}
        people = Counter(folded(subjects[row]) or sample for row, sample in sample_of.items())
        distinct = set(sample_of.values())
        sizes = len(used), len(distinct), len(people), len(excluded), len(locked)
        replicates = min(people.values(), default=0), max(people.values(), default=0)
        return ClassCount(name, *sizes, replicates=replicates)

    return [count(name) for name in sorted(control_first(rows_of), key=lambda name: not name)]


def class_columns(counts: Sequence[ClassCount]) -> list[TableColumn]:
    return [
        TableColumn("Class", [each.name or NO_CLASS for each in counts]),
        TableColumn("Spectra", [each.spectra for each in counts], "count"),
        TableColumn("Samples", [each.samples for each in counts], "count"),
        TableColumn("Subjects", [each.subjects for each in counts], "count"),
        TableColumn("Excluded", [each.excluded for each in counts], "count"),
        TableColumn("Locked", [each.locked for each in counts], "count"),
    ]


def contents(study: Study) -> str:
    """What was read, in words."""
    kinds = [spectrum.kind for spectrum in study.spectra]
    parts = [
        counted(kinds.count(kind), *words)
        for kind, words in (("profile", ("spectrum", "spectra")), ("peaks", ("peak list",)))
        if kind in kinds
    ]
    if not parts:
        rows = sum(len(table.rows) for table in study.tables)
        return f"{counted(len(study.tables), 'table')} with {counted(rows, 'row')}, and no spectra"
    ends = [float(end) for each in study.spectra if each.mz.size for end in each.mz[[0, -1]]]
    return " and ".join(parts) + (f", m/z {min(ends):z.0f} to {max(ends):.0f}" if ends else "")


def unread(study: Study) -> list[Skipped]:
    """What the import skipped, but for Bruker's exports and side files, which are no loss."""
    return [each for each in study.report.skipped if each.reason != EXPORT]


def import_rows(study: Study) -> Iterator[tuple[str, str, str]]:
    """All that the import could not use or had to decide, under `REPORT_TITLES`."""
    report = study.report
    yield from (("Skipped", each.source, each.reason) for each in report.skipped)
    yield from (("Row with no spectrum", name, "") for name in report.unmatched_rows)
    yield from (("Spectrum with no row", name, "") for name in report.unmatched_spectra)
    yield from (("Conflict", "", text) for text in report.collisions)
    yield from (("Note", "", text) for text in report.notes)


def cohort_section(study: Study) -> Section:
    skipped, merged = len(unread(study)), study.sheet.merged
    paragraphs = [f"The {'simulated ' * study.simulated}study holds {contents(study)}."]
    if skipped:
        paragraphs[0] += (
            f" The import skipped {counted(skipped, 'file or scan', 'files or scans')}."
        )
    if merged:
        pairs = ", ".join(f"{old} as {new}" for old, new in merged.items())
        paragraphs.append(f"These classes of the sheet are analysed under another name: {pairs}.")
    title = "Spectra, samples and subjects by class"
    note = "Of the whole study, whichever of its classes or subsets were analysed."
    table = ResultTable("classes", title, class_columns(class_counts(study)), note=note)
    return Section(
        "The data", paragraphs, tables=[table] if table.row_count else [], background=True
    )
