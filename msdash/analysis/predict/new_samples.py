"""The samples to be predicted: how their sheet is read, and which of them are not really new."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.predict.trained import Trained, signature
from msdash.data.errors import InputError
from msdash.data.samples import Samples, group_spectra, training_rows
from msdash.data.sheet import Roles, Sheet, folded
from msdash.data.study import Study
from msdash.preprocess.calibrants import calibrant_rows
from msdash.readers.assemble import with_sheet
from msdash.readers.naming import with_pattern_if_fitting
from msdash.readers.sheets.folders import is_folder_column
from msdash.readers.sheets.patterns import parse_pattern


def with_likely_columns(
    new: Study,
    classes: Sequence[str],
    roles: Roles,
    merged: Mapping[str, str],
    name_pattern: str | None = None,
) -> Study:
    """Read paths and sheet as the model's study was; the class is where its classes appear."""
    new = with_pattern_if_fitting(new, name_pattern)
    sheet = new.sheet
    for role in ("sample", "subject"):
        column = getattr(roles, role)
        if column and not is_folder_column(column):
            with suppress(InputError):
                sheet = sheet.with_roles(**{role: column})
    return with_class_column(with_sheet(new, sheet), classes, merged)


def with_class_column(new: Study, classes: Sequence[str], merged: Mapping[str, str]) -> Study:
    """The study with its class taken from a column in which the model's classes appear."""
    known = {folded(name) for name in (*classes, *merged)}
    known |= {folded(name) for name, target in new.sheet.merged.items() if folded(target) in known}
    sheet = new.sheet.with_roles(label=_class_column(new.sheet, known))
    return with_sheet(new, sheet.with_real_classes(known))


def _class_column(sheet: Sheet, classes: set[str]) -> str | None:
    def matches(column: str) -> set[str]:
        return classes.intersection(map(folded, sheet.columns[column]))

    guess = sheet.roles.label
    if guess and matches(guess):
        return guess
    # Classes called 0 and 1 would turn up in many a column that is not theirs.
    found = (name for name in sheet.columns if not all(map(str.isdecimal, matches(name))))
    # A sheet's other classes are worth telling of; folders of plates or days are not.
    from_paths = parse_pattern(sheet.name_pattern).columns if sheet.name_pattern else ()
    return next(found, None if is_folder_column(guess) or guess in from_paths else guess)


def unlabelled_rows(study: Study) -> list[int]:
    labels = study.sheet.labels()
    return [row for row in _outside_the_test_set(study) if not labels[row]]


def other_class_rows(study: Study, classes: Sequence[str]) -> list[int]:
    """The spectra of the classes that are not compared."""
    labels = study.sheet.labels()
    return [row for row in _outside_the_test_set(study) if labels[row] not in ("", *classes)]


def _outside_the_test_set(study: Study) -> list[int]:
    """A spectrum added since the locking would give a locked subject's result away."""
    sheet, rows = study.sheet, training_rows(study)
    if (locked := Identifiers.of(sheet, study.locked_rows)) == Identifiers():
        return rows
    return [row for row in rows if not locked.meets(Identifiers.of(sheet, [row]))]


def group_new_spectra(
    new: Study, model: Trained, rows: Sequence[int] | None
) -> tuple[Samples, tuple[str, ...]]:
    """The samples, and the class that the sheet gives each, which need not be the model's."""
    known = {**{name: name for name in model.classes}, **model.merged}
    spelling = {folded(name): target for name, target in known.items()}
    # Another study may have merged classes of its own into one of the model's.
    own = {name: spelling.get(folded(target), target) for name, target in new.sheet.merged.items()}
    new = new.replace(sheet=new.sheet.replace(merged={**own, **known}))
    calibrants = calibrant_rows(new) if model.settings.calibrate == "calibrant" else frozenset()
    wanted = [
        row for row in (training_rows(new) if rows is None else rows) if row not in calibrants
    ]
    if not wanted:
        raise InputError(new.name, "there is no spectrum to predict", "Add the samples' spectra")
    samples, labels = group_spectra(new, wanted, model.classes), new.sheet.labels()
    given = {at: labels[row] for row, at in zip(wanted, samples.owner, strict=True) if labels[row]}
    return samples, tuple(given.get(number, "") for number in range(len(samples)))


@dataclass(frozen=True)
class Identifiers:
    """The names, as they are compared, of some spectra's subjects and samples."""

    subjects: frozenset[str] = frozenset()
    samples: frozenset[str] = frozenset()

    @classmethod
    def of(cls, sheet: Sheet, rows: Iterable[int]) -> Self:
        own, columns = list(rows), map(sheet.cells, (sheet.roles.subject, sheet.roles.sample))
        return cls(*(frozenset(folded(cells[row]) for row in own) - {""} for cells in columns))

    def meets(self, other: "Identifiers") -> bool:
        """Samples are often numbered anew in each batch, so subjects decide where named."""
        if self.subjects and other.subjects:
            return bool(self.subjects & other.subjects)
        names = other.subjects | other.samples
        return bool(names & self.subjects or names & self.samples)


@dataclass(frozen=True)
class StudyIdentifiers:
    """What only the model's own study can tell: who was learned from, and what is locked away."""

    trained: Identifiers
    locked: Identifiers
    locked_signatures: frozenset[str]

    @classmethod
    def of(cls, pipeline: Pipeline) -> Self:
        study = pipeline.study
        return cls(
            Identifiers.of(study.sheet, pipeline.samples.rows.tolist()),
            Identifiers.of(study.sheet, study.locked_rows),
            frozenset(signature(study.spectra[row]) for row in study.locked_rows),
        )
