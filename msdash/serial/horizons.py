"""Both error types against the horizon: how early a marker warns."""

import math
from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Floats
from msdash.serial.neighbours import Candidate, error_types, vote
from msdash.serial.options import Rule
from msdash.serial.visits import Visits, select_moments

_MAX_STEPS = 14


@dataclass(frozen=True, eq=False)
class HorizonCurve:
    candidate: Candidate
    horizons: Floats
    missed: Floats
    false_alarms: Floats


def longest_lead(visits: Visits) -> float:
    """The years from the earliest visit of any case to its diagnosis."""
    return float(-visits.years[visits.diagnosed[visits.subject]].min(initial=0))


def round_step(minimum: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that reaches `minimum`."""
    power = 10.0 ** math.floor(math.log10(max(minimum, 1e-6)))
    return next(k * power for k in (1, 2, 5, 10) if k * power >= minimum)


def horizon_curve(visits: Visits, scores: Floats, candidate: Candidate, rule: Rule) -> HorizonCurve:
    """Both error types at round horizons and the chosen one, wherever two cases have a moment."""
    every = select_moments(visits, rule.history, math.inf)
    lead = -visits.years[every.visit[visits.diagnosed[every.subject]]].min(initial=0)
    step = round_step(lead / _MAX_STEPS)
    horizons = np.unique([*(step * np.arange(math.ceil(lead / step) + 1)).round(9), rule.horizon])
    points = []
    for horizon in horizons:
        moments = select_moments(visits, rule.history, horizon)
        if moments.can_be_validated:
            alarm = vote(scores, moments, candidate, rule)[0]
            points.append((horizon, *error_types(alarm, moments.is_case)))
    return HorizonCurve(candidate, *np.reshape(points, (-1, 3)).T)
