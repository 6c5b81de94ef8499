"""The false discovery rate and the power of the test of whether a peak differs.

python -m benchmarks.accuracy.differences [STUDIES]
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.markers.differences import find_differences
from tests.markers.designs import censored, design, groups, healthy_beside_patients, noise, spreads

SITES, MARKERS = 100, 10


@dataclass(frozen=True)
class Scenario:
    """The markers rise by `effect` SDs in the last class, and `roles` go into the design.

    Thirty other sites follow `nuisance`, and class 1 is `noisier` times as variable.
    """

    y: Ints
    effect: float
    roles: dict[str, Any] = field(default_factory=dict)
    tails: float | None = None
    measured: Callable[[Floats], Floats] = np.asarray
    nuisance: Floats | None = None
    noisier: float = 1.0


def with_zeros(values: Floats) -> Floats:
    return censored(values, np.resize([0.2, 0.5, 0.7, 0.9, 0.95], SITES))


def with_dropouts(values: Floats) -> Floats:
    seed = np.random.SeedSequence(np.abs(values[0] * 1e9).astype(np.int64).tolist())
    missed = np.random.default_rng(seed).random(values.shape) < np.resize([0.1, 0.3, 0.5], SITES)
    return np.where(missed, values.min(axis=0) - np.log(2), values)


def as_presence(values: Floats) -> Floats:
    values = with_zeros(values)
    return (values > values.min(axis=0)).astype(np.float64)


def scenarios() -> dict[str, Scenario]:
    even, uneven, twice = groups(30, 30), groups(100, 10), np.tile(np.arange(20), 2)
    batch = np.r_[groups(21, 9), groups(9, 21)]
    age = np.random.default_rng(0).normal(50 + 15 * even, 10).round()
    mixed, people = healthy_beside_patients(10, 40)
    partly = np.r_[np.arange(20), np.arange(12, 32)]
    by_batch = {"roles": {"batch": batch}, "nuisance": 2.0 * batch}
    return {
        "3 against 3": Scenario(groups(3, 3), 4),
        "3 against 3, heavy tails": Scenario(groups(3, 3), 6, tails=3),
        "5 against 5, zeros": Scenario(groups(5, 5), 4, measured=with_zeros),
        "5 against 5, peaks missed at random": Scenario(groups(5, 5), 4, measured=with_dropouts),
        "3 against 9, peaks missed at random": Scenario(groups(9, 3), 4, measured=with_dropouts),
        "10 against 10": Scenario(groups(10, 10), 2),
        "10 against 10, heavy tails": Scenario(groups(10, 10), 3, tails=3),
        "30 against 30": Scenario(even, 1),
        "30 against 30, zeros": Scenario(even, 1.5, measured=with_zeros),
        "30 against 30, presence": Scenario(even, 1.5, measured=as_presence),
        "4 against 40, heavy tails": Scenario(groups(40, 4), 5, tails=3),
        "10 against 100, heavy tails": Scenario(uneven, 2, tails=3),
        "10 against 100, zeros": Scenario(uneven, 2, measured=with_zeros),
        "10 against 100, presence": Scenario(uneven, 2, measured=as_presence),
        "10 against 100, the 10 twice as variable": Scenario(uneven, 2.5, noisier=2),
        "10 classes of 3": Scenario(groups(*[3] * 10), 4),
        "classes of 60, 20 and 6, zeros": Scenario(groups(60, 20, 6), 3, measured=with_zeros),
        "20 pairs": Scenario(groups(20, 20), 0.8, {"pair": twice}),
        "20 pairs, zeros": Scenario(groups(20, 20), 1.5, {"pair": twice}, measured=with_zeros),
        "8 pairs beside 24 single subjects": Scenario(groups(20, 20), 1.2, {"subject": partly}),
        "10 healthy, 40 before and after": Scenario(mixed, 0.7, {"subject": people}),
        "the same, zeros": Scenario(mixed, 1, {"subject": people}, measured=with_zeros),
        "a batch with 70% of the cases": Scenario(even, 1.2, **by_batch),
        "the same, with zeros": Scenario(even, 1.5, measured=with_zeros, **by_batch),
        "the same, unadjusted": Scenario(even, 1.2, nuisance=2.0 * batch),
        "cases 15 years older": Scenario(even, 1.5, {"age": age}, nuisance=(age - 50) / 8),
    }


def rates(scenario: Scenario, studies: int, markers: int) -> tuple[float, float]:
    """The mean share of false ones among the discoveries, and that of the markers found."""
    own, y, found = design(scenario.y, **scenario.roles), scenario.y, []
    for seed in range(studies):
        rng = np.random.default_rng(seed)
        correlation = rng.uniform(0, 0.9, SITES) * (own.block.max() + 1 < y.size)
        values = noise(rng, own.block, SITES, scenario.tails, correlation)
        values[y == 1] *= scenario.noisier
        values[y == y.max(), :markers] += scenario.effect
        if scenario.nuisance is not None:
            values[:, -30:] += scenario.nuisance[:, None]
        differs = find_differences(scenario.measured(values * spreads(rng, SITES)), own).differs
        false = differs[markers:].sum() / max(differs.sum(), 1)
        found.append((false, differs[:markers].sum() / MARKERS))
    false, power = np.mean(found, axis=0)
    return false, power


def main() -> None:
    studies = int(sys.argv[1]) if sys.argv[1:] else 400
    print(f"{'':42}no marker: any found   {MARKERS} markers: false, found")
    for name, scenario in scenarios().items():
        alarms, (false, power) = rates(scenario, studies, 0)[0], rates(scenario, studies, MARKERS)
        print(f"{name:42}{alarms:20.1%}{false:20.1%}{power:7.0%}", flush=True)


if __name__ == "__main__":
    main()
