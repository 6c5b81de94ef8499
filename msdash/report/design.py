"""What was analysed, in words and as a table. Spectra, samples and subjects are counted apart."""

from collections import Counter

import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Bools, Ints
from msdash.data.subset import described, naming_somebody, rows_outside
from msdash.data.words import class_named, counted, listed
from msdash.report.table import ResultTable, TableColumn

_MAX_BATCHES, _CLASSES_NAMED = 6, 6


def material(pipeline: Pipeline) -> str:
    """How many spectra, samples and subjects were analysed, as the subject of a sentence."""
    samples, subjects = pipeline.samples, np.unique(pipeline.samples.subject).size
    said = f"{samples.rows.size:,} {'simulated ' * pipeline.study.simulated}{_units(pipeline)[1]}"
    said += f" of {len(samples):,} samples" * (samples.rows.size > len(samples) > subjects)
    roles = pipeline.study.sheet.roles
    if roles.subject or subjects < len(samples):
        return f"{said} from {subjects:,} subjects"
    if samples.rows.size > len(samples):
        return f"{said} of {len(samples):,} samples, each sample taken for a subject of its own,"
    return f"{said}, each taken for a subject of its own,"


def class_sizes(pipeline: Pipeline) -> str:
    """A sentence on the subjects in each class."""
    sizes = zip(pipeline.samples.classes, _subjects(pipeline).tolist(), strict=True)
    return f"The subjects by class were {listed(f'{class_named(k)} ({n:,})' for k, n in sizes)}."


def selection(pipeline: Pipeline) -> list[str]:
    """Sentences on the subset, and on every spectrum of the study that was not analysed."""
    study, samples, settings = pipeline.study, pipeline.samples, pipeline.settings
    labels, (one, many) = study.sheet.labels(), _units(pipeline)
    outside = rows_outside(study.sheet, settings.where)
    said = [f"Only {many} with {_subset(pipeline)} were used."] if settings.where else []
    compared = {row for row, label in enumerate(labels) if label in samples.classes}
    left = compared - set(samples.rows.tolist())
    fates = []
    for fate, rows in (
        ("outside that subset", outside),
        ("excluded beforehand", study.sheet.excluded),
        ("locked away as a test set", study.locked_rows),
    ):
        fates.append((len(left & rows), fate))
        left -= rows
    others = Counter(label for label in labels if label not in samples.classes)
    unlabelled = others.pop("", 0)
    names = listed(map(class_named, others), _CLASSES_NAMED)
    fates += [(others.total(), f"in classes not compared ({names})"), (unlabelled, "of no class")]
    if told := [f"{counted(count, one, many)} {fate}" for count, fate in fates if count]:
        said.append(f"That leaves out {listed(told)}.")
    if most := settings.max_replicates:
        said.append(f"Of each sample, at most {counted(most, f'{one} was', f'{many} were')} used.")
    return said + ["The class labels were shuffled, as a check."] * settings.shuffle_labels


def design_table(pipeline: Pipeline) -> ResultTable:
    """A row for each class: its subjects, samples and spectra, and how it lies over the batches."""
    samples, design = pipeline.samples, pipeline.design
    columns = [
        TableColumn("Class", samples.classes),
        TableColumn("Subjects", _subjects(pipeline), "count"),
        TableColumn("Samples", samples.class_sizes, "count"),
        TableColumn(
            _units(pipeline)[1].capitalize(), np.bincount(samples.y[samples.owner]), "count"
        ),
    ]
    if design.batch_column is None:
        note = "No batch, such as a plate or a day, is allowed for."
        return ResultTable("design", "Design", columns, note=note)
    batches = np.unique(design.batch).tolist()
    counts = np.array([_subjects(pipeline, design.batch == batch) for batch in batches])
    if len(batches) <= _MAX_BATCHES:
        names = (design.batch_names[batch] or "(blank)" for batch in batches)
        columns += [TableColumn(*each, "count") for each in zip(names, counts, strict=True)]
        note = f"The last {len(batches)} columns count the subjects in each batch"
    else:
        present = counts > 0
        shared = present & (present.sum(axis=1, keepdims=True) > 1)
        columns.append(TableColumn("Batches", present.sum(axis=0), "count"))
        columns.append(TableColumn("Shared with another class", shared.sum(axis=0), "count"))
        note = f"There are {len(batches):,} batches"
    return ResultTable("design", "Design", columns, note=f"{note} (“{design.batch_column}”).")


def _subjects(pipeline: Pipeline, among: Bools | slice = slice(None)) -> Ints:
    """The number of subjects in each class, among these samples."""
    samples = pipeline.samples
    y = np.unique(np.stack([samples.y[among], samples.subject[among]]), axis=1)[0]
    return np.bincount(y, minlength=len(samples.classes))


def _units(pipeline: Pipeline) -> tuple[str, str]:
    return ("spectrum", "spectra") if pipeline.has_profiles else ("peak list", "peak lists")


def _subset(pipeline: Pipeline) -> str:
    """The subset in words, which name no subject or sample."""
    where = pipeline.settings.where
    private = dict(naming_somebody(pipeline.study.sheet, where))
    chosen = {column: (f"among {len(values):,} chosen",) for column, values in private.items()}
    return described(tuple((dict(where) | chosen).items()))
