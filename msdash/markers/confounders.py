"""Whether the class goes with something else that is known about the samples.

A *unit* is a subject within one class. Each counts once, however many spectra it has.
"""

from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.data.groups import group_means, midranks

# Cohen's w of 0.2, between a small and a medium effect: 60 against 40% of two equal classes.
_MIN_EFFECT = 0.04
_BATCH = 200
_ENOUGH_AS_LARGE = 30
_MAX_VALUES = 10_000_000


@dataclass(frozen=True, eq=False)
class Variable:
    """A column as weighted entries: `unit` holds `weight` of `level`. Unknown cells have none."""

    unit: Ints
    level: Ints
    weight: Floats


def categories(level: Ints, unit: Ints) -> Variable:
    """The variable of the spectra's levels (-1: unknown). A unit on two plates is half on each."""
    known = level >= 0
    pairs, count = np.unique(np.stack([unit[known], level[known]]), axis=1, return_counts=True)
    share = count / np.bincount(pairs[0], count)[pairs[0]]
    return Variable(pairs[0], pairs[1], share / np.sqrt(np.bincount(pairs[1], share))[pairs[1]])


def ranks(value: Floats, unit: Ints) -> Variable:
    """The variable of the spectra's numbers (NaN: unknown): the rank of each unit's mean."""
    known = np.isfinite(value)
    units = np.unique(unit[known])
    # Ranked before they are averaged too, so that rounding cannot part equal values.
    mean = group_means(midranks(value[known]), unit[known])
    centred = midranks(mean) - (units.size + 1) / 2
    return Variable(units, np.zeros_like(units), centred / (np.linalg.norm(centred) + 1e-30))


def association(variable: Variable, y: Ints, level: float, rng: np.random.Generator) -> float:
    """The effect of the units' classes `y`; 0 unless it is both sizeable and significant.

    The effect is φ² for categories, and the Kruskal-Wallis η² for ranks, less what chance gives.
    Classes are permuted, since most plates and days hold too few subjects for the χ² table.
    """
    units, member = np.unique(variable.unit, return_inverse=True)
    classes, labels, sizes = np.unique(y[units], return_inverse=True, return_counts=True)
    if classes.size < 2:
        return 0.0
    cells = (int(variable.level.max()) + 1) * sizes.size

    def statistic(dealt: Ints) -> Floats:
        cell = variable.level * sizes.size + dealt[:, member]
        cell += np.arange(len(dealt))[:, None] * cells
        sums = np.bincount(cell.ravel(), np.tile(variable.weight, len(dealt)), len(dealt) * cells)
        return (sums.reshape(len(dealt), -1, sizes.size) ** 2 / sizes).sum(axis=(1, 2))

    observed = float(statistic(labels[None])[0])
    wanted = min(_ENOUGH_AS_LARGE / level, _MAX_VALUES / max(member.size, cells))
    done, as_large, total = 0, 0, 0.0
    # Besag and Clifford (1991): a plainly innocent column is dismissed within a batch or two.
    while done < wanted:
        by_chance = statistic(rng.permuted(np.tile(labels, (_BATCH, 1)), axis=1))
        done, total = done + _BATCH, total + float(by_chance.sum())
        as_large += int((by_chance >= observed - 1e-9).sum())
        if as_large > level * wanted or observed - total / done < _MIN_EFFECT:
            return 0.0
    return observed - total / done
