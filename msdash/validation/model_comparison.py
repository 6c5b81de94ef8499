"""Judging methods that were tested on the same samples. `wrong` is always methods x samples."""

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.data.groups import group_sums
from msdash.validation.metrics import Estimate, error_interval

_DRAWS, _AT_ONCE = 2000, 200


def lead_p_values(wrong: Floats, subject: Ints, seed: int) -> Floats:
    """Methods x methods: how often luck alone puts some pair as far apart as these two are.

    If two methods are equally good, a subject's difference in errors is as likely to have either
    sign. Each draw flips the signs of whole subjects and keeps the widest gap of any pair, which
    allows for the best method having been singled out after the results were seen.
    """
    errors = group_sums(wrong.T, subject).T
    spread = np.sqrt(((errors[:, None] - errors) ** 2).sum(axis=2))
    spread[spread < 1e-12] = np.inf

    def gaps(totals: Floats) -> Floats:
        return np.abs(totals[..., :, None] - totals[..., None, :]) / spread

    rng = np.random.default_rng([seed, 3])
    signs = (rng.choice([-1.0, 1.0], (_AT_ONCE, errors.shape[1])) for _ in _batches())
    widest = np.sort(np.concatenate([gaps(each @ errors.T).max(axis=(1, 2)) for each in signs]))
    narrower = np.searchsorted(widest, gaps(errors.sum(axis=1)) - 1e-9)
    return (1 + _DRAWS - narrower) / (1 + _DRAWS)


def error_of_picking(wrong: Floats, subject: Ints, seed: int) -> Estimate:
    """The error to expect from using whichever method comes out best (Tsamardinos 2018).

    Each draw picks the best on a resample of the subjects and scores it on those left out.
    """
    errors, sizes = group_sums(wrong.T, subject).T, np.unique(subject, return_counts=True)[1]
    rng, scores = np.random.default_rng([seed, 4]), []
    for _ in _batches():
        drawn = rng.multinomial(sizes.size, np.full(sizes.size, 1 / sizes.size), _AT_ONCE)
        drawn = drawn[(drawn == 0).any(axis=1)]
        inside, outside = drawn @ errors.T, (drawn == 0) @ errors.T
        tied = inside <= inside.min(axis=1, keepdims=True) + 1e-9
        scores.append((outside * tied).sum(axis=1) / tied.sum(axis=1) / ((drawn == 0) @ sizes))
    # Only the luck of the draws could take it outside the errors that the methods have.
    each = wrong.mean(axis=1)
    return error_interval([np.clip(np.concatenate(scores).mean(), each.min(), each.max())], subject)


def _batches() -> range:
    return range(_DRAWS // _AT_ONCE)
