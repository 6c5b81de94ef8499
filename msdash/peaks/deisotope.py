"""Replacing each spectrum's isotope peaks by one peak an envelope, at its monoisotopic mass."""

from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints, Matrix
from msdash.data.envelopes import ISOTOPE_STEP
from msdash.data.settings import Settings
from msdash.peaks.candidates import Candidates, Found, distance_to_taller
from msdash.peaks.readings import (
    LISTED_REACH,
    half_peak,
    height_reader,
    list_heights,
    list_offsets,
    lowest_heights,
    offset_finder,
    untransformed,
)
from msdash.preprocess.chain import Corrected
from msdash.preprocess.reference import Reference
from msdash.preprocess.smooth import resolved_span
from msdash.threads import kernel

_LANDMARKS = 150


@dataclass(frozen=True, eq=False)
class EnvelopeHeights:
    """Spectra x envelopes: the `summed` height on the scale of the spectra, and whether it
    `is_peak` enough to be called. `offset` is each spectrum's relative mass error."""

    summed: Floats
    is_peak: Bools
    offset: Floats


class Deisotoper:
    """A study's envelopes as flat arrays, to measure them in any spectrum."""

    def __init__(self, reference: Reference) -> None:
        self.reference, envelopes = reference, reference.envelopes
        self.mz = np.array([each.mz for each in envelopes])
        self.top_share = np.array([each.top_share for each in envelopes])
        self.at = np.array([mz for each in envelopes for mz in each.at])
        self.weights = np.array([weight for each in envelopes for weight in each.weights])
        self.first: Ints = np.cumsum([0, *(len(each.at) for each in envelopes[:-1])])
        counts = np.array([each.isotopes for each in envelopes])
        steps = ISOTOPE_STEP / np.array([each.charge for each in envelopes])
        number = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        self.isotopes = np.sort(np.repeat(self.mz, counts) + np.repeat(steps, counts) * number)
        self.points = reference.mz.searchsorted(self.mz).clip(max=reference.mz.size - 1)
        if reference.has_profiles:
            self._offsets = offset_finder(reference.mz, self.at[:: -(-self.at.size // _LANDMARKS)])
            self._heights = height_reader(reference.mz, self.at)

    def read(self, smoothed: Matrix, threshold: Matrix) -> Floats:
        """A row for each of a block of spectra: its offset, its heights at the isotopes, and its
        threshold at each envelope. The block need not be kept for the rest."""
        offsets = self._offsets(smoothed)
        own = offsets[:, None], self._heights(smoothed, offsets), threshold.take(self.points, 1)
        return np.concatenate(own, axis=1)

    def heights(self, readings: Floats, corrected: Corrected, rows: slice) -> EnvelopeHeights:
        """The envelopes' heights from what `read` gave of these rows, summed untransformed."""
        at_isotopes = readings[:, 1 : 1 + self.at.size]
        summed = self._summed(untransformed(corrected, rows, self.at, at_isotopes))
        under = corrected.background.at(self.points, rows)
        floor = under.undo(corrected.noise.floor_at(self.points, rows))
        tallest = under.redo(floor + summed * self.top_share)
        is_clear = tallest > readings[:, 1 + self.at.size :]
        return EnvelopeHeights(under.redo(summed), is_clear, readings[:, 0])

    def in_profiles(self, found: Found, heights: EnvelopeHeights, settings: Settings) -> Found:
        """The candidates, with each envelope whose tallest isotope passes the threshold."""
        reference = self.reference
        # A wide span moves a maximum far from the isotopes under it.
        window = resolved_span(reference, settings) * reference.mz.size / reference.peak_points
        reach = max(2, window) * half_peak(reference, self.isotopes)
        return self._replaced(found, heights, reach)

    def in_lists(self, candidates: Candidates) -> Candidates:
        """The candidates with each envelope that has at least half a listed peak to itself."""
        peaks = candidates.peaks
        offset = list_offsets(peaks, np.unique(self.at))
        summed = self._summed(list_heights(peaks, self.at, offset))
        heights = EnvelopeHeights(summed, summed >= lowest_heights(peaks)[:, None] / 2, offset)
        reach = np.full(self.isotopes.size, LISTED_REACH)
        return Candidates.in_order(self._replaced(candidates.found, heights, reach), peaks.owners)

    def _summed(self, heights: Floats) -> Floats:
        return np.maximum(np.add.reduceat(heights * self.weights, self.first, axis=1), 0)

    def _replaced(self, found: Found, heights: EnvelopeHeights, reach: Floats) -> Found:
        mz = np.exp(found.log_mz) / (1 + heights.offset[found.owner])
        other = _apart_from(self.isotopes, reach, mz)
        spectrum, envelope = np.nonzero(heights.is_peak & (heights.summed > 0))
        own_log_mz = np.log(self.mz[envelope] * (1 + heights.offset[spectrum]))
        log_mz = np.append(found.log_mz[other], own_log_mz)
        height = np.append(found.height[other], heights.summed[spectrum, envelope])
        owner = np.append(found.owner[other], spectrum)
        clearance = np.append(found.clearance[other], np.full(spectrum.size, np.inf))
        clearance = np.minimum(clearance, _clearance(log_mz, height, owner))
        return Found(log_mz, height, clearance, owner)


@kernel
def _apart_from(isotopes: Floats, reach: Floats, mz: Floats) -> Ints:
    """Which of `mz` lie beyond the reach of their nearest isotope. Quick where they mostly rise."""
    apart, count, nearest = np.empty(mz.size, dtype=np.int64), 0, 0
    halfway = (isotopes[1:] + isotopes[:-1]) / 2
    for k in range(mz.size):
        while nearest and halfway[nearest - 1] >= mz[k]:
            nearest -= 1
        while nearest < halfway.size and halfway[nearest] < mz[k]:
            nearest += 1
        apart[count] = k
        count += abs(mz[k] - isotopes[nearest]) > reach[nearest]
    return apart[:count]


def _clearance(log_mz: Floats, height: Floats, owner: Ints) -> Floats:
    """The peak width at which a taller peak of its own spectrum hides each."""
    # Spectra are laid end to end, further apart than any width reaches.
    position = log_mz + 100.0 * owner
    order, clearance = np.argsort(position, kind="stable"), np.empty(position.size)
    clearance[order] = 2 * distance_to_taller(position[order], height[order])
    return clearance
