"""Finding a study's isotope envelopes, without labels.

They are sought in many spectra together. In one alone, noise would decide which isotope is the
first, and one molecule would be spread over several sites.
"""

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints, nearest_of
from msdash.data.envelopes import ISOTOPE_STEP, MAX_CHARGE, Envelope
from msdash.peaks.averagine import (
    Decomposition,
    decompose,
    isotope_patterns,
    isotopes_below_top,
    likeness,
)
from msdash.peaks.readings import CommonPeaks

_PEAKS_JUDGED = 20
# Cosines with an envelope's pattern: a lone one, and one that others may overlap.
_ALIKE, _ROUGHLY_ALIKE = 0.96, 0.9
_LONGEST_RUN = 24
# An isotope this tall beside the noise, on average, can be a peak in some spectrum.
_VISIBLE = 0.1
_NEAR_TOP = 0.8
_HEAVIEST = 30_000


def resolved_share(common: CommonPeaks) -> float:
    """The share of the tallest peaks that have a neighbour one isotope away, of fitting height."""
    spacings = _spacings(common)
    charges = {
        peak: _charge(common, peak, spacings) for peak in _tallest_first(common)[:_PEAKS_JUDGED]
    }
    resolved = [z and _likeness(common, peak, z) >= _ROUGHLY_ALIKE for peak, z in charges.items()]
    return sum(resolved) / max(len(resolved), 1)


def find_envelopes(common: CommonPeaks) -> tuple[Envelope, ...]:
    """The envelopes by rising m/z. Peaks that belong to none are left out."""
    taken, found = np.zeros(common.mz.size, dtype=np.bool_), []
    spacings = _spacings(common)
    for peak in _tallest_first(common):
        if taken[peak]:
            continue
        if charge := _charge(common, peak, spacings):
            found += _in_run(common, peak, charge, taken)
        elif common.is_continuous:
            found += _unresolved(common, peak, taken)
    return tuple(sorted(found, key=lambda each: each.mz))


def _tallest_first(common: CommonPeaks) -> list[int]:
    order = np.argsort(-common.height, kind="stable")
    return order[common.mz[order] < _HEAVIEST].tolist()


def _around(mz: float, charge: int) -> Floats:
    """The positions of an envelope whose tallest isotope is at `mz`."""
    below = isotopes_below_top(mz * charge)
    return mz + ISOTOPE_STEP / charge * np.arange(-below, below + 3)


def _peaks_at(common: CommonPeaks, mz: Floats, charge: int) -> Ints:
    """The common peak at each position, or -1."""
    nearest = nearest_of(common.mz, mz)
    reach = np.minimum(common.reach[nearest], 0.25 / charge)
    return np.where(np.abs(common.mz[nearest] - mz) <= reach, nearest, -1)


def _spacings(common: CommonPeaks) -> Bools:
    """Peaks x charges from 1: whether it has a neighbour one isotope away, a tenth as tall."""
    found = np.zeros((common.mz.size, MAX_CHARGE), dtype=np.bool_)
    for charge in range(1, MAX_CHARGE + 1):
        for side in (-1, 1):
            beside = _peaks_at(common, common.mz + side * ISOTOPE_STEP / charge, charge)
            found[:, charge - 1] |= (beside >= 0) & (common.height[beside] > common.height / 10)
    return found


def _likeness(common: CommonPeaks, peak: int, charge: int) -> float:
    mz = float(common.mz[peak])
    return likeness(common.read(_around(mz, charge)).mean(axis=0), mz * charge)


def _charge(common: CommonPeaks, peak: int, spacings: Bools) -> int:
    """The highest that fits, or 0. Two envelopes half a dalton apart zigzag, as no 2+ ion does."""
    for charge in range(MAX_CHARGE, 1, -1):
        if spacings[peak, charge - 1] and _likeness(common, peak, charge) >= _ALIKE:
            return charge
    return int(spacings[peak, 0])


def _in_run(common: CommonPeaks, peak: int, charge: int, taken: Bools) -> list[Envelope]:
    """The envelopes in the unbroken run of isotopes around a peak, which is marked as taken."""
    mz, step = float(common.mz[peak]), ISOTOPE_STEP / charge
    grid = mz + step * np.arange(-_LONGEST_RUN, _LONGEST_RUN + 1)
    peaks = _peaks_at(common, grid, charge)
    gaps = np.flatnonzero(np.append((peaks < 0) | taken[peaks], True))
    first = int(gaps[gaps < _LONGEST_RUN].max(initial=-1)) + 1
    end = int(gaps[gaps > _LONGEST_RUN].min())
    # Beyond the run lie isotopes too weak to be peaks; a heavy envelope's first is one of them.
    margin = isotopes_below_top(mz * charge)
    run = np.arange(max(first - margin, 0), min(end + margin + 3, grid.size))
    is_own = (run >= first) & (run < end)
    grid = np.where(is_own, common.mz[peaks[run]], grid[run])
    heights = common.read(grid)
    heights[:, ~is_own & (peaks[run] >= 0)] = 0
    taken[peaks[first:end]] = True
    parts = decompose(heights, mz * charge, common.noise[peak], overlaps=end - first > 2)
    return _taken(common, _envelopes(parts, grid, is_own, charge, common.noise[peak]), taken)


def _unresolved(common: CommonPeaks, peak: int, taken: Bools) -> list[Envelope]:
    """The envelope whose isotopes have run together into this peak, if it has that shape."""
    mz = float(common.mz[peak])
    grid = np.append(_around(mz, 1)[0] - ISOTOPE_STEP, _around(mz, 1))
    trials = grid + np.linspace(-0.5, 0.5, 21)[:, None]
    means = common.read(trials.ravel()).mean(axis=0).reshape(trials.shape)
    # With no isotopes to count, only the average composition can place the first.
    starts = np.arange(grid.size - isotopes_below_top(mz))
    patterns = isotope_patterns(mz, starts, grid.size, np.ones(starts.size))
    patterns /= np.linalg.norm(patterns, axis=1, keepdims=True)
    trial, start = divmod(int((means @ patterns.T).argmax()), starts.size)
    if means[trial] @ patterns[start] < _ALIKE * np.linalg.norm(means[trial]):
        return []
    grid = trials[trial, start:]
    parts = decompose(common.read(grid), mz, common.noise[peak], overlaps=False)
    everywhere = np.ones(grid.size, dtype=np.bool_)
    return _taken(common, _envelopes(parts, grid, everywhere, 1, common.noise[peak]), taken)


def _envelopes(
    parts: Decomposition, grid: Floats, is_peak: Bools, charge: int, noise: float
) -> list[Envelope]:
    fitted = np.maximum(parts.sums, 0)[:, None] * parts.patterns
    # An envelope's mass is told by the isotopes that it has most nearly to itself.
    say = fitted * (fitted / np.maximum(fitted.sum(axis=0), 1e-300)) ** 4 * is_peak
    found = []
    for start, pattern, weights, own, mean in zip(
        parts.starts.tolist(), parts.patterns, parts.weights, say, fitted, strict=True
    ):
        # Where no peak is, a run can read only the flank of another.
        if own.any() and is_peak[pattern >= _NEAR_TOP * pattern.max()].any():
            firsts = grid - ISOTOPE_STEP / charge * (np.arange(grid.size) - start)
            used = np.abs(weights) > 1e-9
            visible = (mean >= _VISIBLE * noise) | (pattern >= _VISIBLE * pattern.max())
            found.append(
                Envelope(
                    mz=float(firsts @ own / own.sum()),
                    charge=charge,
                    isotopes=int(np.flatnonzero(visible)[-1]) - start + 1,
                    top_share=float(pattern.max()),
                    at=tuple(grid[used].tolist()),
                    weights=tuple(weights[used].tolist()),
                )
            )
    return found


def _taken(common: CommonPeaks, envelopes: list[Envelope], taken: Bools) -> list[Envelope]:
    """The envelopes, once the peaks on their isotopes are marked so that they start no other."""
    for each in envelopes:
        isotopes = each.mz + ISOTOPE_STEP / each.charge * np.arange(each.isotopes)
        near = slice(*common.mz.searchsorted([isotopes[0] - 1, isotopes[-1] + 1]))
        distance = np.abs(common.mz[near, None] - isotopes).min(axis=1)
        taken[near] |= distance <= common.reach[near]
    return envelopes
