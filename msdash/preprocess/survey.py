"""What a few spectra tell of a study's masses: their drift, their scatter and the peaks' width."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from msdash.data.arrays import Floats
from msdash.data.settings import WIDEST_PEAK, Settings
from msdash.data.spectra import Spectrum
from msdash.preprocess.axis import common_axis
from msdash.preprocess.drift import common_masses, drift_warp
from msdash.preprocess.landmarks import landmarks, listed_landmarks
from msdash.preprocess.reference import at_random
from msdash.preprocess.resolution import PeakShape, peak_shape, single_peak_points
from msdash.preprocess.scatter import closest_neighbours, mass_scatter
from msdash.preprocess.warp import AS_READ, Landmarks, Warp
from msdash.threads import in_parallel

# As many spectra as make three million points, within these bounds.
_POINTS_SURVEYED, _FEWEST_SPECTRA, _MOST_SPECTRA = 3_000_000, 32, 100
_PEAKS_SURVEYED = 400
# A site reaches half its width to each side: 2.5 standard deviations hold 99% of the peaks.
_MIN_SCATTERS, _AMPLE_SCATTERS = 5, 8
# A resolving power of 20,000: lists do not say how wide their peaks were.
_SHARPEST_PEAK = 5e-5
_MIN_ALIGNED = 0.8
_WIDER_AT_MOST, _WIDER_IF_CROWDED = 1.5, 1.3


@dataclass(frozen=True)
class Precision:
    """How closely masses can be told apart, all relative to m/z; None where it cannot be told.

    `scatter` is the standard deviation of a molecule's mass, `gap` the distance between the two
    closest peaks that are resolved, and `shape` is None for lists.
    """

    scatter: float | None
    gap: float
    shape: PeakShape | None

    @property
    def width(self) -> float | None:
        """A peak's own width or ample room for the scatter, as far as close neighbours allow."""
        if not self.scatter and not (self.shape and self.shape.width):
            return None
        needed = max(self._own / 2, _MIN_SCATTERS * (self.scatter or 0.0))
        return float(f"{min(max(min(self._ample, self.widest_apart), needed), WIDEST_PEAK):.2g}")

    @property
    def is_crowded(self) -> bool:
        """Whether close neighbours have a say in the width."""
        return self.widest_apart < self._ample

    @property
    def _own(self) -> float:
        return max(self.shape.width if self.shape else 0.0, _SHARPEST_PEAK)

    @property
    def _ample(self) -> float:
        return max(self._own, _AMPLE_SCATTERS * (self.scatter or 0.0))

    @property
    def widest_apart(self) -> float:
        """The widest width that keeps the closest peaks two sites; scatter adds to the gap."""
        return min(0.9 * self.gap + 2 * (self.scatter or 0.0), 1.2 * self.gap)


@dataclass(frozen=True, eq=False)
class MassSurvey:
    """The clear peaks `found` in a few `spectra`, and their `warps` onto the common `masses`.

    `mz` is the common axis, and None for lists.
    """

    spectra: Sequence[Spectrum]
    mz: Floats | None
    found: Sequence[Landmarks]
    masses: Floats
    warps: Sequence[Warp]

    @cached_property
    def drift(self) -> float:
        """The standard deviation of the spectra's mass errors, raised where a few are far out."""
        errors = [np.log(w.observed(self.masses) / self.masses) for w in self.warps if w.matches]
        if not errors:
            return 0.0
        each = np.mean(np.square(errors - np.mean(errors, axis=0)), axis=1)
        return float(np.sqrt(max(each.mean(), np.quantile(each, 0.95) / 4)))

    @cached_property
    def corrected(self) -> Precision:
        return self.precision(self.warps)

    @cached_property
    def as_read(self) -> Precision:
        """Drift moves all of a spectrum's peaks at once, so it adds to the scatter in full."""
        if not self.can_align:
            return self.precision([AS_READ] * len(self.found))
        return replace(self.corrected, scatter=math.hypot(self.drift, self.corrected.scatter or 0))

    @cached_property
    def can_align(self) -> bool:
        return sum(warp.matches > 0 for warp in self.warps) >= _MIN_ALIGNED * len(self.warps)

    @property
    def calls_for_correction(self) -> bool:
        """Whether holding the drift takes much wider sites, or wider ones that join neighbours."""
        as_read, corrected = self.as_read.width or 0, self.corrected.width or np.inf
        allowed = _WIDER_IF_CROWDED if as_read > self.as_read.widest_apart else _WIDER_AT_MOST
        return self.can_align and as_read > allowed * corrected

    def precision(self, warps: Sequence[Warp]) -> Precision:
        """The precision once the spectra are corrected by these warps."""
        lists = [np.log(warp.true(one.mz)) for one, warp in zip(self.found, warps, strict=True)]
        scatter = mass_scatter(lists)
        if self.mz is None:
            return Precision(scatter, closest_neighbours(lists, scatter or 0.0), None)
        shape = peak_shape(self.spectra, self.mz, warps)
        return Precision(scatter, shape.gap, shape)


def survey_masses(spectra: Sequence[Spectrum], settings: Settings, profiles: bool) -> MassSurvey:
    """The survey of up to 100 spectra. Of the settings it takes only the m/z range."""
    mz = common_axis(spectra, settings) if profiles else None
    count = _MOST_SPECTRA if mz is None else _POINTS_SURVEYED // mz.size
    few = at_random(spectra, min(max(count, _FEWEST_SPECTRA), _MOST_SPECTRA))
    if mz is None:
        found = [listed_landmarks(one, settings) for one in few]
    else:
        points = single_peak_points(few, mz)
        found = in_parallel(lambda one: landmarks(one.mz, one.intensity, points), few)
        found = [one.between(mz[0], mz[-1]) for one in found]
    found = [one.tallest(_PEAKS_SURVEYED) for one in found]
    masses = common_masses(found)
    return MassSurvey(few, mz, found, masses, [drift_warp(one, masses) for one in found])
