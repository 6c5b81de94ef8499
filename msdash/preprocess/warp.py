"""The correction of one spectrum's masses.

M = B(T - A)² makes the square root of mass linear in flight time, so a miscalibration is a
straight line between the square roots of true and observed mass (Gammerman 2006, 3.1).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import model_validator

from msdash.data.arrays import Floats, Ints, read_only
from msdash.data.record import Record
from msdash.threads import kernel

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
        own = read_only(np.ascontiguousarray(mz, dtype=np.float64).view())
        return _between_roots(own, np.array(self.true_roots), np.array(self.observed_roots))

    def true(self, mz: Floats) -> Floats:
        """The corrected masses of these, as read: the inverse of `observed`."""
        if not self.true_roots:
            return mz
        return np.maximum(np.interp(np.sqrt(mz), self.observed_roots, self.true_roots) ** 2, mz / 2)


AS_READ = Warp()


@kernel
def _between_roots(mz: Floats, true: Floats, seen: Floats) -> Floats:
    """The rising `mz`, moved by the lines that join the knots (`true`, `seen`) in root mass."""
    moved, start = np.empty(mz.size), 0
    for k in range(true.size - 1):
        end = start if k < true.size - 2 else mz.size
        while end < mz.size and np.sqrt(mz[end]) < true[k + 1]:
            end += 1
        slope, offset = 1.0, 0.0
        if true[k + 1] > true[k]:
            slope = (seen[k + 1] - seen[k]) / (true[k + 1] - true[k])
            offset = seen[k] - slope * true[k]
        for i in range(np.uint64(start), np.uint64(end)):
            root = max(np.sqrt(mz[i]) * slope + offset, 0.0)
            moved[i] = root * root
        start = end
    return moved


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
    lines = np.array([line_through(*pair, tilt) for pair in matched])
    fitted = lines[:, :1] * knots + lines[:, 1:]
    offsets = np.concatenate([np.log(observed / true) for true, observed in matched])
    return Warp(
        true_roots=tuple(knots.ravel().tolist()),
        observed_roots=tuple(fitted.ravel().tolist()),
        matches=offsets.size,
        shift=float(offsets.mean()),
    )


@kernel
def line_through(true: Floats, observed: Floats, tilt: bool) -> tuple[float, float]:
    """The slope and intercept of observed on true root mass, by least squares."""
    if not tilt or true[-1] < _MIN_SPREAD * true[0]:
        total = 0.0
        for k in range(true.size):
            total += np.log(observed[k] / true[k])
        return np.exp(total / true.size / 2), 0.0
    x_total = y_total = product = squares = 0.0
    for k in range(true.size):
        x_total += np.sqrt(true[k])
        y_total += np.sqrt(observed[k])
    x_mean, y_mean = x_total / true.size, y_total / true.size
    for k in range(true.size):
        product += (np.sqrt(true[k]) - x_mean) * (np.sqrt(observed[k]) - y_mean)
        squares += (np.sqrt(true[k]) - x_mean) ** 2
    return product / squares, y_mean - product / squares * x_mean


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
