"""The samples that one analysis compares: who they are, and which spectra they have."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from msdash.data.arrays import Bools, Ints
from msdash.data.errors import InputError
from msdash.data.limits import Limits
from msdash.data.missing import is_quality_control
from msdash.data.sheet import folded, one_spelling
from msdash.data.study import Study
from msdash.data.words import listed

_CONTROL = re.compile(
    r"(controls?|ctrl?|ctl|healthy|normal|neg(ative)?|sham|untreated|wt|wild.?type|no|0)\b", re.I
)
_SHEET = "Sample sheet"


@dataclass(frozen=True, eq=False)
class Samples:
    """`y` and `subject` number each sample's class and subject; class 0 is the control.

    `rows` are the positions in the study of the samples' spectra, and `owner` the sample of each.
    A sample with no class has a `y` of -1.
    """

    names: tuple[str, ...]
    classes: tuple[str, ...]
    y: Ints
    subject: Ints
    rows: Ints
    owner: Ints

    def __len__(self) -> int:
        return len(self.names)

    @property
    def class_sizes(self) -> Ints:
        return np.bincount(self.y[self.y >= 0], minlength=len(self.classes))

    @property
    def first_rows(self) -> Ints:
        """The position in the study of each sample's first spectrum."""
        return self.rows[np.unique(self.owner, return_index=True)[1]]


def select_samples(
    study: Study, classes: Sequence[str] | None, max_replicates: int | None = None
) -> Samples:
    """The samples of these classes that are neither excluded nor locked away."""
    chosen = choose_classes(study, classes)
    labels = study.sheet.labels()
    samples = group_spectra(
        study, (row for row in training_rows(study) if labels[row] in chosen), chosen
    )
    used = first_replicates(samples.owner, max_replicates)
    return replace(samples, rows=samples.rows[used], owner=samples.owner[used])


def first_replicates(sample_of: Ints, limit: int | None) -> Bools:
    """Which spectra are among the first `limit` of their sample."""
    if limit is None:
        return np.ones(sample_of.size, dtype=np.bool_)
    order = np.argsort(sample_of, kind="stable")
    place = np.arange(order.size) - np.searchsorted(sample_of[order], sample_of[order])
    return place[np.argsort(order)] < limit


def training_rows(study: Study) -> list[int]:
    """The spectra that an analysis may learn from."""
    hidden = study.sheet.excluded | study.locked_rows
    return [row for row in range(len(study.spectra)) if row not in hidden]


def group_spectra(study: Study, rows: Iterable[int], classes: tuple[str, ...]) -> Samples:
    """Join spectra into samples, and samples into subjects, by the sheet's columns."""
    sheet, rows = study.sheet, list(rows)
    sample_names = one_spelling(sheet.cells(sheet.roles.sample))
    subject_names = one_spelling(sheet.cells(sheet.roles.subject))
    columns = sheet.labels(), sample_names, subject_names
    first, y, subject, owner = map(np.copy, _grouped(*columns, tuple(rows), classes))
    names = tuple(sample_names[row] or study.spectra[row].name for row in first.tolist())
    return Samples(names, classes, y, subject, np.array(rows, dtype=np.int64), owner)


# Every move of a slider asks again.
@lru_cache(maxsize=8)
def _grouped(
    labels: tuple[str, ...],
    sample_names: tuple[str, ...],
    subject_names: tuple[str, ...],
    rows: tuple[int, ...],
    classes: tuple[str, ...],
) -> tuple[Ints, ...]:
    """Each sample's first row, class and subject, and each row's sample."""
    members: dict[str | int, list[int]] = defaultdict(list)
    for row in rows:
        members[sample_names[row] or row].append(row)
    y, subjects = [], []
    for number, own in enumerate(members.values()):
        name = sample_names[own[0]]
        label = _agreed(name, "class", [labels[row] for row in own])
        y.append(classes.index(label) if label in classes else -1)
        subjects.append(_agreed(name, "subject", [subject_names[row] for row in own]) or number)
    first, owner = [own[0] for own in members.values()], [sample_names[row] or row for row in rows]
    return np.array(first, np.int64), np.array(y, np.int64), _numbered(subjects), _numbered(owner)


def subjects_by_class(study: Study) -> dict[str, int]:
    """How many subjects each class has, a likely control first."""
    sheet = study.sheet
    labels, subjects = sheet.labels(), one_spelling(sheet.cells(sheet.roles.subject))
    samples = one_spelling(sheet.cells(sheet.roles.sample))
    rows = [row for row in training_rows(study) if labels[row]]
    # Only one spectrum of a sample need name the subject.
    subject_of = {samples[row]: subjects[row] for row in rows if samples[row] and subjects[row]}
    seen: dict[str, set[Hashable]] = defaultdict(set)
    for row in rows:
        subject = subjects[row] or subject_of.get(samples[row])
        seen[labels[row]].add(subject or ("sample", samples[row] or row))
    return {name: len(seen[name]) for name in control_first(seen)}


def not_compared(study: Study, compared: Sequence[str]) -> str:
    """A sentence on the classes that are left out, such as a misspelt one; blank if none is."""

    def why(name: str, size: int) -> str:
        if size < 2:
            return " (only one subject)"
        return " (a quality control, by its name)" * _is_check(study, name)

    sizes = subjects_by_class(study)
    others = [name + why(name, size) for name, size in sizes.items() if name not in compared]
    return f"Not compared: {listed(others, 6)}." if others else ""


def with_named_classes(study: Study, classes: Sequence[str] | None) -> Study:
    """The study in which a class that is asked for by name is no missing value."""
    sheet = study.sheet.with_real_classes(classes or ())
    return study if sheet is study.sheet else study.replace(sheet=sheet)


def control_first(classes: Iterable[str]) -> list[str]:
    return sorted(classes, key=lambda name: (not _CONTROL.match(name), name.casefold(), name))


def choose_classes(study: Study, wanted: Sequence[str] | None) -> tuple[str, ...]:
    """The wanted classes as the sheet spells them; unasked, all that have two subjects,
    but for quality controls where two classes are left without them."""
    sizes = subjects_by_class(study)
    if not wanted:
        usable = tuple(name for name, size in sizes.items() if size >= 2)
        of_subjects = tuple(name for name in usable if not _is_check(study, name))
        chosen = of_subjects if len(of_subjects) >= 2 else usable
    else:
        chosen = tuple(dict.fromkeys(_find_class(name, sizes) for name in wanted))
    if len(chosen) < 2:
        raise _too_few(study, sizes, asked=bool(wanted))
    Limits.from_environment().check("classes", len(chosen), _SHEET, "classes")
    return chosen


def _is_check(study: Study, name: str) -> bool:
    return is_quality_control(name) and folded(name) not in map(folded, study.sheet.real_classes)


def _find_class(wanted: str, sizes: dict[str, int]) -> str:
    found = next((name for name in sizes if folded(name) == folded(wanted)), None)
    if found is None:
        remedy = f"Choose among: {listed(sizes, 12)}" if sizes else "Choose the class column"
        raise InputError(_SHEET, f"no spectrum has the class {wanted!r}", remedy)
    if sizes[found] < 2:
        cause = f"the class {found!r} has one subject, and validation needs at least two"
        raise InputError(_SHEET, cause, "Leave that class out, or check the subject column")
    return found


def _too_few(study: Study, sizes: dict[str, int], asked: bool) -> InputError:
    if not study.spectra:
        remedy = "Add the spectra files to it; a table of visits alone is analysed under Serial"
        return InputError(study.name, "the study has no spectra", remedy)
    if len(sizes) < 2 and (words := study.sheet.missing_words(study.sheet.roles.label)):
        cause = f"with {listed(map(repr, words), 3)} taken as missing, no two classes are left"
        remedy = "If it is a real class, say so under Classes on the Data page, or by --real-class"
        return InputError(study.name, cause, remedy)
    if not sizes:
        remedy = "Add a sample sheet, choose its class column, or put each class in its own folder"
        return InputError(study.name, "no spectrum has a class", remedy)
    if len(sizes) == 1:
        cause = f"there is only one class, {next(iter(sizes))!r}, and nothing to compare it with"
        return InputError(study.name, cause, "Add a second class, or choose another class column")
    if asked:
        return InputError(
            study.name, "only one class is chosen", f"Choose two or more of {listed(sizes, 12)}"
        )
    cause = f"fewer than two of the classes ({listed(sizes, 12)}) have two subjects or more"
    return InputError(study.name, cause, "Check the class and subject columns")


def _agreed(sample: str, role: str, cells: list[str]) -> str:
    distinct = [cell for cell in dict.fromkeys(cells) if cell]
    if len(distinct) > 1:
        cause = f"the spectra of sample {sample!r} differ in {role} ({listed(distinct, 12)})"
        raise InputError(_SHEET, cause, "Correct the sheet, or choose another sample column")
    return distinct[0] if distinct else ""


def _numbered(keys: Sequence[str | int]) -> Ints:
    numbers: dict[str | int, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.int64)
