"""The error strata of a linear model: what varies within blocks, and what between them.

A block is a subject, or a matched pair. Rows are units: a subject within one class.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.data.groups import group_means

NEGLIGIBLE = 1e-8
# A variance on fewer degrees of freedom is too rough to weigh one stratum against the other.
_MIN_FREEDOM = 3


@dataclass(frozen=True, eq=False)
class Stratum:
    """`rows` takes units x anything into the stratum, and `nuisance` is an orthonormal basis there.

    `classes` is the membership of each class with the nuisance taken out, `explained` its
    orthonormal basis, and `room` the degrees of freedom that the two have with the residuals.
    `row_freedom` is each row's part of the stratum's own degrees of freedom.
    """

    within: bool
    rows: Callable[[Floats], Floats]
    nuisance: Floats
    classes: Floats
    explained: Floats
    room: int
    row_freedom: Floats

    @property
    def freedom(self) -> int:
        """The residual degrees of freedom."""
        return self.room - self.explained.shape[1]

    @property
    def residual_share(self) -> Floats:
        """Each row's expected squared residual, for a variance of 1."""
        fitted = (self.explained**2).sum(axis=1) + (self.nuisance**2).sum(axis=1)
        return self.row_freedom - fitted

    @property
    def information(self) -> Floats:
        """The precision of the classes' differences from class 0, for a variance of 1."""
        return self.classes[:, 1:].T @ self.classes[:, 1:]

    def adjusted(self, values: Floats) -> Floats:
        """The values in this stratum, with the nuisance taken out."""
        return without(self.nuisance, self.rows(values))


def strata_of(y: Ints, block: Ints, nuisance: Floats, correlation: float = 0.0) -> list[Stratum]:
    """The strata that can compare classes, the one within blocks first.

    `correlation` is that of the units of a block. It weighs the means of blocks of unequal size.
    """
    block = np.unique(block, return_inverse=True)[1]
    sizes, members = np.bincount(block), (y[:, None] == np.arange(y.max() + 1)).astype(np.float64)
    weight = np.sqrt(sizes / (1 + (sizes - 1) * correlation))[:, None]

    def stratum(within: bool, rows: Callable[[Floats], Floats], row_freedom: Floats) -> Stratum:
        taken = basis(rows(np.column_stack([np.ones(y.size), nuisance])))
        classes = without(taken, rows(members))
        room = round(row_freedom.sum()) - taken.shape[1]
        return Stratum(within, rows, taken, classes, basis(classes), room, row_freedom)

    found = [stratum(False, lambda each: weight * group_means(each, block), np.ones(sizes.size))]
    if sizes.size < y.size:
        left = 1 - 1 / sizes[block]
        found.insert(0, stratum(True, lambda each: each - group_means(each, block)[block], left))
    found = [each for each in found if each.explained.size and each.freedom > 0]
    ample = [each for each in found if each.freedom >= _MIN_FREEDOM]
    return ample if any(each.explained.shape[1] == y.max() for each in ample) else found


def pair_information(y: Ints, block: Ints, nuisance: Floats) -> Floats:
    """Classes x classes: the precision of each difference. Two subjects against two give 1."""
    classes = int(y.max()) + 1
    information = NEGLIGIBLE * np.eye(classes - 1)
    for stratum in strata_of(y, block, nuisance):
        information += stratum.information
    covariance = np.pad(np.linalg.inv(information), (1, 0))
    own = np.diag(covariance)
    return 1 / np.maximum(own + own[:, None] - 2 * covariance, NEGLIGIBLE)


def basis(columns: Floats) -> Floats:
    """Orthonormal columns with the same span. The columns' values are of the order of 1."""
    variances, directions = np.linalg.eigh(columns.T @ columns)
    kept = variances > NEGLIGIBLE
    return columns @ (directions[:, kept] / np.sqrt(variances[kept]))


def without(orthonormal: Floats, values: Floats) -> Floats:
    """The residuals of the values' columns, regressed on the orthonormal ones."""
    return values - orthonormal @ (orthonormal.T @ values)
