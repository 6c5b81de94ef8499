"""How often each warning is raised on simulated studies, clean and with a planted fault.

python -m benchmarks.accuracy.false_alarms [SEEDS]
"""

import sys
from collections import Counter
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from msdash.data.study import Study
from tests.analysis.quality.studies import cautions, simulated, with_noise, with_sheet
from tests.peaks.tables import as_study, replicated, table


def with_innocent_columns(study: Study, seed: int) -> Study:
    rng, size = np.random.default_rng(seed), study.sheet.size
    columns = {f"plate {k}": rng.integers(0, 2 + k, size) for k in range(10)}
    return with_sheet(study, columns | {f"measure {k}": rng.normal(size=size) for k in range(10)})


def with_uneven_batches(seed: int) -> Study:
    """About 80% of one class, and 20% of the other, are in the first batch."""
    stray = np.random.default_rng(seed).random(60) < 0.2
    return with_sheet(simulated(seed, 60, kind="peaks"), {"batch": (np.arange(60) % 2) ^ stray})


def with_brighter_cases(seed: int) -> Study:
    """Normalising cannot bring back the peaks that the dim class loses to the detection limit."""
    masses, heights = table(seed)
    heights[1::2] *= 2
    return as_study(masses, np.where(heights > np.median(heights), heights, 0))


def in_replicate(seed: int, repeats: ArrayLike) -> Study:
    masses, heights, sample = replicated(seed, repeats, subjects=40)
    return as_study(masses, heights, sample=sample)


def with_lost_replicates(seed: int) -> Study:
    """One to three replicates of each sample, whatever its class."""
    return in_replicate(seed, np.random.default_rng(seed).integers(1, 4, 40))


STUDIES: dict[str, Callable[[int], Study]] = {
    "clean, 20 subjects": lambda seed: simulated(seed, 20),
    "clean, 60 subjects": lambda seed: simulated(seed, 60),
    "clean, 5 peaks": lambda seed: simulated(seed, peaks=5),
    "clean, 12 listed peaks": lambda seed: simulated(seed, kind="peaks", peaks=12),
    "clean, 20 columns": lambda seed: with_innocent_columns(simulated(seed, kind="peaks"), seed),
    "clean table, 20 subjects": lambda seed: as_study(*table(seed, 20, 30, brightness=0.1)),
    "clean table, 10 of 80 rise": lambda seed: as_study(*table(seed, 100, 80, range(10), 3, 0.3)),
    "clean, 1 to 3 replicates": with_lost_replicates,
    "cases twice as bright": with_brighter_cases,
    "cases in triplicate": lambda seed: in_replicate(seed, [1, 3]),
    "uneven batches": with_uneven_batches,
    "matrix ion, 3 times as high": lambda seed: simulated(seed, 60, matrix=np.log(3)),
    "duplicate measurements": lambda seed: simulated(seed, 20, repeats=2),
    "one spectrum of noise": lambda seed: with_noise(simulated(seed), 0),
}


def main() -> None:
    seeds = int(sys.argv[1]) if sys.argv[1:] else 100
    for name, make in STUDIES.items():
        raised = Counter(code for seed in range(seeds) for code in cautions(make(seed)))
        told = ", ".join(f"{code} {count}" for code, count in raised.items()) or "none"
        print(f"{name:30}of {seeds}: {told}", flush=True)


if __name__ == "__main__":
    main()
