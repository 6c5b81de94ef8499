"""What lay under corrected spectra, kept so that a height's transform can be undone.

After a square root, a peak of S counts on a baseline of B is √(B + S) − √B high. Squaring that
gives S only where there is no baseline: a small peak that doubles would seem to rise fourfold.
"""

from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Floats, Ints, Matrix
from msdash.data.groups import group_means
from msdash.preprocess.knots import at_points
from msdash.preprocess.reference import Reference

_PEAKS_BETWEEN_KNOTS = 4
_MAX_EXPONENT = 200


@dataclass(frozen=True, eq=False)
class Underlay:
    """The background under some heights: the `baseline` of each, and its spectrum's `factor`."""

    transform: str
    baseline: Floats
    factor: Floats

    def undo(self, height: Floats) -> Floats:
        """The intensities above the baseline; after a logarithm, as a multiple of the baseline."""
        if self.transform == "sqrt":
            return height * (np.abs(height) + 2 * self.baseline)
        if self.transform == "log":
            return np.expm1(np.minimum(height * self.factor, _MAX_EXPONENT))
        return height

    def redo(self, intensity: Floats) -> Floats:
        """The heights that `undo` would turn into these intensities, or 0 for negative ones."""
        intensity = np.maximum(intensity, 0)
        if self.transform == "sqrt":
            return np.sqrt(self.baseline**2 + intensity) - self.baseline
        return np.log1p(intensity) / self.factor if self.transform == "log" else intensity


@dataclass(frozen=True, eq=False)
class Background:
    """Spectra x `knots` (points of the axis): the baseline, in the units of the corrected spectra.

    `factor` is what each was divided by after the `transform`.
    """

    transform: str
    knots: Floats
    baseline: Matrix
    factor: Floats

    def at(self, points: Ints | Floats, rows: slice | Ints = slice(None)) -> Underlay:
        baseline = np.maximum(at_points(self.baseline, self.knots, points, rows), 0)
        return Underlay(self.transform, baseline, self.factor[rows, None])

    def of_samples(self, sample_of: Ints) -> "Background":
        """The mean over each sample's spectra."""
        means = (group_means(each, sample_of) for each in (self.baseline, self.factor))
        return Background(self.transform, self.knots, *means)


def background_knots(reference: Reference) -> Ints:
    """The points at which the baseline is kept: a few percent of a spectrum."""
    size = reference.mz.size
    count = max(round(size / (_PEAKS_BETWEEN_KNOTS * reference.peak_points)), 2)
    return np.linspace(0, size - 1, count).round().astype(np.int64)
