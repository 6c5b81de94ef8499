"""False discovery rates of the PPC scores, by permutation (Tibshirani 2004, equation 2)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.design import Design
from msdash.models.splits import Splits
from msdash.threads import in_parallel, kernel, row_blocks
from msdash.validation.shuffles import shuffles

PERMUTATIONS = 200
FDR_LEVEL = 0.05
"""A site with a q-value up to this is called a discovery."""
_TIE = 1e-9


@dataclass(frozen=True, eq=False)
class Discoveries:
    """For each site: the FDR of calling it and every stronger site, and its q-value."""

    fdr: Floats
    q_value: Floats

    @property
    def called(self) -> Bools:
        return self.q_value <= FDR_LEVEL


def false_discoveries(
    heights: Floats,
    splits: Splits,
    design: Design,
    seed: int,
    permutations: int = PERMUTATIONS,
) -> Discoveries:
    """Each site's FDR and q-value, with every split chosen anew for each permutation."""
    drawn = shuffles(design, np.random.default_rng(seed))
    shuffled = np.column_stack([next(drawn) for _ in range(permutations)])
    by_chance = best_scores(heights, splits, shuffled).ravel()
    # The labels as they are count as one permutation, so that no rate is ever exactly 0.
    called = _at_least(splits.score, splits.score)
    expected = (_at_least(by_chance, splits.score) + called) / (permutations + 1)
    fdr = np.minimum(expected / called, 1)
    weakest_first = np.argsort(splits.score)
    q_value = np.empty_like(fdr)
    q_value[weakest_first] = np.minimum.accumulate(fdr[weakest_first])
    return Discoveries(fdr, q_value)


def best_scores(heights: Floats, splits: Splits, labellings: Ints) -> Floats:
    """Sites x labellings: the score of the best split under each column of `labellings`."""
    classes = np.arange(splits.class_sizes.size)
    member = (labellings[:, None, :] == classes[:, None]).astype(np.uint8)
    sizes = member.sum(axis=0, dtype=np.float64)
    member = member.reshape(len(member), -1)

    def run(sites: slice) -> Floats:
        by_site = np.ascontiguousarray(heights.T[sites])
        return _best_scores(by_site, splits.candidates[sites], member, sizes)

    blocks = in_parallel(run, row_blocks(*heights.T.shape))
    return np.vstack([np.empty((0, labellings.shape[1])), *blocks])


@kernel
def _best_scores(
    by_site: Floats, candidates: Floats, member: NDArray[np.uint8], sizes: Floats
) -> Floats:
    """Sites x labellings. Which splits a height passes needs no label, so one pass serves all."""
    (sites, samples), (classes, labellings) = by_site.shape, sizes.shape
    tried = candidates.shape[1]
    best = np.zeros((sites, labellings))
    passing = np.empty((tried + 1, classes * labellings), dtype=np.int32)
    for site in range(sites):
        passing[:] = 0
        for sample in range(samples):
            passed = 0
            for j in range(tried):
                passed += by_site[site, sample] > candidates[site, j]
            if passed:
                counts, own = passing[passed], member[sample]
                for i in range(own.size):
                    counts[i] += own[i]
        for j in range(tried, 0, -1):
            overall = 0
            for k in range(classes):
                overall += passing[j, k * labellings]
            for b in range(labellings):
                score = 0.0
                for k in range(classes):
                    above = passing[j, k * labellings + b]
                    passing[j - 1, k * labellings + b] += above
                    if sizes[k, b]:
                        score += abs(above / sizes[k, b] - overall / samples)
                best[site, b] = max(best[site, b], score)
    return best


def _at_least(scores: Floats, thresholds: Floats) -> Ints:
    return scores.size - np.searchsorted(np.sort(scores), thresholds - _TIE)
