"""Whole spectra as features: too many to copy for each fold, so they are read in stretches."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints, Matrix
from msdash.data.progress import Pause

_CHUNK_VALUES = 500_000


def chunks(rows: int, columns: int, values: int = _CHUNK_VALUES) -> Iterator[slice]:
    step = max(1, values // max(rows, 1))
    return (slice(start, start + step) for start in range(0, columns, step))


@dataclass(frozen=True, eq=False)
class Rows:
    """Some rows of a matrix, without a copy of them."""

    matrix: Matrix | Floats
    index: Ints

    @classmethod
    def of(cls, matrix: Matrix | Floats) -> "Rows":
        return cls(matrix, np.arange(len(matrix)))

    def __getitem__(self, keep: Bools) -> "Rows":
        return Rows(self.matrix, self.index[keep])

    @property
    def shape(self) -> tuple[int, int]:
        return self.index.size, self.matrix.shape[1]

    def columns(self, which: slice | Ints) -> Floats:
        rows = self.index if isinstance(which, slice) else self.index[:, None]
        return self.matrix[rows, which].astype(np.float64, copy=False)


def class_moments(x: Rows, y: Ints, pause: Pause) -> tuple[Floats, Floats]:
    """Classes x columns: each class's mean, and its sum of squares about that mean."""
    member = np.eye(y.max() + 1)[y].T
    sizes = member.sum(axis=1, keepdims=True)
    mean, squares = np.empty((2, len(member), x.shape[1]))
    for chunk in chunks(*x.shape):
        block = x.columns(chunk)
        mean[:, chunk] = member @ block / sizes
        squares[:, chunk] = member @ (block - mean[y, chunk]) ** 2
        pause()
    return mean, squares
