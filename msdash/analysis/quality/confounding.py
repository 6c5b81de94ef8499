"""Which columns of the sheet go with the class, and how."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Ints
from msdash.data.columns import SheetColumn, day, sheet_column
from msdash.data.progress import Progress
from msdash.data.samples import Samples
from msdash.data.sheet import Sheet, folded
from msdash.markers.confounders import Variable, association, categories, ranks
from msdash.readers.vocabulary import has_class_word, names_file, names_remark, role_of, words

FALSE_ALARMS = 0.01
"""The chance that an innocent column about handling is blamed, however many there are; and the
same for all other columns. Apart, so that a wide clinical sheet cannot hide a batch."""
_MAX_REPEATS = 6

_HANDLING = re.compile(
    r"(?<![a-z])(batch|series|lot|plate|chip|array|run|order|sequence|position|spot|well|site|lab"
    r"|cent(er|re)|hospital|clinic|instrument|machine|operator|technician|acquired|date|day|tube"
    r"|storage|freezer|transit)(es|s)?(?![a-z])"
)
_ORDER = re.compile(r"\b(run|order|sequence|injection|acquisition|acquired|spot|position)\b")
_OF_DISEASE = re.compile(
    r"\b(class|label|diagnosis|disease|stage|grade|subtype|subgroup|histology|gleason|tnm|figo"
    r"|severity|tumou?r|metasta\w+|genus|strain|organism)\b"
)
_IDENTIFIER = re.compile(r"\b(id|identifier|name|no|nr|number|barcode|accession|index|row)\b")
_ANSWERS = frozenset(["0", "1", "yes", "no", "y", "n", "true", "false"])


@dataclass(frozen=True)
class Confounder:
    """A column that goes with the class. `evidence` is a clause on how the classes differ in it."""

    column: str
    effect: float
    evidence: str


def find_confounders(sheet: Sheet, samples: Samples, progress: Progress) -> list[Confounder]:
    """The confounders, strongest first. Times are tested both as days and as an order."""
    y = samples.y[samples.owner]
    keys = np.stack([y, samples.subject[samples.owner]])
    (unit_y, _), unit = np.unique(keys, axis=1, return_inverse=True)
    unit = unit.ravel()
    tests = [
        (column, variable)
        for column in _suspects(sheet, samples.rows, unit)
        for variable in _variables(column, unit)
    ]
    technical = [_is_technical(column, sheet) for column, _ in tests]
    found: dict[str, Confounder] = {}
    for number, (column, variable) in enumerate(tests):
        progress(number / len(tests), "Looking for confounders")
        if column.name in found:
            continue
        rng = np.random.default_rng(0)
        level = FALSE_ALARMS / technical.count(technical[number])
        if effect := association(variable, unit_y, level, rng):
            describe = _by_level if variable.level.any() else _by_median
            found[column.name] = Confounder(
                column.name, effect, describe(column, y, unit, samples.classes)
            )
    return sorted(found.values(), key=lambda each: -each.effect)


def is_handling(name: str) -> bool:
    """Whether a column's name, or a cell, speaks of how samples were collected or measured."""
    return bool(_HANDLING.search(words(name)))


def names_order(name: str) -> bool:
    """Whether a column of this name would say in what order the spectra were measured."""
    return bool(_ORDER.search(words(name)))


def _is_technical(column: SheetColumn, sheet: Sheet) -> bool:
    return column.name == sheet.roles.batch or is_handling(column.name) or column.kind == "times"


def _suspects(sheet: Sheet, rows: Ints, unit: Ints) -> list[SheetColumn]:
    roles, every_label = sheet.roles, sheet.labels()
    labels = [every_label[row] for row in rows]
    suspects = []
    for name in sheet.columns:
        if name in (roles.label, roles.sample, roles.subject) or names_remark(name):
            continue
        column = sheet_column(sheet, name, rows)
        if len(column.levels) < (1 if column.kind == "times" else 2):
            continue
        # A batch that is the class over again is the worst confounder, not a restatement.
        restates = not _is_technical(column, sheet) and _restates(column, labels)
        if not (restates or _identifies(column, unit)):
            suspects.append(column)
    return suspects


def _identifies(column: SheetColumn, unit: Ints) -> bool:
    """Whether the column is an identifier. Those often run class by class, which is harmless."""
    name = column.name
    if column.kind == "times" or names_order(name):
        return False
    named = names_file(name) or role_of(name) in ("sample", "subject")
    repeats = (unit.max() + 1) / len(column.levels)
    if named or _IDENTIFIER.search(words(name)):
        return repeats < (2 if is_handling(name) else _MAX_REPEATS)
    return column.kind == "categories" and repeats <= 3 and not is_handling(name)


def _restates(column: SheetColumn, labels: Sequence[str]) -> bool:
    """Whether the column describes the disease, or gives the class in other words."""
    name = words(column.name)
    if _OF_DISEASE.search(name) or any(_mentions(name, label) for label in set(labels)):
        return True
    pairs = {
        (column.levels[k], label) for k, label in zip(column.level, labels, strict=True) if k >= 0
    }
    if len(pairs) > len(column.levels) or all(map(is_handling, column.levels)):
        return False
    return (
        role_of(name) in ("label", "time")
        or names_file(name)
        or set(map(folded, column.levels)) <= _ANSWERS
        or any(has_class_word(level) or _mentions(level, label) for level, label in pairs)
    )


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
