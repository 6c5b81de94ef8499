"""Every peak that some peak width would keep, so that the width slider only has to filter."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.data.peaks import Peaks
from msdash.threads import kernel


class Found(NamedTuple):
    """Candidates in any order; `clearance` is the peak width at which a taller one hides each."""

    log_mz: Floats
    height: Floats
    clearance: Floats


@dataclass(frozen=True, eq=False)
class Candidates:
    peaks: Peaks
    clearance: Floats

    @classmethod
    def gather(cls, found: Sequence[Found]) -> "Candidates":
        return cls.in_order(*end_to_end(found), len(found))

    @classmethod
    def in_order(cls, found: Found, owner: Ints, owners: int) -> "Candidates":
        order = np.argsort(found.log_mz, kind="stable")
        peaks = Peaks(found.log_mz[order], found.height[order], owner[order], owners)
        return cls(peaks, found.clearance[order])

    @classmethod
    def joined(cls, parts: Sequence["Candidates"]) -> "Candidates":
        """The candidates of consecutive groups of spectra as one."""
        first = np.cumsum([0, *(each.peaks.owners for each in parts)])
        owner = np.concatenate([each.peaks.owner + first[k] for k, each in enumerate(parts)])
        return cls.in_order(_concatenated([each.found for each in parts]), owner, int(first[-1]))

    @property
    def found(self) -> Found:
        return Found(self.peaks.log_mz, self.peaks.height, self.clearance)

    def at_width(self, peak_width: float) -> Peaks:
        return self.peaks.where(self.clearance > peak_width)


def end_to_end(found: Sequence[Found]) -> tuple[Found, Ints]:
    """Several spectra's candidates one after the other, and the spectrum of each."""
    sizes = [each.log_mz.size for each in found]
    return _concatenated(found), np.repeat(np.arange(len(found)), sizes)


def _concatenated(found: Sequence[Found]) -> Found:
    return Found(*(np.concatenate(own, dtype=np.float64) for own in zip(*found, strict=True)))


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
