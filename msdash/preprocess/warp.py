"""The correction of one spectrum's masses.

M = B(T - A)² makes the square root of mass linear in flight time, so a miscalibration is a
straight line between the square roots of true and observed mass (Gammerman 2006, 3.1).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import model_validator

from msdash.data.arrays import Floats, Ints
from msdash.data.record import Record

_FAR_ROOT = 1e4
# A slope through masses closer than this ratio would be noise, and is extrapolated far.
_MIN_SPREAD = 1.2
_CANDIDATES = 3
_MASSES_TRIED = 16


class Warp(Record):
    """Straight lines between knots in root mass; with no knots, the masses stay as read.

    `shift` is the mean log of observed over true mass at the `matches` peaks that gave the fit.
    With `whole_points`, a spectrum's points are moved and never interpolated.
    """

    true_roots: tuple[float, ...] = ()
    observed_roots: tuple[float, ...] = ()
    matches: int = 0
    shift: float | None = None
    problem: str = ""
    whole_points: bool = False

    @model_validator(mode="after")
    def _check_knots(self) -> Self:
        true = self.true_roots
        if len(true) != len(self.observed_roots) or len(true) % 2 or list(true) != sorted(true):
            raise ValueError("The knots of a calibration must be rising pairs")
        if true and (true[0], true[-1]) != (0, _FAR_ROOT):
            raise ValueError("A calibration must cover all masses")
        return self

    def observed(self, mz: Floats) -> Floats:
        """Where in the spectrum as read these rising true masses lie."""
        if not self.true_roots:
            return mz
        root, true, seen = np.sqrt(mz), self.true_roots, self.observed_roots
        for k, piece in enumerate(np.split(root, np.searchsorted(root, true[1:-1]))):
            if piece.size and true[k + 1] > true[k]:
                slope = (seen[k + 1] - seen[k]) / (true[k + 1] - true[k])
                piece *= slope
                piece += seen[k] - slope * true[k]
        return np.square(np.maximum(root, 0, out=root), out=root)

    def true(self, mz: Floats) -> Floats:
        """The corrected masses of these, as read: the inverse of `observed`."""
        if not self.true_roots:
            return mz
        return np.maximum(np.interp(np.sqrt(mz), self.observed_roots, self.true_roots) ** 2, mz / 2)


AS_READ = Warp()


@dataclass(frozen=True, eq=False)
class Landmarks:
    """A spectrum's clear peaks, by rising mass; `width` is relative, at half height."""

    mz: Floats
    height: Floats
    width: Floats

    def between(self, low: float, high: float) -> "Landmarks":
        return self._at(np.flatnonzero((self.mz >= low) & (self.mz <= high)))

    def tallest(self, count: int) -> "Landmarks":
        return self._at(np.sort(np.argsort(-self.height, kind="stable")[:count]))

    def _at(self, index: Ints) -> "Landmarks":
        return Landmarks(self.mz[index], self.height[index], self.width[index])


def fit_warp(
    found: Landmarks,
    masses: Floats,
    tolerance: float,
    breaks: tuple[float, ...] = (),
    tilt: bool = True,
) -> Warp:
    """A least-squares line for each mass range; without `tilt`, one factor for all masses.

    Between the last matched mass of one range and the first of the next, the lines are joined.
    """
    ranges = np.split(masses, np.searchsorted(masses, sorted(breaks)))
    matched = [pair for own in ranges if (pair := _match(found, own, tolerance, tilt))[0].size]
    return warp_through(matched, tilt) if matched else AS_READ


def warp_through(matched: list[tuple[Floats, Floats]], tilt: bool = True) -> Warp:
    """The warp that fits these true and observed masses, a pair of arrays for each mass range."""
    knots = np.sqrt([(true[0], true[-1]) for true, _ in matched])
    knots[0, 0], knots[-1, 1] = 0, _FAR_ROOT
    fitted = [on_line(at, *pair, tilt) for pair, at in zip(matched, knots, strict=True)]
    offsets = np.concatenate([np.log(observed / true) for true, observed in matched])
    return Warp(
        true_roots=tuple(knots.ravel().tolist()),
        observed_roots=tuple(np.ravel(fitted).tolist()),
        matches=offsets.size,
        shift=float(offsets.mean()),
    )


def on_line(roots: Floats, true: Floats, observed: Floats, tilt: bool = True) -> Floats:
    """The observed root masses at these true ones, by least squares through the matched masses."""
    if not tilt or true[-1] < _MIN_SPREAD * true[0]:
        return roots * np.exp(np.log(observed / true).mean() / 2)
    x, y = np.sqrt(true), np.sqrt(observed)
    centred = x - x.mean()
    return y.mean() + (roots - x.mean()) * (centred @ y) / (centred @ centred)


def _match(found: Landmarks, masses: Floats, tolerance: float, tilt: bool) -> tuple[Floats, Floats]:
    """The masses that have a matching peak, and those peaks' observed masses.

    The nearest or tallest peak may be the wrong one. So lines through pairs of candidates are
    tried, and the one that passes through most of the others wins (RANSAC, Fischler and Bolles
    1981).
    """
    if not found.mz.size:
        return masses[:0], masses[:0]
    near = np.abs(found.mz / masses[:, None] - 1) <= tolerance
    masses, height = masses[near.any(axis=1)], (near * found.height)[near.any(axis=1)]
    if not masses.size:
        return masses, masses
    peak = np.argsort(-height, axis=1, kind="stable")[:, :_CANDIDATES]
    height = np.take_along_axis(height, peak, axis=1)
    weight = np.sqrt(height / height[:, :1])
    offset = np.where(weight > 0, np.log(found.mz[peak] / masses[:, None]), np.inf)
    # Candidates x trials x masses.
    miss = offset.T[:, None] - _trial_offsets(masses, offset, tilt)
    miss = np.ascontiguousarray(miss) / (found.width[peak].T[:, None] / 2)
    support = weight.T[:, None] * np.maximum(1 - miss * miss, 0)
    best = support[:, support.max(axis=0).sum(axis=1).argmax()].T
    agree = best.max(axis=1) > 0
    return masses[agree], found.mz[peak[agree, best[agree].argmax(axis=1)]]


def _trial_offsets(masses: Floats, offset: Floats, tilt: bool) -> Floats:
    """Trials x masses: the relative offsets under each trial line, linear in 1 / root mass."""
    row, column = np.nonzero(np.isfinite(offset))
    value = offset[row, column]
    level = np.repeat(value[:, None], masses.size, axis=1)
    if not tilt:
        return level
    x = masses**-0.5
    tried = row % -(-masses.size // _MASSES_TRIED) == 0
    spread = masses[row] >= _MIN_SPREAD * masses[row, None]
    low, high = np.nonzero(spread & tried & tried[:, None])
    slope = (value[high] - value[low]) / (x[row[high]] - x[row[low]])
    return np.vstack([level, value[low, None] + slope[:, None] * (x - x[row[low], None])])
