"""The peaks of many spectra, and the sites at which they are compared."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from msdash.data.arrays import Bools, Floats, Ints, read_only, rising_order

SAME_COLUMN = 1e-12
"""Positions in log m/z that differ by rounding alone."""


@dataclass(frozen=True, eq=False)
class Peaks:
    """Peaks in flat arrays, sorted once by position, so that a fold is only a mask.

    `owner` numbers each peak's spectrum or sample, of which there are `owners`; one with no peaks
    keeps its number.
    """

    log_mz: Floats
    height: Floats
    owner: Ints
    owners: int

    def __post_init__(self) -> None:
        if not self.log_mz.shape == self.height.shape == self.owner.shape:
            raise ValueError("Every peak needs a position, a height and an owner")
        if (self.log_mz[1:] < self.log_mz[:-1]).any():
            raise ValueError("Peaks must be sorted by position")
        for array in (self.log_mz, self.height, self.owner):
            read_only(array)

    @classmethod
    def from_lists(cls, log_mz: Sequence[ArrayLike], height: Sequence[ArrayLike]) -> Self:
        """From one list of positions and one of heights for each owner."""
        positions = [np.asarray(each, dtype=np.float64) for each in log_mz]
        owner = np.repeat(np.arange(len(positions)), [each.size for each in positions])
        flat = np.concatenate([np.empty(0), *positions])
        heights = np.concatenate([np.empty(0), *height], dtype=np.float64)
        order = rising_order(flat)
        return cls(flat[order], heights[order], owner[order], len(positions))

    def __len__(self) -> int:
        return self.log_mz.size

    def where(self, keep: Bools) -> "Peaks":
        """Some of the peaks; the owners keep their numbers."""
        if keep.all():
            return self
        index = np.flatnonzero(keep)
        return Peaks(self.log_mz[index], self.height[index], self.owner[index], self.owners)

    def of_owners(self, owners: Ints) -> "Peaks":
        """The peaks of these owners (rising), who are numbered anew."""
        kept = self.where(np.isin(self.owner, owners))
        return Peaks(kept.log_mz, kept.height, np.searchsorted(owners, kept.owner), owners.size)


@dataclass(frozen=True, eq=False)
class Sites:
    """Common peak positions in log m/z, rising; `low` and `high` bound the peaks that made each."""

    log_mz: Floats
    low: Floats
    high: Floats

    def __len__(self) -> int:
        return self.log_mz.size

    @property
    def mz(self) -> Floats:
        """The masses; a table's column comes back as it was written, not a rounding error off."""
        mz = np.exp(self.log_mz)
        for digits in (15, 12):
            scale = 10.0 ** (digits - 1 - np.floor(np.log10(mz)))
            written = np.rint(mz * scale) / scale
            mz = np.where(np.log(written) == self.log_mz, written, mz)
        return mz

    def where(self, keep: Bools) -> "Sites":
        return Sites(self.log_mz[keep], self.low[keep], self.high[keep])
