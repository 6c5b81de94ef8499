"""Judging methods that were tested on the same samples. `wrong` is always methods x samples."""

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.data.groups import group_sums
from msdash.models.calibration import sample_weights
from msdash.validation.metrics import Estimate, balanced_error_interval, error_interval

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


def errors_of_picking(
    wrong: Floats, y: Ints, subject: Ints, seed: int, balanced: bool
) -> tuple[Estimate, Estimate]:
    """The error and the balanced error of using whichever method comes out best (Tsamardinos 2018).

    Each draw picks the best on a resample of the subjects, by the balanced error if `balanced`,
    and scores it on those left out.
    """
    member = np.unique(subject, return_inverse=True)[1]
    errors = group_sums((wrong * sample_weights(y, balanced)).T, member)
    rng, count = np.random.default_rng([seed, 4]), len(errors)
    picks = np.zeros((len(wrong), count))
    for _ in _batches():
        drawn = rng.multinomial(count, np.full(count, 1 / count), _AT_ONCE)
        inside = drawn @ errors
        tied = inside <= inside.min(axis=1, keepdims=True) + 1e-9
        picks += (tied / tied.sum(axis=1, keepdims=True)).T @ (drawn == 0)
    picked = (wrong * (picks / picks.sum(axis=0))[:, member]).sum(axis=0)

    def bounded(weights: Floats) -> Floats:
        """Only the luck of the draws could take it outside the errors that the methods have."""
        each = wrong @ weights / y.size
        return np.full(y.size, np.clip(picked @ weights / y.size, each.min(), each.max()))

    return (
        error_interval(bounded(np.ones(y.size)), subject),
        balanced_error_interval(bounded(sample_weights(y)), y, subject),
    )


def _batches() -> range:
    return range(_DRAWS // _AT_ONCE)
