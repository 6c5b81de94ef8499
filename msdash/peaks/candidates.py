"""Every peak that some peak width would keep, so that the width slider only has to filter."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Floats
from msdash.data.peaks import Peaks
from msdash.threads import kernel


@dataclass(frozen=True, eq=False)
class Found:
    """One spectrum's candidates; `clearance` is the peak width at which a taller one hides each."""

    log_mz: Floats
    height: Floats
    clearance: Floats


@dataclass(frozen=True, eq=False)
class Candidates:
    peaks: Peaks
    clearance: Floats

    @classmethod
    def gather(cls, found: Sequence[Found]) -> "Candidates":
        log_mz = np.concatenate([each.log_mz for each in found])
        order = np.argsort(log_mz, kind="stable")
        height = np.concatenate([each.height for each in found], dtype=np.float64)
        owner = np.repeat(np.arange(len(found)), [each.log_mz.size for each in found])
        peaks = Peaks(log_mz[order], height[order], owner[order], len(found))
        return cls(peaks, np.concatenate([each.clearance for each in found])[order])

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
