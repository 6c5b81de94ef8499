"""Whether spectra that share a part of their names are more alike than the others."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from msdash.analysis.quality.overview import Overview
from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.errors import InputError
from msdash.data.settings import Settings
from msdash.data.sheet import Sheet
from msdash.data.study import Study

_MAX_SPECTRA, _BLOCK = 600, 30
_MIN_PAIRS = 6
# A pair that shares the part is the nearer two times in three, and three standard errors say so.
_MIN_AUC, _MIN_Z = 2 / 3, 3.0


@dataclass(frozen=True, eq=False)
class Likeness:
    """The principal component `scores` of the spectra at `rows`; none if they cannot be had."""

    rows: Ints
    scores: Floats

    @classmethod
    def of(cls, study: Study) -> Self:
        """From the Spectra page's components; of a large study, from blocks of neighbours."""
        size = len(study.spectra)
        step = -(-size // _MAX_SPECTRA)
        skipped = {row for row in range(size) if row // _BLOCK % step}
        bare = study.replace(sheet=Sheet(size=size, excluded=study.sheet.excluded | skipped))
        try:
            overview = Overview(bare, Settings())
            ordinary = overview.similarity.ordinary
            return cls(
                overview.samples.rows[ordinary], overview.similarity.components.scores[ordinary]
            )
        except InputError:
            return cls.unknown()

    @classmethod
    def unknown(cls) -> Self:
        """The likeness that has no answer to any question."""
        return cls(np.zeros(0, dtype=np.int64), np.zeros((0, 1)))

    def same(self, key: Ints) -> Bools:
        """Spectra x spectra: whether the two have the same key."""
        own = key[self.rows]
        return np.equal.outer(own, own)

    def are_alike(self, related: Bools, unrelated: Bools, stratum: Ints) -> bool | None:
        """Whether `related` pairs lie nearer than `unrelated` ones; None if there are too few.

        Each stratum's mean is taken away first, so that a class or a batch decides nothing.
        """
        related, unrelated = np.triu(related, 1), np.triu(unrelated, 1)
        # Pairs that share a spectrum are not independent.
        pairs = min(int((each | each.T).any(axis=1).sum()) // 2 for each in (related, unrelated))
        if pairs < _MIN_PAIRS:
            return None
        scores, own = self.scores.copy(), stratum[self.rows]
        for each in np.unique(own):
            scores[own == each] -= scores[own == each].mean(axis=0)
        length = (scores**2).sum(axis=1)
        distance = length[:, None] + length - 2 * scores @ scores.T
        others = np.sort(distance[unrelated])
        auc = 1 - np.searchsorted(others, distance[related], "right").mean() / others.size
        return bool(auc > _MIN_AUC and (auc - 0.5) * np.sqrt(12 * pairs) > _MIN_Z)
