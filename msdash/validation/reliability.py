"""Whether probabilities mean what they say: the points of a calibration plot."""

from typing import NamedTuple

import numpy as np

from msdash.data.arrays import Floats
from msdash.models.calibration import at_prevalence
from msdash.validation.metrics import Estimate, error_interval
from msdash.validation.performance import Performance

_BINS = 5


class CalibrationBin(NamedTuple):
    """Samples of like probability: their number, their mean one, and the share that came true."""

    samples: int
    stated: float
    observed: Estimate


class Probabilities(NamedTuple):
    """A performance's probabilities, which assume classes of the shares `assumed`, as they are
    shown: for classes of the shares `priors`. The calls do not change with these."""

    performance: Performance
    assumed: Floats
    priors: Floats

    @classmethod
    def of(
        cls, performance: Performance, balanced: bool, prevalence: float | None = None
    ) -> "Probabilities":
        """`prevalence` is the second class's, and says too little where there are more than two."""
        sizes = np.bincount(performance.y, minlength=len(performance.classes))
        assumed = np.full(sizes.size, 1 / sizes.size) if balanced else sizes / sizes.sum()
        if prevalence is None or sizes.size > 2:
            return cls(performance, assumed, assumed)
        return cls(performance, assumed, np.array([1 - prevalence, prevalence]))

    @property
    def values(self) -> Floats:
        return at_prevalence(self.performance.probabilities, self.assumed, self.priors)

    @property
    def undecided(self) -> float:
        """The last class's probability for a sample on the boundary of all the classes."""
        return float(at_prevalence(np.ones(self.priors.size), self.assumed, self.priors)[-1])

    def calibration(self) -> list[CalibrationBin]:
        """Of two classes, the second's probability; of more, that of the class that was called.

        The samples are weighted so that the classes have the shares `priors`.
        """
        own, y = self.performance, self.performance.y
        about = np.ones_like(y) if self.priors.size == 2 else own.predicted
        stated, true = self.values[np.arange(y.size), about], y == about
        weights = self.priors[y] / np.bincount(y)[y]
        # Binned before the prevalence moves them, which would leave a rare class one bin.
        place = np.minimum(own.probabilities[np.arange(y.size), about] * _BINS, _BINS - 1) // 1

        def point(number: float) -> CalibrationBin:
            inside = place == number
            # Reweighting the interval of the plain share allows for a heavy class being absent.
            hit, miss = (
                weights[next((m for m in (inside & side, side) if m.any()), inside)].mean()
                for side in (true, ~true)
            )
            shares = error_interval(true[inside], own.subject[inside], own.cross_validated)
            observed = (float(hit * s / (hit * s + miss * (1 - s))) for s in shares)
            mean = float(np.average(stated[inside], weights=weights[inside]))
            return CalibrationBin(int(inside.sum()), mean, Estimate(*observed))

        return [point(number) for number in np.unique(place)]
