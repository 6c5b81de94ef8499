"""The height at each site that best tells the classes apart (Tibshirani 2004, 2.5)."""

from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints
from msdash.threads import kernel

_QUANTILES = 10
_NEAR_BEST = 0.9
_TIE = 1e-12


@dataclass(frozen=True, eq=False)
class Splits:
    """For each site: the split, each class's share above it (sites x classes) and its score.

    The score is the summed distance of the shares from their size-weighted mean, which for two
    classes is their difference. `candidates` and `candidate_scores` are sites x splits tried.
    """

    split: Floats
    shares: Floats
    score: Floats
    class_sizes: Ints
    candidates: Floats
    candidate_scores: Floats

    def above(self, heights: Floats) -> Bools:
        """The binary features of samples x sites."""
        return heights > self.split

    def near_best(self, site: int) -> Floats:
        """The other splits that score within 10% of the best."""
        close = self.candidate_scores[site] >= _NEAR_BEST * self.score[site] - _TIE
        return np.array(sorted(set(self.candidates[site, close]) - {self.split[site]}))


def fit_splits(heights: Floats, y: Ints, classes: int, presence_only: bool = False) -> Splits:
    """Choose the splits from training heights (samples x sites) and class numbers."""
    by_site = np.ascontiguousarray(heights.T, dtype=np.float64)
    if presence_only:
        candidates = np.zeros((len(by_site), 1))
    else:
        candidates = _candidate_splits(np.sort(by_site, axis=1))
    sizes = np.bincount(y, minlength=classes)
    shares, scores = shares_above(by_site, candidates, y, sizes)
    best = (scores >= scores.max(axis=1, keepdims=True) - _TIE).argmax(axis=1)
    sites = np.arange(len(by_site))
    return Splits(
        candidates[sites, best], shares[sites, best], scores[sites, best], sizes, candidates, scores
    )


@kernel
def _candidate_splits(ordered: Floats) -> Floats:
    """Zero and ten quantiles of each site's non-zero heights, rising. They need no labels."""
    sites, samples = ordered.shape
    candidates = np.zeros((sites, _QUANTILES + 1))
    for site in range(sites):
        negative = zeros = 0
        for sample in range(samples):
            negative += ordered[site, sample] < 0
            zeros += ordered[site, sample] == 0
        for j in range(_QUANTILES if zeros < samples else 0):
            rank = max((samples - zeros) * (j + 1) // (_QUANTILES + 1), 1) - 1
            # The zero lies between the negative quantiles and the positive ones.
            if rank < negative:
                candidates[site, j] = ordered[site, rank]
            else:
                candidates[site, j + 1] = ordered[site, rank + zeros]
    return candidates


@kernel
def shares_above(
    by_site: Floats, candidates: Floats, y: Ints, class_sizes: Ints
) -> tuple[Floats, Floats]:
    """Each class's share above each candidate (sites x candidates x classes), and the scores."""
    sites, tried = candidates.shape
    shares = np.zeros((sites, tried, class_sizes.size))
    scores = np.zeros((sites, tried))
    # With each class's heights side by side, the processor counts several at once.
    edges, place = np.zeros(class_sizes.size + 1, np.uint64), np.empty(y.size, np.uint64)
    for k in range(class_sizes.size - 1):
        edges[k + 2] = edges[k + 1] + np.uint64(class_sizes[k])
    for sample in range(y.size):
        place[sample] = edges[y[sample] + 1]
        edges[y[sample] + 1] += np.uint64(1)
    heights, passing = np.empty(y.size), np.empty(class_sizes.size, dtype=np.int64)
    for site in range(sites):
        for sample in range(y.size):
            heights[place[sample]] = by_site[site, sample]
        for j in range(tried):
            split, overall = candidates[site, j], 0
            for k in range(class_sizes.size):
                count = 0
                for i in range(edges[k], edges[k + 1]):
                    count += heights[i] > split
                passing[k] = count
                overall += count
            for k in range(class_sizes.size):
                if class_sizes[k]:
                    shares[site, j, k] = passing[k] / class_sizes[k]
                    scores[site, j] += abs(shares[site, j, k] - overall / y.size)
    return shares, scores
