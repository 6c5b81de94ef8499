"""Every peak that some peak width would keep, so that the width slider only has to filter."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from msdash.data.arrays import Floats, Ints, rising_order
from msdash.data.peaks import Peaks
from msdash.threads import kernel


class Found(NamedTuple):
    """Candidates in any order; `clearance` is the peak width at which a taller one hides each."""

    log_mz: Floats
    height: Floats
    clearance: Floats
    owner: Ints

    @classmethod
    def of_one(cls, log_mz: Floats, height: Floats, clearance: Floats) -> "Found":
        return cls(log_mz, height, clearance, np.zeros(log_mz.size, dtype=np.int64))

    @classmethod
    def joined(cls, parts: Sequence["Found"], firsts: Iterable[int] | None = None) -> "Found":
        """Several as one. `firsts` numbers each part's first spectrum; unless given, it has one."""
        log_mz, height, clearance, owner = map(np.concatenate, zip(*parts, strict=True))
        sizes = [each.owner.size for each in parts]
        owner += np.repeat(list(firsts or range(len(parts))), sizes)
        return cls(log_mz, height.astype(np.float64, copy=False), clearance, owner)


@dataclass(frozen=True, eq=False)
class Candidates:
    peaks: Peaks
    clearance: Floats

    @classmethod
    def in_order(cls, found: Found, owners: int) -> "Candidates":
        order = rising_order(found.log_mz)
        peaks = Peaks(found.log_mz[order], found.height[order], found.owner[order], owners)
        return cls(peaks, found.clearance[order])

    @property
    def found(self) -> Found:
        return Found(self.peaks.log_mz, self.peaks.height, self.clearance, self.peaks.owner)

    def at_width(self, peak_width: float) -> Peaks:
        return self.peaks.where(self.clearance > peak_width)


@kernel
def distance_to_taller(log_mz: Floats, height: Floats) -> Floats:
    """How far each peak is from the nearest taller one; of two equals the first is taller."""
    distance = np.full(log_mz.size, np.inf)
    waiting = np.empty(log_mz.size, dtype=np.int64)
    top = 0
    for i in range(log_mz.size):
        while top and height[waiting[top - 1]] < height[i]:
            top -= 1
            beaten = waiting[top]
            distance[beaten] = min(distance[beaten], log_mz[i] - log_mz[beaten])
        if top:
            distance[i] = log_mz[i] - log_mz[waiting[top - 1]]
        waiting[top] = i
        top += 1
    return distance
