"""Which columns of the sheet go with the class, and how."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.data.columns import SheetColumn, day, sheet_column
from msdash.data.design import Design
from msdash.data.progress import Progress
from msdash.data.samples import Samples
from msdash.data.sheet import Sheet, folded
from msdash.data.study import Study
from msdash.markers.confounders import Variable, association, categories, ranks
from msdash.readers.discovery.paths import user_folders
from msdash.readers.vocabulary import has_class_word, words

FALSE_ALARMS = 0.01
"""The chance that an innocent column about handling is blamed, however many there are; and the
same for all other columns. Apart, so that a wide clinical sheet cannot hide a batch."""
_MAX_REPEATS, _MAX_RUNS, _SAMPLES_A_BATCH = 3, 6, 10
_LONG_NUMBER = 100_000

_HANDLING = re.compile(
    r"(?<![a-z])(batch|series|lot|plate|chip|array|run|order|sequence|position|spot|well|site|lab"
    r"|cent(er|re)|hospital|clinic|instrument|machine|operator|technician|acquired|date|day|tube"
    r"|country|storage|freezer|transit|ha?emolysis|thaw)(es|s)?(?![a-z])"
)
_ORDER = re.compile(r"\b(run|order|sequence|injection|acquisition|acquired|spot|position)\b")
_SOURCE = re.compile(r"\b(batch|plate|site|lab|cent(er|re)|hospital|clinic|country|instrument)\b")
_COORDINATE = re.compile(r"(\d+_)?[A-Z]\d{1,2}", re.I)
_PLACE = re.compile(r"\b(spot|well)\b")
_PERSONAL = re.compile(r"\b(age|sex|gender)\b")
_NONE = frozenset(["0", "none", "no", "n", "false", "absent"])
_CODES = frozenset([*map(str, range(-1, 10)), "yes", "no", "y", "n", "true", "false"])


@dataclass(frozen=True)
class Confounder:
    """A column that goes with the class. `evidence` is a clause on how the classes differ in it.

    It is `adjusted` if the test of the peaks allows for it in every comparison. Unless it is
    handling, a folder, age or sex, it `may_follow` from the disease, as a clinical marker does.
    """

    column: str
    effect: float
    evidence: str
    adjusted: bool
    may_follow: bool = False


def find_confounders(
    study: Study, samples: Samples, design: Design, progress: Progress
) -> list[Confounder]:
    """The confounders, strongest first. Times are tested both as days and as an order."""
    sheet, y = study.sheet, samples.y[samples.owner]
    keys = np.stack([y, samples.subject[samples.owner]])
    (unit_y, _), unit = np.unique(keys, axis=1, return_inverse=True)
    unit = unit.ravel()
    tests = [
        (column, variable)
        for column in _suspects(study, samples.rows, unit)
        for variable in _variables(column, unit)
    ]
    technical = [is_technical(column, sheet) for column, _ in tests]
    found: dict[str, Confounder] = {}
    for number, (column, variable) in enumerate(tests):
        progress(number / len(tests), "Looking for confounders")
        if column.name in found:
            continue
        rng = np.random.default_rng(0)
        level = FALSE_ALARMS / technical.count(technical[number])
        if effect := association(variable, unit_y, level, rng):
            describe = _by_level if variable.level.any() else _by_median
            evidence = describe(column, y, unit, samples.classes)
            adjusted = _is_adjusted(column, sheet, samples, design)
            is_folder = "folder" in words(column.name).split()
            may_follow = not (technical[number] or is_folder or _is_personal(column.name))
            found[column.name] = Confounder(column.name, effect, evidence, adjusted, may_follow)
    return sorted(found.values(), key=lambda each: -each.effect)


def unused_batch(study: Study, samples: Samples) -> SheetColumn | None:
    """With no batch role, the first column that by its name and its few values could have it."""
    sheet = study.sheet
    taken = {
        sheet.roles.sample,
        sheet.roles.subject,
        sheet.roles.pair,
        *sheet.parts(sheet.roles.label),
    }
    names = (name for name in sheet.columns if name not in taken and _SOURCE.search(words(name)))
    columns = (sheet_column(sheet, name, samples.rows) for name in names)
    few = (each for each in columns if 1 < len(each.levels) <= len(samples) // _SAMPLES_A_BATCH)
    return None if sheet.roles.batch else next(few, None)


def is_handling(name: str) -> bool:
    """Whether a column's name, or a cell, speaks of how samples were collected or measured."""
    return bool(_HANDLING.search(words(name)))


def names_order(name: str) -> bool:
    """Whether a column of this name would say in what order the spectra were measured."""
    return bool(_ORDER.search(words(name)))


def _is_adjusted(column: SheetColumn, sheet: Sheet, samples: Samples, design: Design) -> bool:
    """Whether the design adjusts for the column, or for a batch that decides its value."""
    whole = [each.column for each in design.adjustments if not each.inseparable]
    if column.name in whole or design.batch_column not in whole:
        return column.name in whole
    batch = sheet_column(sheet, design.batch_column, samples.rows).level
    return np.unique(np.stack([batch, column.level]), axis=1).shape[1] == np.unique(batch).size


def is_technical(column: SheetColumn, sheet: Sheet) -> bool:
    return column.name == sheet.roles.batch or is_handling(column.name) or column.kind == "times"


def _suspects(study: Study, rows: Ints, unit: Ints) -> list[SheetColumn]:
    """The columns to test. A heading can make a column a suspect, but only its cells spare it."""
    sheet, roles, every_label = study.sheet, study.sheet.roles, study.sheet.labels()
    labels = [every_label[row] for row in rows]
    # A joined class is its parts over again.
    taken = {roles.label, roles.sample, roles.subject, roles.pair, *sheet.parts(roles.label)}
    suspects = []
    for name in sheet.columns:
        if name in taken:
            continue
        column = sheet_column(sheet, name, rows)
        if len(column.levels) < (1 if column.kind == "times" else 2):
            continue
        # A batch that is the class over again is the worst confounder, not a restatement.
        known = is_technical(column, sheet) or name in roles.covariates or _is_personal(name)
        filed = all(
            sheet.columns[name][row] in user_folders(study.spectra[row].source) for row in rows
        )
        restates = not known and _restates(column, labels, filed or name == roles.time)
        if not (restates or _identifies(column, unit, labels)):
            suspects.append(column)
    return suspects


def _is_personal(name: str) -> bool:
    return bool(_PERSONAL.search(words(name)))


def _identifies(column: SheetColumn, unit: Ints, labels: Sequence[str]) -> bool:
    """Whether the column holds identifiers. Those often run class by class, which is harmless."""
    if _names_spots(column, labels):
        return True
    if column.kind == "times" or names_order(column.name) or _is_personal(column.name):
        return False
    known = column.level >= 0
    if column.kind == "categories":
        repeats = np.unique(unit[known]).size / len(column.levels)
        return repeats < 2 if is_handling(column.name) else repeats <= _MAX_REPEATS
    value, label = column.value[known], np.array(labels)[known]
    own = (label == each for each in np.unique(label))
    return all(_are_serial(value[rows], unit[known][rows]) for rows in own)


def _names_spots(column: SheetColumn, labels: Sequence[str]) -> bool:
    """Whether these are places on a plate, such as F7, with a few runs of one sample on each."""
    if not (_PLACE.search(words(column.name)) and all(map(_COORDINATE.fullmatch, column.levels))):
        return False
    runs = Counter(zip(column.level.tolist(), labels, strict=True))
    return len(labels) <= _MAX_RUNS * len(runs)


def _are_serial(value: Floats, unit: Ints) -> bool:
    """Whether these are whole numbers that no two subjects share, and that mostly count up by one,
    rise down the sheet, or have too many digits for a measurement."""
    distinct, first = np.unique(value, return_index=True)
    if (value % 1 != 0).any() or np.unique(np.stack([value, unit]), axis=1).shape[1] > first.size:
        return False
    counts = first.size < 2 or np.median(np.diff(distinct)) == 1
    long = distinct[0] >= _LONG_NUMBER and (distinct % 10 != 0).any()
    return bool(counts or long or (np.diff(first) > 0).all())


def _restates(column: SheetColumn, labels: Sequence[str], may_sort: bool) -> bool:
    """Whether the cells give the class in other words, or grade what some classes lack.

    Folders and visits `may_sort` the samples by class under any names.
    """
    known = ((k, label) for k, label in zip(column.level.tolist(), labels, strict=True) if k >= 0)
    pairs = {(column.levels[k], label) for k, label in known}
    if all(map(is_handling, column.levels)):
        return False
    held = Counter(label for _, label in pairs)
    for level in (level for level in column.levels if _says_none(level)):
        # As with a stage of 0: whole classes have it, and nobody in the others.
        if len(column.levels) > 1 and all(held[label] == 1 for own, label in pairs if own == level):
            return True
    if len(pairs) > len(column.levels):
        # A genus holds several whole species, and each is named after it.
        return all(_mentions(label, level) for level, label in pairs)
    codes = len(column.levels) == len(held) and set(map(folded, column.levels)) <= _CODES
    return (
        may_sort
        or codes
        or all(_abbreviates(level, label) for level, label in pairs)
        or any(has_class_word(level) or _mentions(level, label) for level, label in pairs)
    )


def _says_none(cell: str) -> bool:
    return folded(cell) in _NONE or has_class_word(cell)


def _abbreviates(text: str, label: str) -> bool:
    return folded(label).startswith(folded(text))


def _mentions(text: str, label: str) -> bool:
    """Whether the text contains the label. Labels such as A or 1 are too short to count."""
    return len(label) > 2 and f" {words(label)} " in f" {words(text)} "


def _variables(column: SheetColumn, unit: Ints) -> list[Variable]:
    """The column as ranks, as categories (repeated numbers may be batches), as both or neither."""
    repeats = (int(unit.max()) + 1) / max(len(column.levels), 1)
    ordered = column.kind != "categories"
    by_rank = [ranks(column.value, unit)] * ordered
    grouped = len(column.levels) > 1 and (repeats >= 3 if ordered else repeats > 1)
    by_level = [categories(column.level, unit)] * grouped
    # Whichever comes first describes the column.
    is_measure = column.kind == "numbers" and len(column.levels) > 2
    return by_rank + by_level if is_measure and not is_handling(column.name) else by_level + by_rank


def _by_level(column: SheetColumn, y: Ints, unit: Ints, classes: Sequence[str]) -> str:
    level, label, _ = np.unique(np.stack([column.level, y, unit])[:, column.level >= 0], axis=1)
    counts = np.zeros((len(column.levels), len(classes)), dtype=np.int64)
    np.add.at(counts, (level, label), 1)
    present = np.unique(label)
    together = counts.T @ counts
    for first in present:
        for second in present[(together[first, present] == 0) & (present > first)]:
            what = "day" if column.kind == "times" else "value"
            return f"{classes[first]} and {classes[second]} have no {what} in common"
    sizes = np.array([np.unique(unit[(y == k) & (column.level >= 0)]).size for k in present])
    shares = counts[:, present] / sizes
    starkest = int(np.ptp(shares, axis=1).argmax())
    high, low = shares[starkest].argmax(), shares[starkest].argmin()
    return (
        f"“{column.levels[starkest]}” has {shares[starkest, high]:.0%} of the subjects of "
        f"{classes[present[high]]} but {shares[starkest, low]:.0%} of {classes[present[low]]}"
    )


def _by_median(column: SheetColumn, y: Ints, unit: Ints, classes: Sequence[str]) -> str:
    known = np.flatnonzero(np.isfinite(column.value))
    first = known[np.unique(unit[known], return_index=True)[1]]
    medians = sorted(
        (float(np.median(column.value[first[y[first] == k]])), classes[k])
        for k in np.unique(y[first])
    )
    (low, lowest), (high, highest) = medians[0], medians[-1]
    if column.kind == "times":
        when = f"on {day(low)}" if day(low) == day(high) else f"around {day(low)} and {day(high)}"
        return f"{lowest} mostly comes before {highest}, {when}"
    return f"the median is {low:.4g} in {lowest} but {high:.4g} in {highest}"
