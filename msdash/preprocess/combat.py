"""ComBat (Johnson 2007): each batch's location and scale in each column, by empirical Bayes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints

MIN_BATCH_SAMPLES = 5
"""A smaller batch's mean is mostly its own samples' biology, which correcting would take away."""
_ROUNDS, _SETTLED = 100, 1e-8
_TINY = 1e-12


class SampleBatches(NamedTuple):
    """The samples' batches: the sheet's `column`, their `names`, and each sample's `number`.

    The samples without a batch are in the one whose name is blank.
    """

    column: str
    names: tuple[str, ...]
    number: Ints


@dataclass(frozen=True, eq=False)
class BatchCorrection:
    """A value of batch `names[b]` becomes `value * scale[b] + shift[b]`, in logs if `on_logs`.

    A 0 is a missing peak and stays 0. A sample of any other batch is left as it is.
    """

    column: str
    names: tuple[str, ...]
    on_logs: bool
    scale: Floats
    shift: Floats

    @classmethod
    def fit(
        cls, x: Floats, batches: SampleBatches, train: Bools, on_logs: bool
    ) -> "BatchCorrection":
        """Learned from the `train` rows of samples x columns. It sees no class."""
        sizes = np.bincount(batches.number[train], minlength=len(batches.names))
        kept = [k for k, name in enumerate(batches.names) if name and sizes[k] >= MIN_BATCH_SAMPLES]
        kept = kept if kept[1:] else []
        parts = [_values(x[train & (batches.number == k)], on_logs) for k in kept]
        scale, shift = _combat(parts) if kept else np.empty((2, 0, x.shape[1]))
        return cls(batches.column, tuple(batches.names[k] for k in kept), on_logs, scale, shift)

    def applied_to(self, x: Floats, batch_names: Sequence[str]) -> Floats:
        """The table corrected; `batch_names` go with its first rows."""
        corrected, given = x.copy(order="K"), np.array(batch_names, dtype=np.str_)
        for name, scale, shift in zip(self.names, self.scale, self.shift, strict=True):
            rows = np.flatnonzero(given == name)
            moved = _values(x[rows], self.on_logs) * scale + shift
            # A column that no batch varies in keeps its values to the bit: they may be a split.
            stays = np.isnan(moved) | ((scale == 1) & (shift == 0))
            corrected[rows] = np.where(stays, x[rows], np.exp(moved) if self.on_logs else moved)
        return corrected


def _values(x: Floats, on_logs: bool) -> Floats:
    """What is corrected, with NaN for a missing peak."""
    return np.log(np.where(x > 0, x, np.nan)) if on_logs else np.where(x != 0, x, np.nan)


def _combat(parts: list[Floats]) -> tuple[Floats, Floats]:
    """Batches x columns: the scales and the shifts, from each batch's samples x columns."""
    count = np.array([np.isfinite(part).sum(axis=0) for part in parts])
    mean = np.array([np.nansum(part, axis=0) for part in parts]) / np.maximum(count, 1)
    squares = np.array([np.nansum((x - m) ** 2, axis=0) for x, m in zip(parts, mean, strict=True)])
    total = np.maximum(count.sum(axis=0), 1)
    centre, variance = (count * mean).sum(axis=0) / total, squares.sum(axis=0) / total
    varies = variance > _TINY * centre**2
    centre, variance = centre[varies], variance[varies]
    scale, shift = np.ones(count.shape), np.zeros(count.shape)
    for k in range(len(parts)):
        standardised = (mean[k, varies] - centre) / np.sqrt(variance), squares[k, varies] / variance
        location, spread = _posterior(count[k, varies], *standardised)
        scale[k, varies] = 1 / np.sqrt(spread)
        shift[k, varies] = centre - (centre + location * np.sqrt(variance)) / np.sqrt(spread)
    return scale, shift


def _posterior(count: Ints, mean: Floats, squares: Floats) -> tuple[Floats, Floats]:
    """One batch's location and variance in each standardised column (the paper's equation 3.1).

    The priors, a normal and an inverse gamma, are fitted to all the columns by their moments.
    """
    known = (count > 1) & (squares > _TINY)
    if known.sum() < 2:
        return np.zeros(count.size), np.ones(count.size)
    variances = squares[known] / (count[known] - 1)
    prior_mean, prior_variance = mean[known].mean(), mean[known].var(ddof=1)
    shape = 2 + variances.mean() ** 2 / max(variances.var(ddof=1), _TINY)
    rate = variances.mean() * (shape - 1)
    location, spread = mean, np.full(count.size, variances.mean())
    for _ in range(_ROUNDS):
        weight, before = count * prior_variance, spread
        location = (weight * mean + spread * prior_mean) / (weight + spread)
        spread = (rate + (squares + count * (mean - location) ** 2) / 2) / (count / 2 + shape - 1)
        if np.abs(spread / before - 1).max() < _SETTLED:
            break
    return location, spread
