"""The nested errors with and without history, and whether they differ."""

from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Floats
from msdash.serial.neighbours import error_types
from msdash.serial.search import Choice, SerialSearch
from msdash.serial.visits import Moments
from msdash.validation.metrics import Estimate, error_interval

_RESAMPLES = 2000
CHANCE = 0.5
"""The mean of the two error types of any guess."""


@dataclass(frozen=True)
class NestedError:
    error: Estimate
    missed: float
    false_alarms: float


def nested_error(choice: Choice, moments: Moments) -> NestedError:
    return error_of_alarms(choice.alarm, moments)


def error_of_alarms(alarm: Floats, moments: Moments) -> NestedError:
    """The balanced error, its interval joined from the two classes' (Zou and Donner 2008)."""
    parts = []
    for side in (True, False):
        own = (moments.is_case == side) & ~np.isnan(alarm)
        wrong = np.abs(alarm[own] - side)
        parts.append(error_interval(wrong, moments.subject[own]) if own.any() else (CHANCE, 0, 1))
    value, low, high = np.array(parts).T
    error = float(value.mean())
    below, above = (float(np.hypot(*(bound - value))) / 2 for bound in (low, high))
    interval = Estimate(error, max(error - below, 0.0), min(error + above, 1.0))
    return NestedError(interval, *map(float, error_types(alarm, moments.is_case)))


def history_gain(found: SerialSearch, moments: Moments) -> Estimate:
    """By how much history lowers the nested error, with a paired bootstrap of the subjects."""
    rng, gains = np.random.default_rng(0), np.zeros(_RESAMPLES + 1)
    for side in (True, False):
        own = moments.is_case == side
        subject = np.unique(moments.subject[own], return_inverse=True)[1]
        count = int(subject.max()) + 1
        draws = rng.multinomial(count, np.full(count, 1 / count), _RESAMPLES)
        weights = np.vstack([np.ones(count), draws])
        for sign, choice in ((1, found.level_only), (-1, found.with_history)):
            alarm = choice.alarm[own]
            wrong = weights @ np.bincount(subject, np.nan_to_num(np.abs(alarm - side)))
            counted = weights @ np.bincount(subject, ~np.isnan(alarm))
            gains += sign * wrong / np.maximum(counted, 1) / 2
    # Errors from cross-validation vary up to twice as much as those of a test set.
    bounds = gains[0] + np.sqrt(2) * (np.quantile(gains[1:], [0.025, 0.975]) - gains[0])
    return Estimate(float(gains[0]), *bounds.clip(-1, 1).tolist())


def verdict(found: SerialSearch, moments: Moments) -> str:
    best = min(
        nested_error(one, moments).error.high for one in (found.with_history, found.level_only)
    )
    if best >= CHANCE:
        return "No marker clearly warns of the diagnosis, with its history or without."
    gain = history_gain(found, moments)
    if gain.low > 0:
        return "A marker's change warns better than any marker's level."
    if gain.high < 0:
        return "A marker's level warns of the diagnosis; its history only adds noise."
    return "A marker warns of the diagnosis, but its history brings no clear gain."
