"""A study's design: the one source of its folds, its shuffles and its tests."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.columns import SheetColumn, read_column, sheet_column
from msdash.data.errors import InputError
from msdash.data.groups import connected, group_means, group_sums, subject_groups
from msdash.data.samples import Samples
from msdash.data.sheet import Sheet
from msdash.data.strata import pair_information

# Two classes cannot be told from a column that leaves under a fifth of the evidence on them, and
# no more than a stray subject or two would give.
_MIN_SHARE, _MIN_INFORMATION = 0.2, 1.5
# Numbers that so many subjects share, on average, are taken for the codes of groups.
_SUBJECTS_A_CODE = 5
_UNPAIRED = ("none", "no", "unpaired", "unmatched")


@dataclass(frozen=True, eq=False)
class Adjustment:
    """The batch or a covariate, as samples x model terms. Samples without a value have NaN.

    The comparisons of the classes in `inseparable` are not adjusted for it. If that is all of
    them, it has no terms.
    """

    column: str
    terms: Floats
    inseparable: tuple[tuple[int, int], ...]

    @property
    def is_used(self) -> bool:
        return bool(self.terms.size)


@dataclass(frozen=True, eq=False)
class Design:
    """Each sample's class, subject, block and batch, all numbered from 0.

    A block is what no fold may split: a subject, with all who are matched to it by the column
    `pair`. A sample's `batch` is that of most of its spectra, and samples without one share the
    last, whose entry in `batch_names` is blank. `adjustments` has the column `batch_column` first,
    and then the covariates.
    """

    y: Ints
    subject: Ints
    block: Ints
    batch: Ints
    pair: str | None = None
    batch_column: str | None = None
    batch_names: tuple[str, ...] = ("",)
    adjustments: tuple[Adjustment, ...] = ()
    shuffles_within_batches: bool = False

    @classmethod
    def plain(cls, y: Ints, subject: Ints, block: Ints | None = None) -> "Design":
        """The design with no batch and no covariate."""
        return cls(y, subject, subject if block is None else block, np.zeros_like(y))

    @property
    def adjusted_for(self) -> list[str]:
        return [each.column for each in self.adjustments if each.is_used]

    @property
    def nuisance(self) -> Floats:
        """Samples x terms: all that tests are adjusted for."""
        return np.hstack([np.empty((self.y.size, 0)), *(each.terms for each in self.adjustments)])

    @property
    def complete(self) -> Bools:
        """The samples that have a value of every covariate. Only they are tested."""
        return np.isfinite(self.nuisance.sum(axis=1))

    def unadjusted(self) -> "Design":
        return replace(self, adjustments=(), shuffles_within_batches=False)

    def units(self) -> tuple[Bools, Ints, Ints]:
        """The complete samples, the unit of each of those, and each unit's first sample.

        A unit is a subject within one class: what a test counts.
        """
        used = self.complete
        unit, first = subject_groups(self.subject[used], self.y[used])
        return used, unit, np.flatnonzero(used)[first]


def design_of(sheet: Sheet, samples: Samples, shuffle_within_batches: bool = True) -> Design:
    """The design that the sheet's roles give to these samples."""
    roles = sheet.roles
    design = Design.plain(samples.y, samples.subject, blocks_of(sheet, samples))
    if design.block.max() < np.unique(samples.subject).size - 1:
        design = replace(design, pair=roles.pair)
        _check_pairs(design, samples.classes)
    if roles.batch:
        names, shares = batch_shares(sheet, roles.batch, samples)
        if shares.shape[1] > 1:
            design = replace(design, batch=shares.argmax(axis=1), batch_column=roles.batch)
            design = _adjusted(replace(design, batch_names=names), roles.batch, shares)
    separable = any(not each.inseparable for each in design.adjustments)
    for name in (name for name in roles.covariates if name != roles.batch):
        column = sheet_column(sheet, name, samples.rows)
        design = _adjusted(design, name, _terms(column, samples))
    return replace(design, shuffles_within_batches=shuffle_within_batches and separable)


def batch_shares(sheet: Sheet, column: str, samples: Samples) -> tuple[tuple[str, ...], Floats]:
    """The names of a column's batches, and samples x batches: the share of the sample's spectra."""
    cells = sheet.columns[column]
    read = read_column(column, [cells[row] for row in samples.rows], is_batch=True)
    level, names = np.where(read.level < 0, len(read.levels), read.level), (*read.levels, "")
    return tuple(names[k] for k in np.unique(level)), group_means(_indicators(level), samples.owner)


def blocks_of(sheet: Sheet, samples: Samples) -> Ints:
    """Each sample's block: its subject, joined with all that share a pair with it."""
    if not sheet.roles.pair:
        return samples.subject
    pair = pair_numbers(sheet)[samples.rows]
    subject, subjects = samples.subject[samples.owner], int(samples.subject.max()) + 1
    group = connected(subject[pair >= 0], subjects + pair[pair >= 0], subjects + pair.max() + 1)
    return np.unique(group[samples.subject], return_inverse=True)[1]


def pair_numbers(sheet: Sheet) -> Ints:
    """Each spectrum's pair; -1 where its cell is blank or says that there is none."""
    if not sheet.roles.pair:
        return np.full(sheet.size, -1)
    column = sheet_column(sheet, sheet.roles.pair, range(sheet.size))
    unpaired = [k for k, name in enumerate(column.levels) if name.casefold() in _UNPAIRED]
    return np.where(np.isin(column.level, unpaired), -1, column.level)


def _check_pairs(design: Design, classes: tuple[str, ...]) -> None:
    for k, name in enumerate(classes):
        if np.unique(design.block[design.y == k]).size < 2:
            cause = f"the pair column {design.pair!r} ties all the subjects of {name!r} together"
            remedy = "Choose a column with one value for each matched pair, or no pair column"
            raise InputError("Sample sheet", cause, remedy)


def _indicators(level: Ints) -> Floats:
    return (level[:, None] == np.unique(level[level >= 0])).astype(np.float64)


def _terms(column: SheetColumn, samples: Samples) -> Floats:
    """Samples x terms: a measurement standardised, or the sample's share in each group."""
    known = column.level >= 0
    few = len(column.levels) * _SUBJECTS_A_CODE <= np.unique(samples.subject).size
    if column.kind == "categories" or (column.kind == "numbers" and few and not column.continuous):
        terms = _indicators(column.level)
    else:
        known = np.isfinite(column.value)
        terms = np.zeros((known.size, 1))
        if known.any():
            value = column.value[known] / (np.abs(column.value[known]).max() or 1)
            terms[known, 0] = (value - value.mean()) / (value.std() if np.ptp(value) else 1)
    count = group_sums(known, samples.owner)
    return group_sums(terms, samples.owner) / np.where(count, count, np.nan)[:, None]


def _adjusted(design: Design, column: str, terms: Floats) -> Design:
    """The design with one more adjustment, as far as the classes can be told from it."""

    def with_terms(terms: Floats, inseparable: tuple[tuple[int, int], ...] = ()) -> Design:
        own = Adjustment(column, terms, inseparable)
        return replace(design, adjustments=(*design.adjustments, own))

    classes = int(design.y.max()) + 1
    before, after = _information(design.unadjusted()), _information(with_terms(terms))
    told = (after >= _MIN_INFORMATION) | (after >= _MIN_SHARE * before)
    one, other = np.nonzero(told)
    family = connected(one, other, classes)
    apart = tuple((a, b) for a, b in combinations(range(classes), 2) if family[a] != family[b])
    if not terms.size or family.max() == classes - 1:
        return with_terms(terms[:, :0], apart)
    # Centred within each family of classes, the terms cannot move one family against another.
    known = np.isfinite(terms).all(axis=1)
    centres = group_means(terms[known], family[design.y[known]])
    return with_terms(terms - centres[family[design.y]], apart)


def _information(design: Design) -> Floats:
    """Classes x classes: the precision of each difference; 0 if a class has too few values."""
    classes = int(design.y.max()) + 1
    used, unit, first = design.units()
    if np.bincount(design.y[first], minlength=classes).min() < 2:
        return np.zeros((classes, classes))
    nuisance = group_means(design.nuisance[used], unit)
    return pair_information(design.y[first], design.block[first], nuisance)
