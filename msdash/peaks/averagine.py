"""Explaining a run of evenly spaced peaks by as few isotope envelopes as will do (Breen 2000).

An envelope's isotopes follow a Poisson distribution whose mean grows with the mass. Heights here
are untransformed, spectra x positions, and neighbouring positions are one isotope apart.
"""

from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Floats, Ints

# Averagine: a peptide has about one heavy atom for every 1850 Da (Senko 1995).
_DA_PER_HEAVY_ATOM = 1850
# Glycans have fewer, and peptides that are rich in carbon or sulphur more.
_COMPOSITIONS = np.geomspace(0.8, 1.25, 9)
_LOG_FACTORIALS = np.cumsum(np.log(np.maximum(np.arange(256), 1)))
# How far a real envelope strays from its pattern: a share of each isotope, and of the tallest.
_OWN_ERROR, _TOP_ERROR = 0.12, 0.005
# A further envelope must remove this much chi-squared from the mean heights, ...
_CLEAR_MISFIT = 12
# ... or the heights must vary in one more way: by more than their error, and by this many times
# as much as in the next.
_CLEAR_VARIATION, _MIN_SPECTRA = 6, 10
_MAX_ENVELOPES = 8
_MEASURED_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Decomposition:
    """Envelopes that begin at the positions `starts`.

    `patterns` and `weights` are envelopes x positions: each one's shares, and what turns a
    spectrum's heights into its summed height. `sums` are those of the mean heights.
    """

    starts: Ints
    patterns: Floats
    weights: Floats
    sums: Floats


def isotope_patterns(mass: float, starts: Ints, size: int, composition: Floats) -> Floats:
    """Envelopes x positions: the shares of those that begin at `starts`."""
    mean = (composition * mass / _DA_PER_HEAVY_ATOM)[:, None]
    isotope = np.arange(size) - starts[:, None]
    logs = isotope * np.log(mean) - mean - _LOG_FACTORIALS[np.maximum(isotope, 0)]
    return np.where(isotope >= 0, np.exp(logs), 0)


def isotopes_below_top(mass: float) -> int:
    """How many positions before its tallest isotope an envelope can begin."""
    return int(_COMPOSITIONS[-1] * mass / _DA_PER_HEAVY_ATOM) + 1


def likeness(mean: Floats, mass: float) -> float:
    """The highest cosine of the heights with a single envelope: 1 for a perfect one."""
    patterns = _all_patterns(mass, mean.size)[1]
    lengths = np.linalg.norm(patterns, axis=1) * np.linalg.norm(mean)
    return float((patterns @ mean / np.maximum(lengths, 1e-300)).max())


def decompose(heights: Floats, mass: float, noise: float, overlaps: bool) -> Decomposition:
    """The envelopes in a run; only one unless `overlaps`. `noise` is that of a single height."""
    mean = np.maximum(heights.mean(axis=0), 0)
    starts, patterns = _all_patterns(mass, mean.size)
    error = _OWN_ERROR * mean + _TOP_ERROR * mean.max() + noise / 2
    search = _Search(heights / error, patterns / error, starts)
    # Alone, an envelope is placed by its tall isotopes, whatever lies under its tail.
    chosen = [int((patterns @ mean / np.linalg.norm(patterns, axis=1)).argmax())]
    while overlaps and len(chosen) < min(_MAX_ENVELOPES, mean.size // 2):
        if not (more := search.one_more(chosen)):
            break
        chosen = more
    own = patterns[chosen]
    # As for counts, which makes a lone envelope's height the plain sum of its isotopes'.
    measured = (own >= _MEASURED_SHARE * own.max(axis=1, keepdims=True)).any(axis=0)
    precision = measured / np.sqrt(mean + noise)
    weights = np.linalg.pinv((own * precision).T) * precision
    return Decomposition(starts[chosen], own, weights, weights @ mean)


def _all_patterns(mass: float, size: int) -> tuple[Ints, Floats]:
    """Every composition at every start that leaves the tallest isotopes inside the run."""
    count = max(size - isotopes_below_top(mass), 1)
    starts = np.repeat(np.arange(count), _COMPOSITIONS.size)
    return starts, isotope_patterns(mass, starts, size, np.tile(_COMPOSITIONS, count))


class _Search:
    """Forward selection by least squares, with an amount of each envelope for every spectrum.

    Heights and patterns come divided by each position's expected error.
    """

    def __init__(self, heights: Floats, patterns: Floats, starts: Ints) -> None:
        self.patterns, self.starts, self.mean = patterns, starts, heights.mean(axis=0)
        self.moments = heights.T @ heights / len(heights)
        self.enough = len(heights) >= _MIN_SPECTRA
        self.variation = np.linalg.eigvalsh(self.moments)[::-1]

    def one_more(self, chosen: list[int]) -> list[int]:
        """The best set with one envelope more, if the heights call for it; else nothing."""
        count, (misfit, cost) = len(chosen), self._residuals(chosen)
        # The mean can hide a small envelope in a tall one's tail, but the two do not vary together.
        further, next_one = np.append(self.variation, [0, 0])[count : count + 2]
        varies = self.enough and further > max(_CLEAR_VARIATION * next_one, 1)
        if misfit < _CLEAR_MISFIT and not varies:
            return []
        trials = [self._with_best_pair(chosen[:k] + chosen[k + 1 :]) for k in range(count)]
        trials = [each for each in trials if each]
        if not trials:
            return []
        best = min(trials, key=lambda each: self._residuals(each)[1])
        new_misfit, new_cost = self._residuals(best)
        # A peak shape that changes between spectra looks like an envelope one isotope away.
        apart = np.diff(np.sort(self.starts[best])).min() > 1
        is_clear = misfit - new_misfit > _CLEAR_MISFIT or (varies and apart and new_cost < cost / 2)
        return best if is_clear else []

    def _remainder(self, chosen: list[int]) -> Floats:
        """The projection that takes the chosen envelopes out of a run's heights."""
        basis = np.linalg.qr(self.patterns[chosen].T)[0]
        return np.eye(self.mean.size) - basis @ basis.T

    def _residuals(self, chosen: list[int]) -> tuple[float, float]:
        """The chi-squared of the mean heights, and the mean of the single spectra's."""
        remainder = self._remainder(chosen)
        return float(self.mean @ remainder @ self.mean), float((remainder * self.moments).sum())

    def _with_best_pair(self, kept: list[int]) -> list[int]:
        """`kept` and the two that explain most. One at a time would settle between two equals."""
        free = np.flatnonzero(~np.isin(self.starts, self.starts[kept]))
        rest = self.patterns[free] @ self._remainder(kept)
        rest /= np.maximum(np.linalg.norm(rest, axis=1, keepdims=True), 1e-300)
        cosine, moments, along = rest @ rest.T, rest @ self.moments @ rest.T, rest @ self.mean
        positive = along[:, None] > cosine * along
        allowed = positive & positive.T & (self.starts[free, None] < self.starts[free])
        if not allowed.any():
            return []
        own = moments.diagonal()
        explained = (own[:, None] + own - 2 * cosine * moments) / np.maximum(1 - cosine**2, 1e-9)
        pair = divmod(int(np.where(allowed, explained, -np.inf).argmax()), free.size)
        return [*kept, *free[list(pair)].tolist()]
